"""A uniformly random team among those with most wins."""

from fractions import Fraction

from smtsearch import Field, Team, Term, Tournament, where


def formula(t: Field, i: Team) -> Term:
    most = t.max(t.wins)
    return where(t.wins(i) == most, 1 / t.sum(lambda k: t.wins(k) == most), 0)


def lottery(t: Tournament) -> list[Fraction]:
    wins = [t.wins(i) for i in range(t.n)]
    most = max(wins)
    return [Fraction(w == most, wins.count(most)) for w in wins]
