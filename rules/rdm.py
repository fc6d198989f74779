"""Remove the loser of a uniformly random pair, and repeat.

Ding and Weinberg 2021.
"""

from collections import Counter
from fractions import Fraction

from smtsearch import Field, Team, Term, Tournament, binomial, recursive, where

ALIASES = ["RandomizedDeathMatch"]
MAX_TEAMS = 16


@recursive
def survives(t: Field, i: Team) -> Term:
    rounds = t.sum(lambda k: t.losses(k) * survives(t.without(k), i))
    return where(t.n == 1, 1, rounds / binomial(t.n, 2))


def formula(t: Field, i: Team) -> Term:
    return survives(t, i)


def lottery(t: Tournament) -> list[Fraction]:
    # Count the sequences of pairs that leave each set of teams.
    ways = Counter({tuple(range(t.n)): 1})
    for _ in range(t.n - 1):
        earlier, ways = ways, Counter()
        for alive, count in earlier.items():
            for at, loser in enumerate(alive):
                if defeats := sum(t.beats(winner, loser) for winner in alive):
                    ways[alive[:at] + alive[at + 1 :]] += count * defeats
    return [Fraction(ways[i,], ways.total()) for i in range(t.n)]
