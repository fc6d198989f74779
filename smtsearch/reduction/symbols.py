"""What polynomials are written in: linear forms in the variables, and powers whose exponent is one."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from smtsearch.reduction.algebra import Monomial, Scalar, Value, primitive, value

Form: TypeAlias = tuple[tuple[int, int], ...]
"""Σ coefficient · variable, as (variable, coefficient) in order. Variables are whole and not negative."""


class Symbol(NamedTuple):
    """`form`; a `power`, base ** form; or a `tail`, Σ x ** degree · base ** x over a group's losses x."""

    kind: str
    form: Form
    base: Scalar = 1
    degree: int = 0


class Symbols:
    """Numbers for symbols. No result depends on the order in which they are handed out."""

    def __init__(self) -> None:
        self._listed = [Symbol("none", ())]  # So that no symbol is numbered 0.
        self._reciprocals: dict[int, int] = {}
        self._numbers: dict[Symbol, int] = {}

    def __getitem__(self, number: int) -> Symbol:
        return self._listed[number]

    def number(self, symbol: Symbol) -> int:
        number = self._numbers.setdefault(symbol, len(self._listed))
        if number == len(self._listed):
            self._listed.append(symbol)
        return number

    def scaled(self, coefficients: Mapping[int, Scalar]) -> tuple[Fraction, int]:
        """A scale and a form's symbol. The form is coprime and starts positive, so multiples share it."""
        scale, whole = primitive(coefficients)
        sign = 1 if whole[min(whole)] > 0 else -1
        form = tuple(sorted((variable, sign * c) for variable, c in whole.items()))
        return sign * scale, self.number(Symbol("form", form))

    def linear(self, coefficients: Mapping[int, Scalar]) -> Value:
        """Σ coefficient · variable. The coefficients must not be zero."""
        if not coefficients:
            return 0
        scale, symbol = self.scaled(coefficients)
        return value({(symbol,): scale})

    def reciprocal(self, number: int) -> int:
        """The symbol for 1 over a power; 0 for any other symbol."""
        if number not in self._reciprocals:
            symbol = self[number]
            inverse = symbol._replace(base=Fraction(1, symbol.base))
            self._reciprocals[number] = self.number(inverse) if symbol.kind == "power" else 0
        return self._reciprocals[number]

    def cancelled(self, monomial: Monomial) -> Monomial:
        """The monomial without pairs of reciprocal powers."""
        kept: list[int] = []
        for number in monomial:
            if self.reciprocal(number) in kept:
                kept.remove(self.reciprocal(number))
            else:
                kept.append(number)
        return tuple(kept)

    def exponent(self, power: int) -> int:
        """The symbol of a power's exponent; any other symbol is returned as it is."""
        symbol = self[power]
        return self.number(Symbol("form", symbol.form)) if symbol.kind == "power" else power
