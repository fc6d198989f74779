"""Look for a violation in the hard families, at sizes far past those that the engines search."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from itertools import islice, product

from smtsearch.core.families import hard_families
from smtsearch.core.properties import Property
from smtsearch.engines.base import Candidate
from smtsearch.language.interpreter import interpret
from smtsearch.language.nodes import Formula
from smtsearch.language.rewriting import count_matches
from smtsearch.language.rule import Rule
from smtsearch.reduction.obligations import reason_against

LARGEST_N = 2048
_EVERY_TEAM = 130  # On more teams than this, only two teams' chances are computed.
_PAIRS = ((0, -1), (0, 1), (0, 2), (1, -1))


def probe(rule: Rule, prop: Property, above: int) -> Candidate | None:
    """A violation on more than `above` teams: double n until a family fails, then bisect."""
    if rule.formula is None or prop.source is not None or reason_against(rule.formula, prop, above):
        return None  # Only for formulas that read counts does one team's chance take n steps rather than n².
    formula = Formula(rule.formula.team, count_matches(rule.formula.chance))
    ways = list(product(range(len(list(hard_families(above)))), _PAIRS if prop.compares else [(0, -1)]))
    low = above
    while low < LARGEST_N:
        sizes = range(low + 1, min(2 * low, LARGEST_N) + 1)
        found = []
        for way in ways:
            attempt = partial(_attempt, formula, prop, *way)
            if attempt(sizes[-1]):
                sizes = sizes[: _first(sizes, attempt) + 1]
                found.append(attempt(sizes[-1]))
        if found:
            return found[-1]
        low = sizes[-1]
    return None


def _first(sizes: range, attempt: Callable[[int], Candidate | None]) -> int:
    return bisect_left(sizes, True, key=lambda n: attempt(n) is not None)


def _attempt(
    formula: Formula, prop: Property, family: int, pair: tuple[int, int], n: int
) -> Candidate | None:
    t = next(islice(hard_families(n), family, None))
    a, b = pair[0], pair[1] % n
    members = (a, b) if t.beats(a, b) else (b, a)
    if not prop.compares and n <= _EVERY_TEAM:
        return Candidate(t) if prop.fault(t, interpret(formula, t)) else None
    before = interpret(formula, t, members)
    if not prop.compares:
        return Candidate(t) if prop.name == "lottery" and (before is None or min(before) < 0) else None
    other = t.flip([members])
    after = interpret(formula, other, members)
    return Candidate(t, other, members) if before and after and prop.broken_by(before, after) else None
