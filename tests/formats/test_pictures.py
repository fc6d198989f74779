"""Every kind of picture in every format. Names stay text."""

import shutil
import subprocess
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from support import builtin

from smtsearch import InputError, Tournament
from smtsearch.core.numbers import INF
from smtsearch.core.results import TightResult, Witness
from smtsearch.formats.pictures import (
    draw_tournaments,
    draw_witness,
    ensure_drawable,
    ensure_plottable,
    plot_constants,
)

NAMES = ["$x^2$ & <b>", r"\input{x}%#_~", '"];a->b[\\N', "&amp; Łódź 東京", "bell\x07"]
SHOWN = [*NAMES[:4], r"bell\x07"]


def witness(n):
    before = Tournament.build(n, lambda i, j: (i + j) % 3)
    after, rule = before.flip([(0, 1)]), builtin("count")
    return Witness(before, rule.chances(before), after, rule.chances(after), (0, 1))


def names(n):
    return [*NAMES, *(f"Team {i}" for i in range(len(NAMES), n))]


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.mark.parametrize("n", [5, 12])
def test_svg_holds_names_and_chances_as_text(tmp_path, n):
    draw_witness(witness(n), tmp_path / "w.svg", "$title$", names(n))
    chances = map(str, witness(n).p_before + witness(n).p_after)
    assert {*SHOWN, "$title$", *chances} <= set(texts((tmp_path / "w.svg").read_bytes()))


@pytest.mark.parametrize(("suffix", "start"), [(".PNG", b"\x89PNG"), (".pdf", b"%PDF")])
def test_the_same_witness_gives_the_same_file(tmp_path, suffix, start):
    for name in "ab":
        draw_witness(witness(3), tmp_path / f"{name}{suffix}")
    first, second = (path.read_bytes() for path in tmp_path.iterdir())
    assert first == second and first.startswith(start)


def test_every_match_is_an_arrow_and_only_the_thrown_one_is_marked(tmp_path):
    w = witness(5)
    draw_witness(w, tmp_path / "w.tex")
    arrows = [line for line in (tmp_path / "w.tex").read_text().splitlines() if line.startswith(r"\draw")]
    assert set(arrows) == {
        rf"\draw[{'thrown' if {i, j} == {0, 1} else 'result'}] (t{i + first}) -- (t{j + first});"
        for first, t in ((0, w.before), (5, w.after))
        for i in range(5)
        for j in range(5)
        if t.beats(i, j)
    }


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("n", [5, 12])
def test_tikz_compiles(tmp_path, n):
    draw_witness(witness(n), tmp_path / "w.tex", "λ = ∞ ≈ 100%", names(n))
    subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=batchmode", "w.tex"], cwd=tmp_path, check=True
    )


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
@pytest.mark.parametrize("n", [5, 12])
def test_dot_shows_names_as_written(tmp_path, n):
    draw_witness(witness(n), tmp_path / "w.dot", teams=names(n))
    assert set(SHOWN) <= set(texts(subprocess.check_output(["dot", "-Tsvg", tmp_path / "w.dot"])))


@pytest.mark.parametrize("n", [2, 11])
def test_one_tournament_on_which_the_rule_is_undefined(tmp_path, n):
    draw_witness(Witness(witness(n).before, None), tmp_path / "w.dot")
    assert (tmp_path / "w.dot").read_text().count('label="undefined') == n


def test_long_fractions_become_decimals(tmp_path):
    draw_witness(
        Witness(Tournament.parse("1"), (Fraction(1, 3**900), 1 - Fraction(1, 3**900))), tmp_path / "w.dot"
    )
    assert "≈ 3.898e-430" in (tmp_path / "w.dot").read_text("utf-8")


def test_tournaments_are_labelled_and_a_long_list_is_cut(tmp_path):
    draw_tournaments(list(Tournament.every(4)), tmp_path / "t.dot")
    text = (tmp_path / "t.dot").read_text()
    assert '"T1"' in text and '"T60"' in text and '"T61"' not in text and "first 60 of 64" in text


def test_plot(tmp_path):
    def result(rule, n, measure, **keys):
        return TightResult(
            rule=rule, params={}, engine="edges", seconds=0, n=n, property=measure, k=2, **keys
        )

    results = [
        result("_$a$", 3, "lambda", value=Fraction(0)),
        result("_$a$", 4, "lambda", value=Fraction(10**400)),
        result("_$a$", 5, "lambda", value=INF),
        result("b", 3, "delta", lower=Fraction(2), upper=Fraction(3)),
        result("b", 4, "delta", lower=Fraction(2), upper=INF, verdict="unknown"),
        result("b", 5, "lottery", verdict="violated"),
    ]
    plot_constants(results, tmp_path / "p.svg")
    expected = {"_$a$", "b", "∞", "least λ", "least δ", "bounds only", "lottery"}
    assert expected <= set(texts((tmp_path / "p.svg").read_bytes()))


def test_refusals(tmp_path):
    with pytest.raises(InputError, match=r"\.tex or \.dot"):
        ensure_drawable(tmp_path / "w.jpg")
    with pytest.raises(InputError, match=r"\.png or \.pdf"):
        ensure_plottable(tmp_path / "w.dot")
    with pytest.raises(InputError, match="Cannot write"):
        ensure_drawable(tmp_path / "missing" / "w.svg")
    with pytest.raises(InputError, match="at most 200 teams"):
        ensure_drawable(tmp_path / "w.svg", 201)
    assert not list(tmp_path.iterdir())
