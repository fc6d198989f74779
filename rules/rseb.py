"""A uniformly random single-elimination bracket, padded to a power of two with dummies who always lose.

Schneider, Schvartzman and Weinberg 2017.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations

from smtsearch import Field, Team, Term, Tournament, binomial, recursive, where

ALIASES = ["RandomizedSingleEliminationBracket"]
MAX_TEAMS = 12


@recursive
def padded(t: Field, slots: Term) -> Term:
    return where(slots < t.n, padded(t, 2 * slots), slots)


@recursive
def wins_bracket(t: Field, i: Team, slots: Term) -> Term:
    half = slots / 2

    def by_halves(own: Field, other: Field) -> Term:
        # The chance that the other places in i's half go to exactly the rest of `own`, and to dummies.
        draw = binomial(slots - t.n, half - own.n) / binomial(slots - 1, half - 1)
        beaten = other.sum(lambda k: where(t.beats(i, k), wins_bracket(other, k, half), 0))
        return where(draw > 0, draw * wins_bracket(own, i, half) * where(other.n == 0, 1, beaten), 0)

    return where(t.n == 1, 1, t.sum_splits(by_halves))


def formula(t: Field, i: Team) -> Term:
    return wins_bracket(t, i, padded(t, 1))


def lottery(t: Tournament) -> list[Fraction]:
    @cache
    def seatings(teams: tuple[int, ...], slots: int) -> Counter[int | None]:
        """For each winner (None: a dummy), the ways to seat these teams in the slots."""
        if len(teams) <= 1:
            return Counter({teams[0]: slots} if teams else {None: 1})
        ways: Counter[int | None] = Counter()
        half = slots // 2
        for size in range(max(0, len(teams) - half), min(len(teams), half) + 1):
            for left in combinations(teams, size):
                right = seatings(tuple(k for k in teams if k not in left), half)
                for a, x in seatings(left, half).items():
                    for b, y in right.items():
                        ways[a if b is None or (a is not None and t.beats(a, b)) else b] += x * y
        return ways

    ways = seatings(tuple(range(t.n)), 1 << (t.n - 1).bit_length())
    return [Fraction(ways[i], ways.total()) for i in range(t.n)]
