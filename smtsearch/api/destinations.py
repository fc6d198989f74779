"""Where `--save` and `--smt2` write."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any, TypeAlias

from smtsearch.core.errors import InputError
from smtsearch.core.files import ensure_writable
from smtsearch.core.numbers import show
from smtsearch.core.properties import MEASURES, Property

PathLike: TypeAlias = str | os.PathLike[str]


class Destination:
    """One file, or a folder with a file for each result. It is tried here, before the search."""

    def __init__(self, path: PathLike, folder: bool) -> None:
        self._path = Path(path)
        self.folder = folder or os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep))
        self._documents: list[dict[str, Any]] = []
        self._taken: set[str] = set()
        if self.folder:
            try:
                self._path.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(
                    f"Cannot make the folder {path} for the results: {error.strerror}. Choose another name."
                ) from None
        ensure_writable(self._path / "result" if self.folder else self._path)

    def file(self, label: str, suffix: str) -> Path:
        """The file for one result. In a folder it is named after the label, which says what was asked."""
        if not self.folder:
            return self._path
        stem = re.sub(r"[^\w.=-]+", "-", label.replace("/", "_")).strip(".-")
        if len(stem) > 100 or stem in self._taken:
            from hashlib import sha256

            stem = f"{stem[:80]}-{sha256(f'{label} {len(self._taken)}'.encode()).hexdigest()[:12]}"
        self._taken.add(stem)
        return self._path / (stem + suffix)

    def save(self, label: str, document: dict[str, Any]) -> str | None:
        """Write a result, and give the file's name. A single file keeps this run's earlier ones, as a bundle.

        A time-out must not cost an earlier run's answer, so `unknown` never replaces one.
        """
        from smtsearch.core.document import write_document

        path = self.file(label, ".json.gz" if self._path.suffix.lower() == ".gz" else ".json")
        if document.get("verdict") == "unknown" and path.exists() and not self._documents:
            return None
        bundle = {"kind": "bundle", "results": [*self._documents, document]}
        write_document(path, bundle if self._documents else document)
        if not self.folder:
            self._documents.append(document)
        return str(path)


def property_words(prop: Property) -> list[str]:
    """A property as part of a file's name. A measure without a bound stands for its least one."""
    words = ["least"] * (prop.name in MEASURES and prop.bound is None) + [prop.name]
    words += [] if prop.bound is None else [show(prop.bound)]
    return words + [f"slack={show(prop.slack)}"] * bool(prop.slack) + [f"k{prop.k}"] * (prop.k != 2)
