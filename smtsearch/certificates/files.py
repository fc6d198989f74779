"""Verify one file, whichever kind of result it holds."""

from __future__ import annotations

from pathlib import Path

from smtsearch.certificates.checker import check_result
from smtsearch.certificates.design import check_design, describe_design
from smtsearch.certificates.limits import ensure_affordable
from smtsearch.certificates.statement import Offered, describe_result
from smtsearch.core.document import Document, Verification, field, read_document, results_in
from smtsearch.core.errors import Disagreement, InputError, Rejected, Undecided


def verify_file(path: Path, offered: Offered) -> list[Verification]:
    """One verification for each result in the file."""
    try:
        results = results_in(read_document(path))
        ensure_affordable(results, offered.rules)
    except Rejected as error:
        return [Verification(str(path), "rejected", "", str(error))]
    return [_verify(str(path), result, offered) for result in results]


def _verify(path: str, document: Document, offered: Offered) -> Verification:
    claim = ""
    try:
        kind = field(document, "kind", str)
        if kind not in ("check", "tight", "design"):
            raise Rejected(f"{kind!r:.40} is not a kind of result")
        claim = (
            describe_design(document, offered.properties)
            if kind == "design"
            else describe_result(document, offered)
        )
        checked = (
            check_design(document, offered.properties)
            if kind == "design"
            else check_result(document, offered)
        )
    except (Rejected, InputError, Disagreement) as error:
        return Verification(path, "rejected", claim, str(error).removesuffix("."))
    except Undecided as error:
        return Verification(path, "unchecked", claim, str(error))
    return Verification(path, "verified", claim, checked)
