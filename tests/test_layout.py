"""Imports run one way, in the order that docs/how-it-works.md gives."""

import ast
import graphlib
import re

from support import ROOT

LAYERS = [
    "core",
    "language",
    "reduction",
    "certificates",
    "engines",
    "running",
    "solving",
    "designer",
    "formats",
    "api",
    "cli",
]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in ROOT.glob("smtsearch/*/**/*.py")
}


def imported(module):
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and re.match(r"smtsearch\.", node.module):
            for name in node.names:
                whole = f"{node.module}.{name.name}"
                candidates = (whole, f"{whole}.__init__", node.module, f"{node.module}.__init__")
                yield next(candidate for candidate in candidates if candidate in FILES)


def test_no_package_imports_a_later_one():
    for module in FILES:
        for other in imported(module):
            assert LAYERS.index(other.split(".")[1]) <= LAYERS.index(module.split(".")[1]), (module, other)


def test_no_modules_import_each_other():
    order = graphlib.TopologicalSorter({module: set(imported(module)) for module in FILES}).static_order()
    assert set(order) == set(FILES)
