"""The undefeated team; else chances in proportion to wins²."""

from smtsearch import Field, Team, Term, condorcet_or


def formula(t: Field, i: Team) -> Term:
    total = t.sum(lambda team: t.wins(team) ** 2)
    return condorcet_or(t, i, t.wins(i) ** 2 / total)
