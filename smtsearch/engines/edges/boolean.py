"""Write a condition for a SAT solver: comparisons of numbers go in, and plain conditions come out.

A rule such as "uniform on some set" has numbers only at its very end: a few conditions, over a count or two.
Taking those conditions one at a time leaves functions of the counts, which their ladders compare.
"""

from __future__ import annotations

from smtsearch.engines.edges import unary
from smtsearch.engines.edges.linear_forms import Gated, Ladder, Linear, Steps, Table, alone, total
from smtsearch.engines.edges.logic import Condition, either, known, negate
from smtsearch.engines.edges.script import Script
from smtsearch.engines.edges.unary import Positive

MOST_CASES = 1000
"""Into how many cases the comparisons of one goal may be taken apart."""
_MOST_ATOMS = 16  # In a number that is taken apart.


class NeedsArithmetic(Exception):
    """A comparison has a quotient, or too many cases."""


class BooleanScript(Script):
    """A script with no numbers in it. After NeedsArithmetic, do not use it again."""

    def require(self, c: Condition, label: str | None = None) -> None:
        self.cases: dict[Linear, Condition] = {}
        super().require(c, label)

    def _positive(self, c: Positive) -> str:
        return self.condition(self._without_numbers(c.value))

    def _without_numbers(self, x: Linear) -> Condition:
        """x > 0."""
        if x.span and (x.span[0] > 0 or x.span[1] <= 0):
            return known(x.span[0] > 0)
        if table := unary.as_count(x):
            return unary.holds(table, lambda value: value > 0)
        if tables := _two_tables(x):
            return unary.sum_exceeds(*tables, -x.constant)
        if x not in self.cases:
            c = _next_condition(x)
            if c is None or len(self.cases) >= MOST_CASES or len(x.terms) > _MOST_ATOMS:
                raise NeedsArithmetic
            met, unmet = (self._without_numbers(unary.given(side, x)) for side in (c, negate(c)))
            self.cases[x] = either(c, met, unmet)
        return self.cases[x]


def _next_condition(x: Linear) -> Condition | None:
    """A condition that x is simpler for knowing. Gates come first, since they may shut off much."""
    gates = (atom.condition for atom, _ in x.terms if isinstance(atom, Gated))
    rungs = (atom.table.ladder[0] for atom, _ in x.terms if isinstance(atom, Steps) and atom.size == 1)
    return next(gates, None) or next(rungs, None)


def _two_tables(x: Linear) -> tuple[Table, Table] | None:
    """Two tables that add up to x but for its constant, if it reads just two ladders."""
    by_ladder: dict[Ladder, list[Linear]] = {}
    for atom, weight in x.terms:
        if not isinstance(atom, Steps):
            return None
        by_ladder.setdefault(atom.table.ladder, []).append(alone(atom, weight))
    if len(by_ladder) != 2:
        return None
    first, second = (total(parts).table for parts in by_ladder.values())
    assert first is not None and second is not None
    return first, second
