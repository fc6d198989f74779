"""Tight constants as CSV and LaTeX."""

import csv
import io
import shutil
import subprocess
from fractions import Fraction

import pytest

from smtsearch.core.numbers import INF
from smtsearch.core.results import TightResult
from smtsearch.formats.tables import to_csv, to_latex


def result(rule, n, measure="lambda", k=2, params=None, **keys):
    return TightResult(
        rule=rule, params=params or {}, engine="edges", seconds=0, n=n, property=measure, k=k, **keys
    )


RESULTS = [
    result("count", 3, params={"base": Fraction(2)}, value=Fraction(7, 2)),
    result("count", 4, params={"base": Fraction(2)}, value=INF),
    result("count", 3, params={"base": Fraction(3)}, value=Fraction(3**99, 7)),
    result("=a_b&c", 3, "delta", 3, lower=Fraction(2), upper=Fraction(5, 2)),
    result("=a_b&c", 4, "delta", 3, lower=Fraction(2), upper=INF, verdict="unknown"),
    result("=a_b&c", 5, "lottery", verdict="violated"),
]
WIDE = [*RESULTS, result("[x]\\", 3, "alpha", verdict="unknown")]


def test_csv_is_exact_and_holds_no_formula():
    rows = list(csv.DictReader(io.StringIO(to_csv(RESULTS))))
    assert [row["value"] for row in rows] == ["7/2", "inf", f"{3**99}/7", "", "", ""]
    assert (rows[0]["params"], rows[0]["decimal"]) == ("base=2", "3.5")
    assert (rows[3]["rule"], rows[3]["lower"], rows[3]["upper"]) == ("'=a_b&c", "2", "5/2")
    assert (rows[5]["property"], rows[5]["verdict"]) == ("lottery", "violated")


def test_latex_with_n_down_the_page():
    table = to_latex(RESULTS)
    assert r"3 & $\frac{7}{2}$ & ${\approx}\,2.454 \cdot 10^{46}$ & $[2, \frac{5}{2}]$ \\" in table
    assert r"4 & $\infty$ &  & $\ge 2$ \\" in table
    assert all(text in table for text in ("no lottery", "count (base=3)", r"=a\_b\&c", "(k = 3)"))


def test_latex_with_rules_down_the_page():
    assert r"count (base=2) & $\lambda$ & $\frac{7}{2}$ & $\infty$ &  \\" in to_latex(WIDE)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_no_package(tmp_path):
    tables = "".join(map(to_latex, (RESULTS, WIDE, RESULTS[-1:], [])))
    (tmp_path / "t.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{tables}\end{{document}}")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=batchmode", "t.tex"], cwd=tmp_path, check=True
    )
