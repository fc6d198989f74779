"""From `--n`, as text or a Python object, to the numbers of teams that it names."""

import re
from numbers import Integral

from smtsearch.core.errors import InputError

_LARGEST = 10_000


def read_sizes(n: object) -> range:
    """`7`, `"3..12"` or `range(3, 13)`."""
    if isinstance(n, Integral) and not isinstance(n, bool):
        n = range(int(n), int(n) + 1)
    elif isinstance(n, str) and (match := re.fullmatch(r"\s*(-?\d{1,30})\s*(?:\.\.\s*(-?\d{1,30})\s*)?", n)):
        n = range(int(match[1]), int(match[2] or match[1]) + 1)
    if not isinstance(n, range):
        also = " Only `check` takes `all`." if is_all(n) else ""
        raise InputError(
            f"--n is {n!r:.40}. Give a number of teams such as 7, or a range such as 3..12.{also}"
        )
    if not n or n.step < 0:
        raise InputError("The range of n is empty. Put the smaller number first, as in 3..12.")
    if n[0] < 2:
        raise InputError(f"n is {n[0]}, but a match takes two teams. Give --n 2 or more.")
    if n[-1] > _LARGEST:
        raise InputError(f"n is {n[-1]}, far past what any engine takes. `smtsearch rules` lists the limits.")
    return n


def is_all(n: object) -> bool:
    return isinstance(n, str) and n.strip().lower() == "all"


def is_range(n: object) -> bool:
    """Whether n was written as a range, even one of a single size."""
    return isinstance(n, range) or (isinstance(n, str) and ".." in n)
