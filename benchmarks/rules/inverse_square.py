"""The undefeated team; else chances in proportion to 1 / (1 + losses)²."""

from smtsearch import Field, Team, Term, condorcet_or


def formula(t: Field, i: Team) -> Term:
    def score(team: Team) -> Term:
        return 1 / (t.losses(team) + 1) ** 2

    return condorcet_or(t, i, score(i) / t.sum(score))
