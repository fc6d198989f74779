"""Every saved result in models/ verifies. They also pin the file format: none may stop opening."""

import runpy

import pytest
from support import ROOT

import smtsearch

MODELS = ROOT / "models"
FILES = sorted(path for path in MODELS.rglob("*") if path.suffix in (".json", ".gz"))
SCRIPT = runpy.run_path(MODELS / "regenerate.py")


@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(MODELS)))
def test_a_model_verifies(path):
    assert {
        (found.status, found.status == "verified" or found.reason) for found in smtsearch.verify(path)
    } == {("verified", True)}


def test_the_commands_the_files_and_the_index_match():
    saved = {ROOT / arguments[arguments.index("--save") + 1] for _, arguments, _ in SCRIPT["entries"]()}
    assert saved == {path if path in saved else path.parent for path in FILES}
    assert (MODELS / "README.md").read_text("utf-8") == SCRIPT["index"]()
    assert sum(path.stat().st_size for path in FILES) < 10**7
