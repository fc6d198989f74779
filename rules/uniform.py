"""The undefeated team; else a uniformly random one."""

from fractions import Fraction

from smtsearch import Field, Team, Term, Tournament, condorcet_or


def formula(t: Field, i: Team) -> Term:
    return condorcet_or(t, i, 1 / t.n)


def lottery(t: Tournament) -> list[Fraction]:
    undefeated = [t.wins(i) == t.n - 1 for i in range(t.n)]
    return [Fraction(u) if any(undefeated) else Fraction(1, t.n) for u in undefeated]
