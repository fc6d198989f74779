"""A uniformly random team of the top cycle.

As compared by Pennock, Schvartzman and Xue 2024.
"""

from fractions import Fraction

from smtsearch import Field, Team, Term, Tournament, where

ALIASES = ["TopCycleRule", "TopCycle"]


def formula(t: Field, i: Team) -> Term:
    return where(t.in_top_cycle(i), 1 / t.sum(t.in_top_cycle), 0)


def lottery(t: Tournament) -> list[Fraction]:
    return [Fraction(i in t.top_cycle, len(t.top_cycle)) for i in range(t.n)]
