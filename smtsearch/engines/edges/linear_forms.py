"""Numbers that depend on the matches, as linear forms over three kinds of atom.

Every atom has a linear definition in the solver, so every query stays in linear real arithmetic.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

from smtsearch.engines.edges.logic import FALSE, TRUE, Condition, Not, shared

Span: TypeAlias = tuple[Fraction, Fraction] | None
"""Bounds that a number meets in every tournament, if any are known."""

Ladder: TypeAlias = tuple[Condition, ...]
"""A count in unary: each rung implies the one before it."""

NOUGHT, UNIT = Fraction(0), Fraction(1)


class Table(NamedTuple):
    """The number `values[h]`, where h rungs of the ladder are true."""

    ladder: Ladder
    values: tuple[Fraction, ...]


@dataclass(eq=False)
class Steps:
    """A table that starts at 0 and whose first step is 1."""

    table: Table

    @cached_property
    def span(self) -> Span:
        return min(self.table.values), max(self.table.values)

    @cached_property
    def size(self) -> int:
        return len(self.table.ladder)


@dataclass(eq=False)
class Gated:
    """`value` where the condition is met, and 0 elsewhere."""

    condition: Condition
    value: Linear

    @cached_property
    def span(self) -> Span:
        inner = self.value.span
        return inner and (min(inner[0], NOUGHT), max(inner[1], NOUGHT))

    @cached_property
    def size(self) -> int:
        return 1 + self.value.size


@dataclass(eq=False)
class Quotient:
    """The denominator is 0 in no tournament."""

    numerator: Linear
    denominator: Linear

    @cached_property
    def divisors(self) -> Span:
        """The denominator's span. It is never 0, so if it is never negative it is at least its grain."""
        span, grain = self.denominator.span, self.denominator.grain
        return (grain, span[1]) if span and grain and span[0] == 0 else span

    @cached_property
    def span(self) -> Span:
        top, bottom = self.numerator.span, self.divisors
        if top is None or bottom is None or bottom[0] <= 0 <= bottom[1]:
            return None
        corners = [x / y for x in top for y in bottom]
        return min(corners), max(corners)

    @cached_property
    def size(self) -> int:
        return self.numerator.size + self.denominator.size


Atom: TypeAlias = Steps | Gated | Quotient


@dataclass(eq=False)
class Linear:
    constant: Fraction
    terms: tuple[tuple[Atom, Fraction], ...]

    @cached_property
    def span(self) -> Span:
        low = high = self.constant
        for atom, weight in self.terms:
            if atom.span is None:
                return None
            least, most = atom.span if weight > 0 else atom.span[::-1]
            low, high = low + weight * least, high + weight * most
        return low, high

    @cached_property
    def grain(self) -> Fraction | None:
        """A number of which this is always a whole multiple, unless it holds a quotient."""
        parts = [self.constant]
        for atom, weight in self.terms:
            if isinstance(atom, Steps):
                parts.append(weight / lcm(*(value.denominator for value in atom.table.values)))
            elif isinstance(atom, Gated) and atom.value.grain:
                parts.append(weight * atom.value.grain)
            else:
                return None
        return Fraction(gcd(*(x.numerator for x in parts)), lcm(*(x.denominator for x in parts)))

    @cached_property
    def size(self) -> int:
        """About how many atoms it takes to multiply something by this."""
        return sum(atom.size for atom, _ in self.terms)

    @cached_property
    def table(self) -> Table | None:
        """The number as a function of a single ladder, if it is one."""
        ladder: Ladder = ()
        for atom, _ in self.terms:
            if not isinstance(atom, Steps) or (ladder and atom.table.ladder != ladder):
                return None
            ladder = atom.table.ladder
        values = [self.constant] * (len(ladder) + 1)
        for atom, weight in self.terms:
            assert isinstance(atom, Steps)
            values = [x + weight * y for x, y in zip(values, atom.table.values, strict=True)]
        return Table(ladder, tuple(values))

    def __add__(self, other: Linear) -> Linear:
        return total((self, other))

    def __sub__(self, other: Linear) -> Linear:
        return total((self, -other))

    def __neg__(self) -> Linear:
        return scale(self, -UNIT)


def constant(value: Fraction | int) -> Linear:
    return shared(Linear, Fraction(value), ())


ZERO, ONE = constant(0), constant(1)


def alone(atom: Atom, weight: Fraction = UNIT) -> Linear:
    return shared(Linear, NOUGHT, ((atom, weight),))


def total(xs: Iterable[Linear]) -> Linear:
    parts = tuple(x for x in xs if x is not ZERO)
    return parts[0] if len(parts) == 1 else _total(parts)


@lru_cache(maxsize=1 << 14)
def _total(xs: tuple[Linear, ...]) -> Linear:
    weights: dict[Atom, Fraction] = {}
    for x in xs:
        for atom, weight in x.terms:
            weights[atom] = weights[atom] + weight if atom in weights else weight
    offset = sum((x.constant for x in xs if x.constant), NOUGHT)
    return shared(Linear, offset, tuple(term for term in weights.items() if term[1]))


@lru_cache(maxsize=1 << 14)
def scale(x: Linear, factor: Fraction) -> Linear:
    if not factor:
        return ZERO
    return shared(Linear, x.constant * factor, tuple((atom, weight * factor) for atom, weight in x.terms))


def primitive(x: Linear) -> tuple[Linear, Fraction]:
    """A form that all positive multiples of x share, and the factor that gives x back. x is not constant."""
    factor = abs(x.terms[0][1])
    return scale(x, 1 / factor), factor


def lookup(ladder: Sequence[Condition], values: Sequence[Fraction | int]) -> Linear:
    """The number `values[h]`, where h rungs of the ladder are true."""
    low = max((h for h, rung in enumerate(ladder, 1) if rung is TRUE), default=0)
    high = ladder.index(FALSE) if FALSE in ladder else len(ladder)
    ladder, values = ladder[low:high], values[low : high + 1]
    steps = [(rung, y - x) for rung, (x, y) in zip(ladder, pairwise(values), strict=True) if x != y]
    if not steps:
        return constant(values[0])
    rung, first, start = steps[0][0], Fraction(steps[0][1]), Fraction(values[0])
    if len(steps) > 1:
        table = Table(tuple(ladder), tuple((value - start) / first for value in values))
    elif isinstance(rung, Not):
        table, start, first = Table((rung.inner,), (NOUGHT, UNIT)), start + first, -first
    else:
        table = Table((rung,), (NOUGHT, UNIT))
    return shared(Linear, start, ((shared(Steps, table), first),))


@lru_cache(maxsize=1 << 14)
def indicator(c: Condition) -> Linear:
    return lookup((c,), (0, 1))
