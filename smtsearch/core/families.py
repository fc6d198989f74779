"""Tournaments on which rules tend to fail."""

from collections.abc import Iterator
from random import Random

from smtsearch.core.tournament import Tournament


def transitive(n: int) -> Tournament:
    """Each team beats all with higher numbers."""
    return Tournament(tuple((1 << n) - (2 << i) for i in range(n)))


def near_regular(n: int) -> Tournament:
    """Each team beats the next half of a circle."""
    rows = []
    for i in range(n):
        reach = (n - 1) // 2 + (n % 2 == 0 and i < n // 2)
        arc = (1 << reach) - 1 << i + 1
        rows.append((arc | arc >> n) & (1 << n) - 1)
    return Tournament(tuple(rows))


def stacked(*groups: Tournament) -> Tournament:
    """Every team beats all the teams of later groups."""
    n = sum(group.n for group in groups)
    rows: list[int] = []
    for group in groups:
        start = len(rows)
        rows += [row << start | (1 << n) - (1 << start + group.n) for row in group.rows]
    return Tournament(tuple(rows))


def superman_kryptonite(middle: Tournament) -> Tournament:
    """The first team beats everyone but the last, who beats no one else."""
    return stacked(transitive(1), middle, transitive(1)).flip([(0, middle.n + 1)])


def seeded(n: int, bias: float, rng: Random) -> Tournament:
    """Each match goes to the stronger team with this probability, and the teams are shuffled."""
    strength = rng.sample(range(n), n)
    return Tournament.build(n, lambda i, j: (rng.random() < bias) == (strength[i] > strength[j]))


def hard_families(n: int) -> Iterator[Tournament]:
    """The same families in the same order for every n ≥ 5; fewer below that."""
    yield superman_kryptonite(transitive(n - 2))
    yield superman_kryptonite(near_regular(n - 2))
    if n >= 3:
        yield stacked(near_regular(3), transitive(n - 3))
    yield near_regular(n)
    yield transitive(n)
    if n >= 5:
        yield superman_kryptonite(stacked(near_regular(3), transitive(n - 5)))
        yield stacked(near_regular(3), near_regular(n - 3))
