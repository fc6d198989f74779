"""Tight constants grouped as tables and plots show them: one series for each rule and measure."""

from collections.abc import Sequence
from dataclasses import dataclass

from smtsearch.core.properties import SYMBOLS
from smtsearch.core.results import TightResult
from smtsearch.formats.text import settings


@dataclass(frozen=True)
class Series:
    rule: str
    """The rule's name, with its parameters where they tell two series apart."""
    symbol: str
    """The measure, with k where it is not 2. Empty when no result names a measure."""
    results: dict[int, TightResult]
    """By n. Where the rule is not a lottery, the result that says so."""


def all_series(results: Sequence[TightResult]) -> list[Series]:
    """The series, rule by rule, in order of first appearance."""
    by_rule: dict[tuple[str, str], list[TightResult]] = {}
    for result in results:
        by_rule.setdefault((result.rule, settings(result.params)), []).append(result)
    everyone = _symbols(results) or [""]
    found = []
    for (name, params), own in by_rule.items():
        label = f"{name} ({params})" if params and sum(other == name for other, _ in by_rule) > 1 else name
        for symbol in _symbols(own) or everyone:
            found.append(Series(label, symbol, {r.n: r for r in own if _symbol(r) in (symbol, "")}))
    return found


def _symbols(results: Sequence[TightResult]) -> list[str]:
    return [symbol for symbol in dict.fromkeys(map(_symbol, results)) if symbol]


def _symbol(result: TightResult) -> str:
    if result.property not in SYMBOLS:
        return ""
    return SYMBOLS[result.property] + ("" if result.k == 2 else f" (k = {result.k})")
