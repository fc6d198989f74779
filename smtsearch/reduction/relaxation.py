"""From a polynomial inequality to linear ones, at least one of which every solution meets.

In each term one symbol stays linear. The others are *cofactors*, each within its bounds. A polynomial in a
bounded symbol is a weighted average of its Bernstein coefficients, and one in a symbol with a lower bound
only is a combination of its Taylor coefficients there, with weights that are not negative.
So if the polynomial is positive, a coefficient is. Where every cofactor is fixed, nothing is lost.
"""

from __future__ import annotations

from functools import cache
from math import comb, factorial
from typing import NamedTuple, TypeAlias

from smtsearch.core.errors import Undecided
from smtsearch.core.numbers import INF
from smtsearch.core.properties import Margin
from smtsearch.reduction.algebra import Monomial, Polynomial, Scalar, collect
from smtsearch.reduction.cases import Case, Interval, Row

_Terms: TypeAlias = dict[tuple[Monomial, Monomial], Scalar]
"""By (cofactors, the linear symbol if any)."""


class Relaxation(NamedTuple):
    alternatives: list[Row]
    cofactors: list[int]
    """If there are none, the inequality is equivalent to its one alternative, or has none and is false."""


def relax(case: Case, goal: Margin[Polynomial]) -> Relaxation:
    space = case.space
    terms: _Terms = {}
    for monomial, coefficient in space.loosened(case, case.substituted(goal.value)).items():
        ranked = sorted(monomial, key=lambda s: (space.rank(space.symbols[s]), space.symbols[s]))
        linear = (ranked.pop(),) if ranked and space.rank(space.symbols[ranked[-1]]) else ()
        terms[tuple(ranked), linear] = coefficient
    cofactors = sorted({s for ranked, _ in terms for s in ranked}, key=space.symbols.__getitem__)
    pieces = [terms] if _possible(case, terms, goal.strict) else []
    for symbol in cofactors:
        parts = (part for piece in pieces for part in _coefficients(piece, symbol, case.span(symbol)))
        pieces = [part for part in parts if _possible(case, part, goal.strict)]
    rows = {space.row({linear: c for (_, linear), c in piece.items()}, goal.strict) for piece in pieces}
    return Relaxation(sorted(rows), cofactors)


def _possible(case: Case, terms: _Terms, strict: bool) -> bool:
    p = collect((cofactors + linear, c) for (cofactors, linear), c in terms.items())
    return case.evident(p) is not False if strict else not case.evident({m: -c for m, c in p.items()})


def _coefficients(terms: _Terms, symbol: int, span: Interval) -> list[_Terms]:
    low, high = span
    if low == -INF:
        raise Undecided("a product has a factor with no lower bound")
    degree = max((cofactors.count(symbol) for cofactors, _ in terms), default=0)

    @cache
    def weight(power: int, k: int) -> Scalar:
        """The k-th coefficient of symbol ** power, up to a positive factor that all share."""
        if high == INF:
            taylor: Scalar = comb(power, k) * low ** (power - k) if k <= power else 0
            return taylor
        ways = (
            comb(k, i) * comb(degree - k, power - i) * high**i * low ** (power - i) for i in range(power + 1)
        )
        bernstein: Scalar = sum(ways) * factorial(power) * factorial(degree - power)
        return bernstein

    return [
        collect(
            ((tuple(s for s in cofactors if s != symbol), linear), c * weight(cofactors.count(symbol), k))
            for (cofactors, linear), c in terms.items()
        )
        for k in range(degree + 1)
    ]
