"""Writing files so that a failure loses nothing."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from smtsearch.core.errors import InputError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def ensure_writable(path: Path) -> None:
    """Refuse a path that `write_atomically` could not write, before any long work is done."""
    with _draft_for(path):
        pass


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file in one step: a reader sees all of the old content or all of the new."""
    with _draft_for(path) as draft:
        draft.write(data)
        draft.flush()
        os.fsync(draft.fileno())
        draft.close()
        os.replace(draft.name, os.path.realpath(path))


@contextmanager
def _draft_for(path: Path) -> Iterator[BinaryIO]:
    """A new file beside the target, which no other thread, process or machine has. It is then removed."""
    if os.path.isdir(path):
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"Cannot write {path}: it is not an ordinary file. Give another name.")
    try:
        with suppress(FileNotFoundError):
            path.stat()  # It fails for a name that is too long, and for a loop of links.
        # Unlike tempfile's, a file that is opened this way gets the user's usual permissions.
        name = Path(os.path.realpath(path)).with_name(f".smtsearch-{os.urandom(8).hex()}.tmp")
        draft = name.open("xb")
        try:
            with draft:
                yield draft
        finally:
            name.unlink(missing_ok=True)
    except OSError as error:
        advice = "Choose a folder that exists and is writable."
        if error.errno in _NO_ROOM:
            advice = "Make room, or choose another disk."
        elif error.errno == errno.ENAMETOOLONG:
            advice = "Give a shorter name."
        raise InputError(f"Cannot write {path}: {error.strerror}. {advice}") from None
