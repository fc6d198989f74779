"""A solution of a case's relaxation, and the splits that it suggests."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import factorial, floor, prod

from smtsearch.core.properties import Margin
from smtsearch.reduction.algebra import Polynomial, Ratio, Scalar, Value
from smtsearch.reduction.cases import Case, Split
from smtsearch.reduction.intervals import corners, raised
from smtsearch.reduction.profiles import Profiles


class Fractional(Split):
    """A split whose only purpose is to cut off a point that is not whole."""


class Point:
    """A value for every variable. If all are whole, it is the profile of a real tournament."""

    def __init__(self, space: Profiles, values: Sequence[Scalar]) -> None:
        self._space, self.values = space, values
        self._symbols: dict[int, Scalar] = {}

    @property
    def whole(self) -> bool:
        return all(x.denominator == 1 for x in self.values)

    def meets(self, goal: Margin[Polynomial]) -> bool:
        level = self._level(goal.value)
        return level > 0 if goal.strict else level >= 0

    def value(self, x: Value) -> Fraction:
        if not isinstance(x, Ratio):
            return Fraction(x)
        return Fraction(self._level(x.top), prod(self._level(dict(f)) for f in x.bottom.elements()))

    def loosest(self, case: Case, goal: Polynomial, cofactors: Sequence[int]) -> Split:
        """Halve the cofactor whose width lets the goal rise most."""
        exponent = self._space.symbols.exponent

        def rise(cofactor: int) -> Fraction:
            # The relaxation has every corner, and the inner ones may stand far above both ends of the range.
            pieces, scale = [goal], 1
            for wide in (s for s in cofactors if exponent(s) == exponent(cofactor)):
                scale *= factorial(max(monomial.count(wide) for monomial in goal))
                pieces = [corner for piece in pieces for corner in corners(piece, wide, case.span(wide))]
            return Fraction(max(map(self._level, pieces)), scale)

        return self._space.narrowing(case, [max(cofactors, key=rise)])

    def rounding(self) -> Fractional | None:
        """A split that cuts the point off. Those on many counts at once say the most, so they come first."""
        groups = self._space.groups
        uneven = [at for at in range(len(groups)) if self.values[at].denominator != 1]
        uneven.sort(key=lambda at: -groups[at].level)
        counted = [list(wins) for wins in self._space.outside_wins]
        counted += ([at for at, g in enumerate(groups) if g.level >= groups[least].level] for least in uneven)
        for variables in (*counted, *([at] for at in uneven)):
            level = sum(self.values[at] for at in variables)
            if level.denominator != 1:
                return Fractional(tuple((at, 1) for at in variables), floor(level))
        return None

    def _level(self, p: Polynomial) -> Scalar:
        return sum(c * prod(map(self._symbol, monomial)) for monomial, c in p.items())

    def _symbol(self, number: int) -> Scalar:
        if number not in self._symbols:
            symbol = self._space.symbols[number]
            level = sum(c * self.values[variable] for variable, c in symbol.form if self.values[variable])
            self._symbols[number] = raised(symbol.base, floor(level)) if symbol.kind == "power" else level
        return self._symbols[number]
