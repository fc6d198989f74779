"""A third for each team with one loss and a ninth for each with two. All teams share the rest."""

from fractions import Fraction

from smtsearch import Field, Team, Term, condorcet_or, where


def formula(t: Field, i: Team) -> Term:
    def prize(team: Team) -> Term:
        lesser = where(t.losses(team) == 2, Fraction(1, 9), 0)
        return where(t.losses(team) == 1, Fraction(1, 3), lesser)

    return condorcet_or(t, i, prize(i) + (1 - t.sum(prize)) / t.n)
