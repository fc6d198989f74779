"""`check` and `tight`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack, overload

from smtsearch.api.destinations import Destination, PathLike
from smtsearch.api.sizes import is_all, is_range, read_sizes
from smtsearch.core.errors import InputError
from smtsearch.core.files import write_atomically
from smtsearch.core.numbers import Number, show
from smtsearch.core.properties import LEAST, MEASURES, Property, read_k, read_name, read_properties
from smtsearch.core.results import CheckResult, TightResult
from smtsearch.language.catalogue import RuleSource, find_rule
from smtsearch.running.runner import Progress, Runner
from smtsearch.solving.choice import ENGINES
from smtsearch.solving.jobs import Answer, Request, answers

Rules = PathLike | Sequence[PathLike]


class Options(TypedDict, total=False):
    """The keywords that `check` and `tight` share. Each is the command-line option of the same name."""

    k: int
    params: Mapping[str, Number] | None
    engine: str
    timeout: float | None
    jobs: int | None
    scheduler: str | None
    save: PathLike | None
    smt2: PathLike | None


class CheckOptions(Options, total=False):
    """With the properties to check."""

    lambda_: Number | None
    slack: Number | None
    delta: Number | None
    alpha: Number | None
    axiom: str | Sequence[str]


@overload
def check(rule: PathLike, *, n: int | Literal["all"], **options: Unpack[CheckOptions]) -> CheckResult: ...
@overload
def check(rule: PathLike, *, n: range, **options: Unpack[CheckOptions]) -> list[CheckResult]: ...
def check(
    rule: PathLike, *, n: int | str | range, **options: Unpack[CheckOptions]
) -> CheckResult | list[CheckResult]:
    """Does the rule, a name or a file, have the properties on n teams?

    A range of n gives a list, by n and then by property. One n gives one result: that of the first property
    that is violated, else of the first that is unknown, else of the first.
    """
    _refuse_unknown(options, CheckOptions)
    results = list(each_check([rule], n, options))
    return (
        results
        if is_range(n)
        else min(results, key=lambda r: ("violated", "unknown", "holds").index(r.verdict))
    )


@overload
def tight(rule: PathLike, *, n: int, for_: str, **options: Unpack[Options]) -> TightResult: ...  # type: ignore[overload-overlap]
@overload
def tight(
    rule: Rules, *, n: int | range, for_: str | Sequence[str] = ..., **options: Unpack[Options]
) -> list[TightResult]: ...
def tight(
    rule: Rules, *, n: int | str | range, for_: str | Sequence[str] = MEASURES, **options: Unpack[Options]
) -> TightResult | list[TightResult]:
    """What is the least `"lambda"`, `"delta"` or `"alpha"` that the rule meets on n teams?

    One rule, one n and one measure give one result; otherwise a list, by rule, then n, then measure.
    """
    _refuse_unknown(options, Options)
    rules = [rule] if isinstance(rule, str | os.PathLike) else rule
    results = list(each_tight(rules, n, [for_] if isinstance(for_, str) else for_, options))
    return results[0] if rules is not rule and isinstance(for_, str) and not is_range(n) else results


def each_check(
    rules: Sequence[PathLike], n: object, options: CheckOptions, progress: Progress | None = None
) -> Iterator[CheckResult]:
    """The results of `check`, each as soon as it is known."""
    lambda_, delta, alpha = options.get("lambda_"), options.get("delta"), options.get("alpha")
    k = options.get("k", 2)
    props = read_properties(lambda_, delta, alpha, options.get("axiom") or (), k, options.get("slack"))
    if not props:
        raise InputError(
            "No property to check. Give --lambda, --delta, --alpha or --axiom, as in --lambda 5."
        )
    if k != 2 and delta is None and alpha is None:
        raise InputError("--k goes with --delta or --alpha; λ and the axioms concern pairs. Drop --k.")
    return _Session(False, rules, n, props, options).results(progress)


def each_tight(
    rules: Sequence[PathLike],
    n: object,
    measures: Sequence[str],
    options: Options,
    progress: Progress | None = None,
) -> Iterator[TightResult]:
    """The results of `tight`, each as soon as it is known."""
    k = read_k(options.get("k", 2))
    names = dict.fromkeys(read_name(name, MEASURES, "measure") for name in measures or MEASURES)
    props = [Property(name, LEAST[name], 2 if name == "lambda" else k) for name in names]
    return _Session(True, rules, n, props, options).results(progress)


@dataclass
class _Session:
    tight: bool
    rules: Sequence[PathLike]
    n: object
    props: Sequence[Property]
    options: Options

    def results(self, progress: Progress | None) -> Iterator[Any]:
        options = self.options
        if not self.rules:
            raise InputError("No rule is named. Give one, as in --rule count.")
        sources = [find_rule(rule, options.get("params")) for rule in self.rules]
        sizes: range | Literal["all"] = "all" if is_all(self.n) and not self.tight else read_sizes(self.n)
        engine = read_name(options.get("engine", "auto"), ["auto", *ENGINES], "engine")
        save, smt2 = options.get("save"), options.get("smt2")
        request = Request(self.tight, sources, sizes, self.props, engine, save is not None, smt2 is not None)
        with Runner(
            options.get("timeout"), options.get("jobs"), options.get("scheduler"), progress
        ) as runner:
            stream = answers(request, runner)
            several = len(sources) * len(self.props) > 1
            # Several results on one n share a file if the name looks like a file's.
            apart = several and save is not None and Path(save).suffix.lower() not in (".json", ".gz")
            documents = None if save is None else Destination(save, is_range(self.n) or apart)
            scripts = None if smt2 is None else Destination(smt2, is_range(self.n) or several)
            for answer in stream:
                yield self._delivered(answer, sources, documents, scripts)

    def _delivered(
        self,
        answer: Answer,
        sources: Sequence[RuleSource],
        documents: Destination | None,
        scripts: Destination | None,
    ) -> Any:
        result, prop = answer.result, answer.asked
        words = [result.rule, *(f"{name}={show(value)}" for name, value in sources[0].params), prop.name]
        words += ["tight"] if self.tight else [] if prop.bound is None else [show(prop.bound)]
        words += [f"slack={show(prop.slack)}"] * bool(prop.slack) + [f"k{prop.k}"] * (prop.k != 2)
        label = " ".join([*words, "all-n" if is_all(self.n) else f"n{result.n}"])
        if scripts is not None and isinstance(answer.script, str):
            write_atomically(scripts.file(label, ".smt2"), answer.script.encode())
        elif scripts is not None:
            result = replace(result, unexported=str(answer.script))
        if documents is not None and answer.document is not None:
            result = replace(result, saved=str(documents.save(label, answer.document)))
        return result


def _refuse_unknown(options: Mapping[str, object], known: Any) -> None:
    for name in options.keys() - known.__optional_keys__:
        raise TypeError(
            f"unexpected keyword argument {name!r}; choose from {', '.join(sorted(known.__optional_keys__))}"
        )
