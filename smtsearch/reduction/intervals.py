"""Bounds on polynomials, from bounds on their symbols."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from math import comb, factorial
from typing import Any, TypeAlias

from smtsearch.core.errors import Undecided
from smtsearch.core.numbers import INF
from smtsearch.reduction.algebra import Polynomial, Scalar, collect

Interval: TypeAlias = tuple[Any, Any]
"""Exact ends, or ±INF."""

MAX_EXPONENT = 100_000


def enclose(p: Polynomial, span: Callable[[int], Interval]) -> Interval:
    """Bounds on a polynomial, term by term."""
    lows, highs = [], []
    for monomial, coefficient in p.items():
        low = high = coefficient
        for symbol in monomial:
            ends = [_times(a, b) for a in (low, high) for b in span(symbol)]
            low, high = min(ends), max(ends)
        lows.append(low)
        highs.append(high)
    return -INF if -INF in lows else sum(lows), INF if INF in highs else sum(highs)


def corners(p: Polynomial, symbol: int, span: Interval) -> list[Polynomial]:
    """Polynomials without the symbol, of which p is a combination with weights ≥ 0 that are not all 0.

    Between two bounds they are its Bernstein coefficients; above one, its Taylor coefficients there.
    """
    low, high = span
    if low == -INF:
        raise Undecided("a product has a factor with no lower bound")
    degree = max((monomial.count(symbol) for monomial in p), default=0)

    @cache
    def weight(power: int, k: int) -> Any:
        """The k-th coefficient of symbol ** power, up to a positive factor that all share."""
        if high == INF:
            return comb(power, k) * low ** (power - k) if k <= power else 0
        ways = (
            comb(k, i) * comb(degree - k, power - i) * high**i * low ** (power - i) for i in range(power + 1)
        )
        return sum(ways) * factorial(power) * factorial(degree - power)

    return [
        collect((tuple(s for s in m if s != symbol), c * weight(m.count(symbol), k)) for m, c in p.items())
        for k in range(degree + 1)
    ]


@lru_cache(maxsize=4096)
def raised(base: Scalar, exponent: Any) -> Any:
    """base ** exponent, for a whole exponent; or its limit, for a positive base other than 1 and ±INF."""
    if isinstance(exponent, float):
        return INF if (base > 1) == (exponent > 0) else 0
    if abs(exponent) > MAX_EXPONENT:
        raise Undecided(f"an exponent may pass {MAX_EXPONENT:,}")
    power = Fraction(base) ** int(exponent)
    return power.numerator if power.denominator == 1 else power


def _times(a: Any, b: Any) -> Any:
    if isinstance(a, float) or isinstance(b, float):
        return 0 if a == 0 or b == 0 else INF if (a > 0) == (b > 0) else -INF
    return a * b
