"""The undefeated team; else each team's chance is proportional to base ** wins.

Pennock, Schoepflin and Wang 2025, where it is shown to be monotone and 2-MNM at δ = 7/2.
"""

from fractions import Fraction

from smtsearch import Field, Team, Term, Tournament, condorcet_or

ALIASES = ["NormalizedGeometricWinCountScore"]


def formula(t: Field, i: Team, base: Fraction = Fraction(2)) -> Term:
    return condorcet_or(t, i, base ** t.wins(i) / t.sum(lambda k: base ** t.wins(k)))


def lottery(t: Tournament, base: Fraction = Fraction(2)) -> list[Fraction]:
    wins = [t.wins(i) for i in range(t.n)]
    if t.n - 1 in wins:
        return [Fraction(w == t.n - 1) for w in wins]
    scores = [base**w for w in wins]
    total = sum(scores)
    return [score / total for score in scores]
