"""Facts about f(x) = x ** degree · base ** x on the whole numbers from `start` on, for 0 < base < 1."""

from fractions import Fraction
from itertools import pairwise

from smtsearch.reduction.algebra import Scalar


def decays_convexly(base: Scalar, degree: int, start: int) -> bool:
    """Whether f is certainly convex there. As it tends to 0, it then also decreases.

    The second difference at start + y is base ** (start + y) times a polynomial in y, whose coefficients
    are positive multiples of these.
    """
    return all(
        start**e - 2 * base * (start + 1) ** e + base**2 * (start + 2) ** e >= 0 for e in range(degree + 1)
    )


def tangent(base: Scalar, degree: int, start: int) -> dict[int, Scalar]:
    """The least convex continuation of f to 0, ..., start − 1."""
    first, second = (x**degree * base**x for x in (start, start + 1))
    return {x: first + (start - x) * (first - second) for x in range(start)}


def series(base: Scalar, degree: int, start: int) -> Fraction:
    """The sum of f from `start` on: Σ_j Δ^j p(start) · base ** (start + j) / (1 − base) ** (j + 1)."""
    differences = [x**degree for x in range(start, start + degree + 1)]
    total = Fraction(0)
    for j in range(degree + 1):
        total += differences[0] * Fraction(base) ** (start + j) / (1 - base) ** (j + 1)
        differences = [b - a for a, b in pairwise(differences)]
    return total
