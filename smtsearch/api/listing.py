"""The verb `rules`: names or files go in, and what each rule is and which engines take it comes out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from smtsearch.api.output_files import PathLike
from smtsearch.core.numbers import show
from smtsearch.core.properties import Property
from smtsearch.engines import ENGINES, engine_named
from smtsearch.language.catalogue import RuleSource, aliases, builtin_names, find_rule
from smtsearch.language.loading import load_rule
from smtsearch.running.runner import Runner


@dataclass(frozen=True)
class RuleInfo:
    name: str
    summary: str
    aliases: tuple[str, ...]
    params: Mapping[str, Fraction]
    """With their defaults."""
    engines: Mapping[str, int]
    """The engines that take the rule, each with its largest n for pairs."""

    def to_json(self) -> dict[str, Any]:
        return {
            "rule": self.name,
            "summary": self.summary,
            "aliases": list(self.aliases),
            "params": {name: show(value) for name, value in self.params.items()},
            "engines": list(self.engines),
            "largest_n": dict(self.engines),
        }


def rules(*names: PathLike) -> list[RuleInfo]:
    """These rules, or else the built-in ones, and which engines take each."""
    sources = [find_rule(name) for name in names or builtin_names()]
    with Runner() as runner:
        return runner.call("loading", partial(_describe, sources))


def _describe(sources: Sequence[RuleSource]) -> list[RuleInfo]:
    pairs, found = Property("alpha", Fraction(0)), []
    for source in sources:
        rule = load_rule(source)
        taken = {
            name: [
                n
                for n in range(2, engine.LARGEST_N + 1)
                if rule.only_n in (None, n) and not engine.refusal(rule, n, pairs)
            ]
            for name, engine in ((name, engine_named(name)) for name in ENGINES)
        }
        others = tuple(aliases(source.name)) if source.builtin else ()
        found.append(
            RuleInfo(
                rule.name, rule.summary, others, rule.params, {e: ns[-1] for e, ns in taken.items() if ns}
            )
        )
    return found
