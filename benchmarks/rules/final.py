"""The two teams with most wins play a final. Ties for those places are broken at random."""

from smtsearch import Field, Team, Term, binomial, where


def formula(t: Field, i: Team) -> Term:
    def leads(team: Team) -> Term:
        return t.wins(team) == t.max(t.wins)

    def follows(team: Team) -> Term:
        return t.wins(team) == t.max(lambda other: where(leads(other), -1, t.wins(other)))

    leaders_beaten = t.sum(lambda other: leads(other) & t.beats(i, other))
    followers_beaten = t.sum(lambda other: follows(other) & t.beats(i, other))
    among_leaders = leads(i) * leaders_beaten / binomial(t.sum(leads), 2)
    with_a_follower = (leads(i) * followers_beaten + follows(i) * leaders_beaten) / t.sum(follows)
    return where(t.sum(leads) == 1, with_a_follower, among_leaders)
