"""The verbs `check` and `tight`: keywords go in, and a result for each rule, n and property comes out."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import Literal, Unpack, overload

from smtsearch.api import requests
from smtsearch.api.keywords import Options, refuse_unknown
from smtsearch.api.output_files import PathLike
from smtsearch.api.sizes import is_range
from smtsearch.core.errors import InputError
from smtsearch.core.numbers import Number
from smtsearch.core.properties import LEAST, MEASURES, Property, read_k, read_name, read_properties
from smtsearch.core.results import CheckResult, TightResult
from smtsearch.language.property_files import find_axioms
from smtsearch.running.runner import Progress

Rules = PathLike | Sequence[PathLike]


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
    refuse_unknown(options, CheckOptions)
    results = list(each_check([rule], n, options))
    if is_range(n):
        return results
    return min(results, key=lambda result: ("violated", "unknown", "holds").index(result.verdict))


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
    refuse_unknown(options, Options)
    rules = [rule] if isinstance(rule, str | os.PathLike) else rule
    results = list(each_tight(rules, n, [for_] if isinstance(for_, str) else for_, options))
    return results[0] if rules is not rule and isinstance(for_, str) and not is_range(n) else results


def each_check(
    rules: Sequence[PathLike], n: object, options: CheckOptions, progress: Progress | None = None
) -> Iterator[CheckResult]:
    """The results of `check`, each as soon as it is known."""
    lambda_, delta, alpha = options.get("lambda_"), options.get("delta"), options.get("alpha")
    k = options.get("k", 2)
    props = read_properties(lambda_, delta, alpha, find_axioms(options.get("axiom")), k, options.get("slack"))
    if not props:
        raise InputError(
            "No property to check. Give --lambda, --delta, --alpha or --axiom, as in --lambda 5."
        )
    return requests.results(False, rules, n, props, options, progress)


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
    return requests.results(True, rules, n, props, options, progress)
