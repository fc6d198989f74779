"""Uniform on the Banks set: the teams that head a pecking order which nobody can be put on top of."""

from fractions import Fraction

from smtsearch import Tournament


def lottery(t: Tournament) -> list[Fraction]:
    def can_be_closed(above: frozenset[int], below: frozenset[int]) -> bool:
        """`above` beat the whole pecking order so far, and `below` lose to all of it."""
        return not above or any(
            can_be_closed(
                frozenset(team for team in above if t.beats(team, last)),
                frozenset(team for team in below if t.beats(last, team)),
            )
            for last in below
        )

    def heads_one(head: int) -> bool:
        victims = frozenset(team for team in range(t.n) if t.beats(head, team))
        return can_be_closed(frozenset(range(t.n)) - victims - {head}, victims)

    chosen = [heads_one(team) for team in range(t.n)]
    return [Fraction(is_chosen, sum(chosen)) for is_chosen in chosen]
