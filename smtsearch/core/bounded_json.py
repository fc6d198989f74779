"""Bytes go in, gzipped or not, and a JSON value comes out; or else Rejected, in seconds and under 1 GB.

Each limit is tested before the work that it bounds is done.
"""

from __future__ import annotations

import gc
import json
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from smtsearch.core.errors import Rejected

MAX_DEPTH = 16
MAX_DIGITS = 100_000
MAX_VALUES = 10_000_000
MAX_MEMORY = 800_000_000
"""In bytes, by an estimate from above. A rule that `design` saves for 9 teams comes to about 320 million."""
MAX_SQUARED_DIGITS = 10**11
"""Reading a number takes time in the square of its length. This is the sum of that over the long ones."""

LONG = 4000
"""Digits. For numbers up to this long, the size of the file is limit enough."""

_SHORT = 640  # Digits that `int` reads whatever `sys.set_int_max_str_digits` was given.
_BYTES_AFTER = {"[": 96, "{": 240, ":": 120, ",": 32, '"': 32}  # What Python may build for each such mark.
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)
_TOO_DEEP = f"it is nested more than {MAX_DEPTH} deep, which is the limit"


def read_json(data: bytes, max_bytes: int) -> Any:
    try:
        text, numbers = _text(data, max_bytes), _LongNumbers()
        _ensure_room(text)
        has_long = b"0" * _SHORT in text.encode("ascii", "replace").translate(_DIGITS_TO_ZERO)
        escaped = "\\u003" in text  # A digit may be written so.
        with _no_garbage_collection():
            value = json.loads(text, parse_int=numbers.read if has_long else None, object_pairs_hook=_object)
            del text
            for level in _levels(value):
                numbers.count_strings(level if has_long or escaped else ())
    except RecursionError:
        raise Rejected(_TOO_DEEP) from None
    except (ValueError, zlib.error) as error:
        raise Rejected(f"it is truncated, or is not JSON ({error})") from None
    return value


def whole_number(text: str) -> int:
    """Like `int` on decimal digits, but up to MAX_DIGITS of them."""
    if len(text) <= _SHORT:
        return int(text)
    if text.startswith("-"):
        return -whole_number(text[1:])
    if len(text) > MAX_DIGITS:
        raise Rejected(f"a number has more than {MAX_DIGITS:,} digits, which is the limit")
    half = len(text) // 2
    scale: int = 10**half
    return whole_number(text[:-half]) * scale + whole_number(text[-half:])


def digits_in(fraction: str) -> int:
    """The length of the longer part of a number such as `-7/2`."""
    slash = fraction.find("/")
    sign = fraction.startswith("-")
    return len(fraction) - sign if slash < 0 else max(slash - sign, len(fraction) - slash - 1)


def _text(data: bytes, max_bytes: int) -> str:
    if data.startswith(b"\x1f\x8b") and len(data) <= max_bytes:
        stream = zlib.decompressobj(wbits=31)
        data = stream.decompress(data, max_bytes + 1)
        if not stream.eof and len(data) <= max_bytes:
            raise Rejected("it is truncated: the gzip stream ends early")
        if stream.unused_data:
            raise Rejected("something follows the end of its gzip stream")
    if len(data) > max_bytes:
        raise Rejected(f"it is larger than the limit of {max_bytes // 10**6} MB, uncompressed")
    return data.decode(json.detect_encoding(data), "surrogatepass")


def _ensure_room(text: str) -> None:
    marks = {mark: text.count(mark) for mark in _BYTES_AFTER}
    if marks[","] >= MAX_VALUES:
        raise Rejected(f"it holds more than {MAX_VALUES:,} values, which is the limit")
    if 2 * sys.getsizeof(text) + sum(_BYTES_AFTER[mark] * marks[mark] for mark in marks) > MAX_MEMORY:
        raise Rejected(f"reading it would take more than the limit of {MAX_MEMORY // 10**6} MB of memory")


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """JSON has no cycles, and looking for them would take most of the time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # A reader who saw one value of a repeated key would be misled about what was checked.
    found = dict(pairs)
    if len(found) != len(pairs):
        raise Rejected("a JSON key is repeated")
    return found


def _levels(value: Any) -> Iterator[list[Any]]:
    """The values at each depth in turn."""
    level = [value]
    for _ in range(MAX_DEPTH):
        level = gc.get_referents(*level)  # What the lists and objects hold, many times faster than a loop.
        yield level
    if any(isinstance(item, dict | list) for item in level):
        raise Rejected(_TOO_DEEP)


class _LongNumbers:
    """The account of one file's long numbers."""

    def __init__(self) -> None:
        self._squares = 0

    def read(self, text: str) -> int:
        if len(text) <= _SHORT:
            return int(text)
        self._count(text)
        return whole_number(text)

    def count_strings(self, values: Iterable[Any]) -> None:
        for text in values:
            if type(text) is str and len(text) > LONG and text.strip("01"):  # Or it is a tournament.
                self._count(text)

    def _count(self, text: str) -> None:
        if (digits := digits_in(text)) > LONG:
            self._squares += min(digits, MAX_DIGITS) ** 2
        if self._squares > MAX_SQUARED_DIGITS:
            raise Rejected(f"it holds more numbers of over {LONG:,} digits than the limit allows")
