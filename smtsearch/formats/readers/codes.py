"""nauty's two notations, one tournament a line: `gentourng` strings and digraph6."""

import re
from collections.abc import Iterator
from itertools import islice
from math import comb

from smtsearch.core.errors import InputError
from smtsearch.core.tournament import Tournament
from smtsearch.formats.readers.round_robin import MAX_TEAMS, RoundRobin, assemble, ensure_size, numbered
from smtsearch.formats.text import quoted

MAX_TOURNAMENTS = 200_000
_CODE = re.compile(r"[01]+|&[?-~]+")


def holds_codes(text: str) -> bool:
    """Whether most of the first lines are in one of the notations."""
    first = [bool(_CODE.fullmatch(line)) for _, line in islice(_lines(text), 20)]
    return 2 * sum(first) >= len(first) > 0


def read_codes(text: str) -> list[RoundRobin]:
    lines = list(islice(_lines(text), MAX_TOURNAMENTS + 1))
    if len(lines) > MAX_TOURNAMENTS:
        raise InputError(
            f"There are more than {MAX_TOURNAMENTS:,} tournaments, which is the limit. Split the list."
        )
    found = []
    for number, line in lines:
        try:
            found.append(_read_code(line))
        except InputError as error:
            raise InputError(f"Line {number}: {error}" if len(lines) > 1 else str(error)) from None
    return found


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines with their numbers, but for comments and nauty's own reports, which start with `>`."""
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        line = match[0].strip().removeprefix(">>digraph6<<").strip("\"',; \t\u200b")
        if line and line[0] not in "#>":
            yield number, line


def _read_code(line: str) -> RoundRobin:
    if not _CODE.fullmatch(line):
        raise InputError(
            f"{quoted(line)} is not a tournament. Write 0s and 1s, such as 100101, "
            "or digraph6, such as &BP_. Start a comment with #."
        )
    if line.startswith("&"):
        return _read_digraph6(line[1:])
    if len(line) > comb(MAX_TEAMS, 2):
        ensure_size(MAX_TEAMS + 1)
    tournament = Tournament.parse(line)
    return RoundRobin(tournament, numbered(tournament.n))


def _read_digraph6(code: str) -> RoundRobin:
    """Each character is 63 plus six bits: first n (three characters, after `~`), then the matrix."""
    size, body = (code[1:4], code[4:]) if code.startswith("~") else (code[0], code[1:])
    n = int(_bits(size) or "0", 2)
    ensure_size(n)
    needed = -(-n * n // 6)
    if len(body) != needed:
        raise InputError(
            f"In digraph6, {n} teams take {needed} characters after the size, "
            f"and here there are {len(body)}. "
            "Copy the whole line, in single quotes."
        )
    arcs = (divmod(at, n) for at, bit in enumerate(_bits(body)[: n * n]) if bit == "1")
    return assemble(numbered(n), ((i, j, f"Arc {i} → {j}") for i, j in arcs))


def _bits(characters: str) -> str:
    return "".join(f"{ord(c) - 63:06b}" for c in characters)
