"""Exact numbers, read and written."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import TypeAlias

from smtsearch.core.errors import InputError

INF = math.inf
MAX_DIGITS = 1000

Bound: TypeAlias = Fraction | float
"""A fraction, or `INF`: the only float that is ever stored."""

Number: TypeAlias = int | float | str | Fraction | Decimal
"""What a caller may pass for a number. A float means the decimal that it prints as."""

_NUMBER = re.compile(r"[+-]?(?:\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:e(?P<exponent>[+-]?\d+))?)", re.ASCII)


def read_bound(value: Number, what: str) -> Bound:
    """Read a number or `inf`. `what` names it in error messages."""
    if isinstance(value, str | float | Decimal) and str(value).strip().lower() in ("inf", "infinity", "∞"):
        return INF
    return read_fraction(value, what)


def read_fraction(value: Number, what: str) -> Fraction:
    """Read a finite number exactly. `what` names it in error messages."""
    too_long = InputError(f"{what} is too large or too fine. Use at most {MAX_DIGITS} digits.")
    if isinstance(value, Rational) and not isinstance(value, bool):
        number = Fraction(int(value.numerator), int(value.denominator))
    else:
        text = str(value).strip().lower()
        if len(text) > 2 * MAX_DIGITS + 4:
            raise too_long
        match = _NUMBER.fullmatch(text)
        if match is None:
            raise InputError(
                f"{what} is {text[:40]!r}, not a finite number. Write it like 5, 3.5, 7/2 or 1e-9."
            )
        if abs(int(match["exponent"] or 0)) > MAX_DIGITS:
            raise too_long
        try:
            number = Fraction(text)
        except ZeroDivisionError:
            raise InputError(f"{what} is {text[:40]}, which divides by zero. Write it like 7/2.") from None
    if max(abs(number.numerator), number.denominator) > 10**MAX_DIGITS:
        raise too_long
    return number


def show(value: Bound | int) -> str:
    """A number in lowest terms: `7/2`, `3` or `inf`."""
    if isinstance(value, float):
        return "inf"
    # Decimal prints integers of any length; str refuses past 4300 digits.
    top, bottom = Decimal(value.numerator), Decimal(value.denominator)
    return f"{top}" if bottom == 1 else f"{top}/{bottom}"
