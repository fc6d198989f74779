"""In the top cycle, each team's chance is proportional to base ** wins; outside it, 0.

Pennock, Schoepflin and Wang 2025, where it is shown to be monotone and 2-MNM at δ = 5.
"""

from fractions import Fraction

from smtsearch import Field, Team, Term, Tournament, where

ALIASES = ["TopCycleGeometricWinCountScore"]


def formula(t: Field, i: Team, base: Fraction = Fraction(2)) -> Term:
    # A team in the top cycle loses only inside it, so the paper's exponent (n′ − 2) − d is losses − 1.
    def score(a: Team) -> Term:
        return where(t.in_top_cycle(a), base ** (1 - t.losses(a)), 0)

    return where(t.in_top_cycle(i), score(i) / t.sum(score), 0)


def lottery(t: Tournament, base: Fraction = Fraction(2)) -> list[Fraction]:
    top = t.top_cycle
    scores = {i: base ** (sum(t.beats(i, j) for j in top) - (len(top) - 2)) for i in top}
    total = sum(scores.values())
    return [scores.get(i, Fraction(0)) / total for i in range(t.n)]
