"""From text to rows of tidy cells, whatever separates them."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from smtsearch.core.errors import InputError

MAX_TITLE_ROWS = 30
MAX_ROWS = 1_100_000
_SEPARATORS = "\t;|,"
_END = "\uffff"
"""A last line. It is a row of its own unless a quotation mark was left open."""
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060"))


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Up to the last one that is not empty."""

    @property
    def place(self) -> str:
        return f"Line {self.line}"

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@lru_cache(maxsize=8192)
def tidy(cell: str) -> str:
    """The cell without stray spaces, or the marks that keep a spreadsheet from converting it."""
    text = " ".join(unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).split())
    wrapped = re.fullmatch(r"=?\"([^\"]*)\"|'([\d=+\-@].*)", text)
    return (wrapped[1] or wrapped[2] or "").strip() if wrapped else text


@lru_cache(maxsize=8192)
def folded(cell: str) -> str:
    """What is left of a cell when letter case and typography are ignored."""
    return re.sub("[‐‑‒–—−]", "-", re.sub("[‘’ʼ]", "'", unicodedata.normalize("NFKC", cell))).casefold()


@lru_cache(maxsize=8192)
def unaccented(cell: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", folded(cell))).replace("ı", "i")


def splittings(text: str) -> Iterator[list[Row]]:
    """The rows that are not empty, under each separator that occurs, the most regular one first."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"There are more than {MAX_ROWS:,} lines, which is the limit. Give one round robin.")
    regularity = {separator: _regularity(text, separator) for separator in _SEPARATORS + " "}
    marks = sorted(filter(regularity.get, _SEPARATORS), key=regularity.__getitem__, reverse=True)
    for separator in marks or filter(regularity.get, " "):
        if rows := [row for row in _rows(text, separator) if row.cells]:
            yield rows


def _regularity(text: str, separator: str) -> int:
    """How many of the first lines have the commonest number of cells, other than one."""
    lines = (
        re.sub(r'"[^"]*"', "", line) for line in islice(io.StringIO(text[:1_000_000]), 4 * MAX_TITLE_ROWS)
    )
    return max(Counter(line.count(separator) for line in lines if separator in line).values(), default=0)


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            if raw and raw[-1].endswith(_END):
                if reader.line_num > line:
                    raise csv.Error
                return
            cells = list(map(tidy, raw))
            while cells and not cells[-1]:
                cells.pop()
            yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {line}: a cell does not end. Close its quotation mark, or remove it."
        ) from None
