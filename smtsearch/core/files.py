"""Writing files so that a failure loses nothing."""

import os
from pathlib import Path

from smtsearch.core.errors import InputError


def ensure_writable(path: Path) -> None:
    """Refuse a path that `write_atomically` could not write, before any long work is done."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if path.exists() and not path.is_file():
        raise InputError(f"Cannot write {path}: it is not an ordinary file. Give another name.")
    try:
        _draft(path).touch()
        _draft(path).unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file in one step: a reader sees all of the old content or all of the new."""
    ensure_writable(path)
    try:
        with _draft(path).open("wb") as file:
            file.write(data)
            os.fsync(file.fileno())
        _draft(path).replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        _draft(path).unlink(missing_ok=True)


def _draft(path: Path) -> Path:
    return path.resolve().with_name(f".smtsearch-{os.getpid()}.tmp")


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write {path}: {error.strerror}. Choose a folder that exists and is writable.")
