"""In a uniformly random order, the survivor so far plays the next team.

As compared by Pennock, Schvartzman and Xue 2024.
"""

from collections import Counter
from fractions import Fraction

from smtsearch import Field, Team, Term, Tournament, recursive, where

ALIASES = ["RandomizedVotingCaterpillar"]
MAX_TEAMS = 14


@recursive
def survives(t: Field, i: Team) -> Term:
    # i wins the last match against some k, and one of the two came last in the order.
    final = t.sum(lambda k: where(t.beats(i, k), survives(t.without(k), i) + survives(t.without(i), k), 0))
    return where(t.n == 1, 1, final / t.n)


def formula(t: Field, i: Team) -> Term:
    return survives(t, i)


def lottery(t: Tournament) -> list[Fraction]:
    # Count the orders so far by who survives and who has played (a bit mask).
    ways = Counter({(i, 1 << i): 1 for i in range(t.n)})
    for _ in range(t.n - 1):
        earlier, ways = ways, Counter()
        for (survivor, played), count in earlier.items():
            for k in range(t.n):
                if not played >> k & 1:
                    ways[survivor if t.beats(survivor, k) else k, played | 1 << k] += count
    return [Fraction(ways[i, 2**t.n - 1], ways.total()) for i in range(t.n)]
