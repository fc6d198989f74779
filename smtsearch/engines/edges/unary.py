"""Counts in unary, and what they make cheap: comparisons, maxima and any function of a count."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

from smtsearch.engines.edges.linear_forms import (
    NOUGHT,
    ZERO,
    Atom,
    Gated,
    Ladder,
    Linear,
    Steps,
    Table,
    alone,
    constant,
    lookup,
    primitive,
    scale,
    total,
)
from smtsearch.engines.edges.logic import FALSE, TRUE, Condition, any_of, both, either, negate, shared
from smtsearch.engines.edges.products import gate

MAX_VALUES = 2000
"""The most values that a number is tabulated over."""


@dataclass(eq=False)
class Positive(Condition):
    value: Linear


@lru_cache(maxsize=1 << 14)
def tally(*groups: tuple[Condition, ...]) -> Linear:
    """How many of the conditions are met. Each group's own count is shared with other tallies."""
    ladder: Ladder = ()
    for group in groups:
        ladder = _merge(ladder, _totalizer(tuple(c for c in group if c is not TRUE and c is not FALSE)))
    sure = sum(group.count(TRUE) for group in groups)
    return lookup(ladder, range(sure, sure + len(ladder) + 1))


@lru_cache(maxsize=1 << 14)
def _totalizer(conditions: tuple[Condition, ...]) -> Ladder:
    """The totalizer of Bailleux and Boufkhad: count each half, and merge."""
    half = len(conditions) // 2
    return _merge(_totalizer(conditions[:half]), _totalizer(conditions[half:])) if half else conditions


def _merge(first: Ladder, second: Ladder) -> Ladder:
    if not first or not second:
        return first or second
    a, b = (TRUE, *first), (TRUE, *second)
    return tuple(
        any_of(both(a[i], b[h - i]) for i in range(len(a)) if 0 <= h - i < len(b))
        for h in range(1, len(a) + len(b) - 1)
    )


@lru_cache(maxsize=1 << 14)
def positive(x: Linear) -> Condition:
    """x > 0. Where all of x's gates read one condition, its two cases are apart, so that terms cancel."""
    gates = [atom.condition for atom, _ in x.terms if isinstance(atom, Gated)]
    if gates and {*gates} <= {c := gates[0], negate(c)}:
        return either(c, _positive(given(c, x)), _positive(given(negate(c), x)))
    return _positive(x)


def given(c: Condition, x: Linear) -> Linear:
    """x where c is met."""
    parts, opposite = [constant(x.constant)], negate(c)
    for atom, weight in x.terms:
        if isinstance(atom, Gated) and atom.condition in (c, opposite):
            parts.append(scale(atom.value, weight) if atom.condition is c else ZERO)
        elif isinstance(atom, Steps) and atom.table.ladder in ((c,), (opposite,)):
            parts.append(constant(weight) if atom.table.ladder == (c,) else ZERO)
        else:
            parts.append(alone(atom, weight))
    return total(parts)


def _positive(x: Linear) -> Condition:
    if x.span and (x.span[0] > 0 or x.span[1] <= 0):
        return TRUE if x.span[0] > 0 else FALSE
    if x.table:
        return holds(x.table, lambda value: value > 0)
    if len(x.terms) == 2 and (first := alone(*x.terms[0]).table) and (second := alone(*x.terms[1]).table):
        return sum_exceeds(first, second, -x.constant)
    return shared(Positive, primitive(x)[0])


def sum_exceeds(first: Table, second: Table, bound: Fraction) -> Condition:
    return any_of(
        both(_reaches(first, value), negate(_stays_within(second, bound - value)))
        for value in sorted(set(first.values))
    )


@lru_cache(maxsize=1 << 14)
def at_least(x: Linear, y: Linear) -> Condition:
    return negate(positive(y - x))


def is_zero(x: Linear) -> Condition:
    return both(negate(positive(x)), negate(positive(-x)))


def _reaches(table: Table, bound: Fraction) -> Condition:
    return holds(table, lambda value: value >= bound)


def _stays_within(table: Table, bound: Fraction) -> Condition:
    return holds(table, lambda value: value <= bound)


def holds(table: Table, test: Callable[[Fraction], bool]) -> Condition:
    rungs, runs, start = (TRUE, *table.ladder, FALSE), [], 0
    for passes, run in groupby(table.values, test):
        end = start + len(list(run))
        if passes:
            runs.append(both(rungs[start], negate(rungs[end])))
        start = end
    return any_of(runs)


def outcomes(table: Table) -> list[tuple[Condition, Fraction]]:
    """Each value of a table, with the condition under which it is taken."""
    return [(holds(table, value.__eq__), value) for value in sorted(set(table.values))]


def greatest(xs: Sequence[Linear]) -> Linear:
    tables = [table for x in xs if (table := as_count(x))]
    if len(tables) == len(xs):
        values = sorted({value for table in tables for value in table.values})
        return lookup([any_of(_reaches(table, value) for table in tables) for value in values[1:]], values)
    if len(xs) == 1:
        return xs[0]
    a, b = greatest(xs[: len(xs) // 2]), greatest(xs[len(xs) // 2 :])
    ahead = positive(a - b)
    return gate(ahead, a) + gate(negate(ahead), b)


def as_count(x: Linear) -> Table | None:
    """x as a table, if it reads one ladder or merely counts conditions."""
    if x.table:
        return x.table
    step, start, conditions = abs(x.terms[0][1]), x.constant, []
    for atom, weight in x.terms:
        if not isinstance(atom, Steps) or atom.size > 1 or abs(weight) != step:
            return None
        (c,) = atom.table.ladder
        conditions.append(c if weight > 0 else negate(c))
        start += min(weight, NOUGHT)
    return Table(_totalizer(tuple(conditions)), tuple(start + h * step for h in range(len(conditions) + 1)))


def tabulate(x: Linear) -> Table | None:
    """x as a table, unless it may take too many values."""
    if table := as_count(x):
        return table
    if (found := _values(x)) is None:
        return None
    values = tuple(sorted(found))
    return Table(tuple(at_least(x, constant(value)) for value in values[1:]), values)


@lru_cache(maxsize=1 << 10)
def _values(x: Linear) -> frozenset[Fraction] | None:
    """Every value that x takes, and perhaps others."""
    sums = {x.constant}
    for atom, weight in x.terms:
        own = _atom_values(atom)
        if own is None:
            return None
        sums = {value + step for step in {weight * value for value in own} for value in sums}
        if len(sums) > MAX_VALUES:
            return None
    return frozenset(sums)


def _atom_values(atom: Atom) -> Iterable[Fraction] | None:
    if isinstance(atom, Steps):
        return atom.table.values
    if isinstance(atom, Gated):
        inner = _values(atom.value)
        return inner and inner | {NOUGHT}
    tops, bottoms = _values(atom.numerator), _values(atom.denominator)
    if tops is None or bottoms is None or len(tops) * len(bottoms) > 10 * MAX_VALUES:
        return None
    return {top / bottom for top in tops for bottom in bottoms if bottom}
