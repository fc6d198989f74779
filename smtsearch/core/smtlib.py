"""Pieces of standard SMT-LIB 2 text."""

from collections.abc import Iterable
from fractions import Fraction

from smtsearch.core.numbers import show


def integer(value: int) -> str:
    """A constant of sort Int."""
    return show(value) if value >= 0 else f"(- {show(-value)})"


def real(value: Fraction | int) -> str:
    """A constant of sort Real, whether or not the logic has integers too."""
    text = f"{show(abs(value.numerator))}.0"
    if value.denominator != 1:
        text = f"(/ {text} {show(value.denominator)}.0)"
    return f"(- {text})" if value.numerator < 0 else text


def apply(operator: str, arguments: Iterable[str], empty: str) -> str:
    """`+`, `and` or `or` of any number of arguments. The standard asks for two or more."""
    texts = list(arguments)
    return f"({operator} {' '.join(texts)})" if len(texts) > 1 else texts[0] if texts else empty


def weighted_sum(terms: Iterable[tuple[str, Fraction | int]], constant: Fraction | int = 0) -> str:
    """Σ weight · term + constant, of sort Real."""
    texts = [term if weight == 1 else f"(* {real(weight)} {term})" for term, weight in terms if weight]
    return apply("+", [*texts, real(constant)] if constant else texts, "0.0")


def assertion(condition: str, label: str | None = None) -> str:
    return f"(assert (! {condition} :named {label}))" if label else f"(assert {condition})"


def comment(text: str) -> str:
    """One comment line. Anything but printable ASCII is escaped, so that no text can end the comment."""
    return "; " + "".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in text)
