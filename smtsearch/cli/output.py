"""Printing, progress and exit codes, for every command."""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from smtsearch.formats.text import columns, printable

if TYPE_CHECKING:
    from rich.status import Status

ANSWERED, UNEXPECTED, BAD_INPUT, UNKNOWN, DISAGREEMENT, INTERRUPTED = 0, 1, 2, 3, 4, 130
_CLOSED_PIPE = 141


class Display:
    """Results on standard output, at once; and on a terminal, a line of progress on standard error."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self._quiet_since = time.monotonic()
        self._status: Status | None = None
        self._paragraph: bool | None = None

    def __enter__(self) -> Display:
        return self

    def __exit__(self, *_: object) -> None:
        self._clear()

    def progress(self, label: str, done: int, total: int) -> None:
        waited = time.monotonic() - self._quiet_since
        if waited < 1 or not sys.stderr.isatty():
            return
        from rich.console import Console
        from rich.text import Text

        text = Text(
            printable(label, 60) + (f": {done} of {total} tasks" if total > 1 else "") + f", {waited:.0f} s"
        )
        if self._status is None:
            self._status = Console(stderr=True).status(text)
            self._status.start()
        self._status.update(text)

    def show(self, result: Any, lines: Iterable[str]) -> None:
        """A result's JSON, or else these lines."""
        self.text([json.dumps(result.to_json())] if self.as_json else list(lines))

    def text(self, lines: Sequence[str]) -> None:
        """Print lines, with control characters spelled out. Several lines make a paragraph, set apart."""
        self._clear()
        after_paragraph, self._paragraph = self._paragraph, len(lines) > 1
        if after_paragraph is not None and (after_paragraph or self._paragraph):
            lines = ["", *lines]
        try:
            print("\n".join(map(printable, lines)), flush=True)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or the flush at exit complains.
            sys.exit(_CLOSED_PIPE)

    def _clear(self) -> None:
        if self._status is not None:
            self._status.stop()
        self._status, self._quiet_since = None, time.monotonic()


def note(message: str) -> None:
    """One line on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def aligned(rows: Sequence[Sequence[str]], left: int = 0) -> list[str]:
    """An indented table. The first `left` columns are set flush left, and the others flush right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(columns, column)) for column in zip(*cells, strict=True)]

    def padded(at: int, cell: str) -> str:
        gap = " " * (widths[at] - columns(cell))
        return cell + gap if at < left else gap + cell

    return [("  " + "   ".join(padded(at, cell) for at, cell in enumerate(row))).rstrip() for row in cells]


def exit_code(verdicts: Sequence[str | None], expected: str | None) -> int:
    """A contrary verdict counts first. `unknown` contradicts nothing, so it has a code of its own."""
    if expected is not None and any(verdict not in (expected, "unknown") for verdict in verdicts):
        return UNEXPECTED
    return UNKNOWN if "unknown" in verdicts and expected != "unknown" else ANSWERED
