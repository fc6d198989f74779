"""Uniform on the teams that nobody covers. These are the kings, by another definition."""

from smtsearch import Field, Team, Term


def formula(t: Field, i: Team) -> Term:
    def stays(team: Team) -> Term:
        return t.all(lambda rival: ~t.covers(rival, team))

    return stays(i) / t.sum(stays)
