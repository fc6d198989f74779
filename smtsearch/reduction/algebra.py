"""Polynomials in numbered symbols, and their quotients."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import gcd, lcm
from typing import TypeAlias, TypeVar

K = TypeVar("K")
Scalar: TypeAlias = Fraction | int
Monomial: TypeAlias = tuple[int, ...]
"""Symbols in increasing order, with repeats."""
Polynomial: TypeAlias = dict[Monomial, Scalar]
Factor: TypeAlias = frozenset[tuple[Monomial, Scalar]]
Value: TypeAlias = "Scalar | Ratio"


def collect(terms: Iterable[tuple[K, Scalar]]) -> dict[K, Scalar]:
    """Add up like terms, and drop those that cancel."""
    total: dict[K, Scalar] = {}
    for key, coefficient in terms:
        total[key] = total[key] + coefficient if key in total else coefficient
    return {key: coefficient for key, coefficient in total.items() if coefficient}


def primitive(terms: Mapping[K, Scalar]) -> tuple[Fraction, dict[K, int]]:
    """A positive scale and coprime integers whose product is `terms`."""
    bottom = lcm(*(c.denominator for c in terms.values()))
    whole = {key: c.numerator * (bottom // c.denominator) for key, c in terms.items()}
    top = gcd(*whole.values()) or 1
    return Fraction(top, bottom), {key: c // top for key, c in whole.items()}


def product(p: Polynomial, q: Polynomial) -> Polynomial:
    return collect((tuple(sorted(a + b)), x * y) for a, x in p.items() for b, y in q.items())


def numerator(x: Value) -> Polynomial:
    """A polynomial with the sign of x."""
    return x.top if isinstance(x, Ratio) else {(): x} if x else {}


def value(top: Polynomial, bottom: Counter[Factor] | None = None) -> Value:
    """The quotient, as a plain number if it has no symbols."""
    if not top or (not bottom and top.keys() == {()}):
        return top.get((), 0)
    return Ratio(top, bottom or Counter())


class Ratio:
    """A polynomial over a product of polynomials, each of which is known to be positive."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Polynomial, bottom: Counter[Factor]) -> None:
        self.top, self.bottom = top, bottom

    def __add__(self, other: Value) -> Value:
        theirs = other if isinstance(other, Ratio) else Ratio(numerator(other), Counter())
        common = self.bottom | theirs.bottom
        return value(collect(term for x in (self, theirs) for term in x._over(common).items()), common)

    def __mul__(self, other: Value) -> Value:
        if isinstance(other, Ratio):
            return value(product(self.top, other.top), self.bottom + other.bottom)
        return Ratio({term: c * other for term, c in self.top.items()}, self.bottom) if other else 0

    def __sub__(self, other: Value) -> Value:
        return self + other * -1

    def __rsub__(self, other: Value) -> Value:
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__

    def inverse(self) -> Value:
        """1 / self, for a value that is known to be positive."""
        scale, factor = primitive(self.top)
        top = Ratio({(): 1 / scale}, Counter())._over(self.bottom)
        return value(top, None if factor.keys() == {()} else Counter([frozenset(factor.items())]))

    def _over(self, bottom: Counter[Factor]) -> Polynomial:
        top = self.top
        for factor in (bottom - self.bottom).elements():
            top = product(top, dict(factor))
        return top
