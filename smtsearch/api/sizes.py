"""From `--n`, as text or a Python object, to the numbers of teams that it names."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from numbers import Integral

from smtsearch.core.errors import InputError
from smtsearch.core.sizes import Onwards

_LARGEST = 10_000
_PART = re.compile(r"\s*(-?\d{1,30})\s*(?:\.\.\s*(-?\d{1,30})\s*)?")


def read_n(n: object) -> Sequence[int] | Onwards:
    """What `read_sizes` takes, or `all`, or `6..`."""
    onwards = Onwards.read(n)
    if onwards is None:
        return read_sizes(n)
    if onwards.start is not None:
        read_sizes(onwards.start)
    return onwards


def read_sizes(n: object) -> Sequence[int]:
    """`7`, `"3..12"`, `"4,8,16"` or any sequence of whole numbers. They come out in order, each once."""
    parts = n.split(",") if isinstance(n, str) else [n]
    if not isinstance(n, str | range) and is_range(n) and isinstance(n, Iterable):
        parts = list(islice(n, _LARGEST + 1))
    ranges = [_read_part(part, n) for part in parts]
    if not ranges or not all(part and part.step > 0 for part in ranges):
        raise InputError("The range of n is empty. Put the smaller number first, as in 3..12.")
    least, most = min(part[0] for part in ranges), max(part[-1] for part in ranges)
    if least < 2:
        raise InputError(f"n is {least}, but a match takes two teams. Give --n 2 or more.")
    if most > _LARGEST or len(ranges) > _LARGEST:
        raise InputError(f"n is {most}, far past what any engine takes. `smtsearch rules` lists the limits.")
    return sorted({size for part in ranges for size in part})


def _read_part(part: object, whole: object) -> range:
    if isinstance(part, range):
        return part
    if isinstance(part, Integral) and not isinstance(part, bool):
        return range(int(part), int(part) + 1)
    if isinstance(part, str) and (match := _PART.fullmatch(part)):
        return range(int(match[1]), int(match[2] or match[1]) + 1)
    raise InputError(
        f"--n is {whole!r:.40}. Give a number of teams such as 7, a range such as 3..12, "
        "or a list such as 4,8,16."
    )


def is_all(n: object) -> bool:
    return Onwards.read(n) == Onwards()


def is_range(n: object) -> bool:
    """Whether n was written as several sizes, even if it names a single one."""
    if isinstance(n, str):
        return Onwards.read(n) is None and (".." in n or "," in n)
    return isinstance(n, Iterable) and not isinstance(n, bytes | Mapping) and getattr(n, "ndim", 1) == 1
