"""Exact arithmetic on pairs (numerator, positive denominator), which compiled terms call.

Pairs are not kept in lowest terms, which makes them several times quicker than Fractions.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import gcd

Ratio = tuple[int, int]


def ratio_of(x: Fraction | int) -> Ratio:
    return x.numerator, x.denominator


def lowest(x: Ratio) -> Ratio:
    common = gcd(*x)
    return x[0] // common, x[1] // common


def plus(x: Ratio, y: Ratio) -> Ratio:
    (a, b), (c, d) = x, y
    return (a + c, b) if b == d else (a * d + c * b, b * d)


def times(x: Ratio, y: Ratio) -> Ratio:
    return x[0] * y[0], x[1] * y[1]


def over(x: Ratio, y: Ratio) -> Ratio:
    (a, b), (c, d) = x, y
    if not c:
        raise ZeroDivisionError
    return (a * d, b * c) if c > 0 else (-a * d, -b * c)


def power(x: Ratio, exponent: int) -> Ratio:
    a, b = x
    return (a**exponent, b**exponent) if exponent >= 0 else over((b**-exponent, 1), (a**-exponent, 1))


def excess(x: Ratio, y: Ratio) -> int:
    """A whole number with the sign of x − y."""
    return x[0] * y[1] - y[0] * x[1]


def total(xs: Iterable[Ratio]) -> Ratio:
    a, b = 0, 1
    for c, d in xs:
        if d == b:
            a += c
        elif c:
            common = gcd(b, d)
            a, b = a * (d // common) + c * (b // common), b // common * d
    return a, b


def greatest(xs: list[Ratio]) -> Ratio:
    if not xs:
        raise ZeroDivisionError
    best = xs[0]
    for x in xs:
        if x[0] * best[1] > best[0] * x[1]:
            best = x
    return best


def greatest_whole(xs: list[int]) -> int:
    if not xs:
        raise ZeroDivisionError
    return max(xs)
