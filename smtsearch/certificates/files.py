"""Verify one file, whichever kind of result it holds."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from smtsearch.certificates.checker import check_result, describe_result
from smtsearch.certificates.design import check_design, describe_design
from smtsearch.core.document import Verification, field, read_document, typed
from smtsearch.core.errors import InputError, Rejected, Undecided
from smtsearch.language.catalogue import RuleSource


def verify_file(path: Path, offered: Sequence[RuleSource]) -> list[Verification]:
    """One verification for each result in the file."""
    try:
        if not path.is_file():
            raise Rejected("it is not an ordinary file")
        document = read_document(path)
        results = field(document, "results", list) if document.get("kind") == "bundle" else [document]
        if not results:
            raise Rejected("it is a bundle of no results")
    except Rejected as error:
        return [Verification(str(path), "rejected", "", str(error))]
    return [_verify(str(path), result, offered) for result in results]


def _verify(path: str, result: object, offered: Sequence[RuleSource]) -> Verification:
    claim = ""
    try:
        document = typed(result, dict, "a result")
        kind = field(document, "kind", str)
        if kind not in ("check", "tight", "design"):
            raise Rejected(f"{kind!r:.40} is not a kind of result")
        claim = (describe_design if kind == "design" else describe_result)(document)
        checked = check_design(document) if kind == "design" else check_result(document, offered)
    except (Rejected, InputError) as error:
        return Verification(path, "rejected", claim, str(error).removesuffix("."))
    except Undecided as error:
        return Verification(path, "unchecked", claim, str(error))
    return Verification(path, "verified", claim, checked)
