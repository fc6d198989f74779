"""The undefeated team; else remove a uniformly random team and all whom it beats, and repeat.

Schvartzman, Weinberg, Zlatin and Zuo 2020.
"""

from fractions import Fraction
from functools import cache

from smtsearch import Field, Team, Term, Tournament, condorcet_or, recursive

ALIASES = ["RandomizedKingOfTheHill"]
MAX_TEAMS = 32


@recursive
def survives(t: Field, i: Team) -> Term:
    return condorcet_or(t, i, t.sum(lambda prince: survives(t.among(lambda k: t.beats(k, prince)), i)) / t.n)


def formula(t: Field, i: Team) -> Term:
    return survives(t, i)


def lottery(t: Tournament) -> list[Fraction]:
    @cache
    def chances(alive: tuple[int, ...]) -> dict[int, Fraction]:
        stronger = {prince: tuple(k for k in alive if t.beats(k, prince)) for prince in alive}
        result: dict[int, Fraction] = {}
        for prince, left in stronger.items():
            if not left:
                return {prince: Fraction(1)}
        for left in stronger.values():
            for team, chance in chances(left).items():
                result[team] = result.get(team, 0) + chance / len(alive)
        return result

    return [chances(tuple(range(t.n))).get(i, Fraction(0)) for i in range(t.n)]
