"""Optional: the same answers as `pref_voting` and nauty. Each test is skipped where its peer is absent."""

import shutil
import subprocess

import pytest
from support import builtin

from smtsearch import Tournament
from smtsearch.classes.batches import classes, tournament
from smtsearch.core.isomorphism import canonical, representatives

GENTOURNG = shutil.which("nauty-gentourng") or shutil.which("gentourng")
needs_nauty = pytest.mark.skipif(not GENTOURNG, reason="needs nauty")


@pytest.fixture(scope="module")
def graphs():
    """Every class on 2 to 6 teams, with the same tournament as the peer's graph."""
    peer = pytest.importorskip("pref_voting.weighted_majority_graphs")
    return [
        (
            t,
            peer.MarginGraph(
                list(range(n)), [(i, j, 1) for i in range(n) for j in range(n) if t.beats(i, j)]
            ),
        )
        for n in range(2, 7)
        for t in representatives(n)
    ]


def support_of(name, t):
    return [team for team, chance in enumerate(builtin(name).chances(t)) if chance]


def test_top_cycle(graphs):
    from pref_voting.c1_methods import top_cycle

    for t, graph in graphs:
        assert sorted(t.top_cycle) == support_of("tcr", t) == support_of("tc-count", t) == top_cycle(graph)


def test_uncovered_set(graphs):
    from pref_voting.c1_methods import uc_gill

    for t, graph in graphs:
        assert [j for j in range(t.n) if not any(t.covers(i, j) for i in range(t.n))] == uc_gill(graph)


def test_copeland(graphs):
    from pref_voting.c1_methods import copeland

    for t, graph in graphs:
        assert support_of("copeland", t) == copeland(graph)


def test_maximal_lottery(graphs):
    from pref_voting.probabilistic_methods import maximal_lottery

    for t, graph in graphs:
        theirs = maximal_lottery(graph)
        ours = [float(chance) for chance in builtin("maximal-lottery").chances(t)]
        assert ours == pytest.approx([theirs[team] for team in range(t.n)], abs=1e-6), t


def nautys(n):
    return [
        Tournament.parse(code)
        for code in subprocess.check_output([GENTOURNG, "-q", str(n)], text=True).split()
    ]


@needs_nauty
@pytest.mark.parametrize("n", range(2, 8))
def test_plain_class_list(n):
    assert sorted((canonical(t)[0] for t in nautys(n)), key=str) == list(representatives(n))


@needs_nauty
@pytest.mark.parametrize("n", range(2, 9))
def test_vectorised_class_list(n):
    import numpy as np

    ours, theirs = classes(n), nautys(n)
    index, position = ours.locate(np.array([t.rows for t in theirs], np.uint16).T)
    assert sorted(index) == list(range(len(ours)))
    for at, t in enumerate(theirs):
        assert tournament(ours.rows, index[at]).among(position[:, at].tolist()) == t
