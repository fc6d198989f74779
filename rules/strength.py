"""The undefeated team; else a score for a team's own wins and for the wins of those whom it beats.

Pennock, Schoepflin and Wang 2025, where it is shown to be monotone and 2-NM at λ = 11.
"""

from fractions import Fraction
from math import lcm

from smtsearch import Field, Team, Term, Tournament, condorcet_or, where

ALIASES = ["NormalizedGeometricWinStrengthScore"]


def formula(
    t: Field,
    i: Team,
    divisor: Fraction = Fraction(14),
    base: Fraction = Fraction(2),
    own: Fraction = Fraction(2),
) -> Term:
    def simple_score(a: Team) -> Term:
        return base ** (t.wins(a) - (t.n - 2))

    def true_score(a: Team) -> Term:
        return own * simple_score(a) + t.sum(lambda b: where(t.beats(a, b), simple_score(b), 0))

    return condorcet_or(t, i, true_score(i) / divisor + (1 - t.sum(true_score) / divisor) / t.n)


def lottery(
    t: Tournament, divisor: Fraction = Fraction(14), base: Fraction = Fraction(2), own: Fraction = Fraction(2)
) -> list[Fraction]:
    teams = range(t.n)
    if any(t.wins(i) == t.n - 1 for i in teams):
        return [Fraction(t.wins(i) == t.n - 1) for i in teams]
    simple = [base ** (t.wins(i) - (t.n - 2)) for i in teams]
    # Over a common denominator, the n² additions are of integers.
    unit = lcm(*(s.denominator for s in simple))
    whole = [int(s * unit) for s in simple]
    true = [own * simple[i] + Fraction(sum(whole[j] for j in teams if t.beats(i, j)), unit) for i in teams]
    spare = (1 - sum(true) / divisor) / t.n
    return [score / divisor + spare for score in true]
