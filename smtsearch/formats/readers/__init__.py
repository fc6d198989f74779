"""Tournaments in: strings, files as people save them, and Python objects."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from smtsearch.core.errors import InputError
from smtsearch.formats.readers.codes import holds_codes, read_codes
from smtsearch.formats.readers.crosstable import read_crosstable
from smtsearch.formats.readers.decoding import decode, read_bytes
from smtsearch.formats.readers.headings import read_roles
from smtsearch.formats.readers.matchlist import read_match_list, unrecognised
from smtsearch.formats.readers.objects import read_object
from smtsearch.formats.readers.round_robin import RoundRobin
from smtsearch.formats.readers.rows import splittings
from smtsearch.formats.text import printable, quoted

__all__ = ["RoundRobin", "read_tournaments"]


def read_tournaments(
    source: object, columns: Mapping[str, str | int] | None = None, encoding: str | None = None
) -> list[RoundRobin]:
    """The tournaments in a path, an open file, a string or a Python object. Only strings hold several."""
    roles = read_roles(columns or {})
    if isinstance(source, str) and (
        "\n" in source or re.fullmatch(r"\s*([01]+|(>>digraph6<<)?&\S*)\s*", source)
    ):
        return _read_text(source, roles)
    if isinstance(source, str) and not os.path.lexists(source):
        raise InputError(
            f"There is no file {printable(source, 200)!r}, and that is no tournament string. "
            "Give the path of a file of results, or a string such as 100101."
        )
    if isinstance(source, str | os.PathLike):
        return _read_file(Path(source), roles, encoding)
    if isinstance(source, bytes) or hasattr(source, "read"):
        return _read_content(read_bytes(source), roles, encoding)
    return [read_object(source)]


def _read_file(path: Path, roles: dict[str, str], encoding: str | None) -> list[RoundRobin]:
    name = printable(str(path), 200)
    try:
        with path.open("rb") as file:
            return _read_content(read_bytes(file), roles, encoding)
    except OSError as error:
        raise InputError(
            f"Cannot read {name}: {error.strerror}. Give the path of a file of results."
        ) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _read_content(content: bytes | str, roles: dict[str, str], encoding: str | None) -> list[RoundRobin]:
    text, notes = (content, ()) if isinstance(content, str) else decode(content, encoding)
    return [replace(found, notes=notes + found.notes) for found in _read_text(text, roles)]


def _read_text(text: str, roles: dict[str, str]) -> list[RoundRobin]:
    text = re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", "")).rstrip("\x1a")
    if not text.strip():
        raise InputError(
            "The input is empty. Give a list of matches, a table of results or a string such as 100101."
        )
    if holds_codes(text):
        return read_codes(text)
    tables = []
    for rows in splittings(text):
        found = (None if roles else read_crosstable(rows)) or read_match_list(rows, roles)
        if found is not None:
            return [found]
        tables.append(rows)
    if not tables:
        start = quoted(text.strip().partition("\n")[0])
        raise InputError(
            f"The input starts {start}, which is neither a tournament string nor a table. "
            "Write 0s and 1s, such as 100101, or columns separated by commas, semicolons or tabs."
        )
    raise unrecognised(tables[0], roles)
