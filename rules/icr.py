"""The undefeated team; else remove a uniformly random team, and repeat.

As compared by Pennock, Schvartzman and Xue 2024.
"""

from collections import Counter
from fractions import Fraction
from math import factorial

from smtsearch import Field, Team, Term, Tournament, condorcet_or, recursive

ALIASES = ["IterativeCondorcetRule", "IteratedCondorcetRule"]
MAX_TEAMS = 16


@recursive
def survives(t: Field, i: Team) -> Term:
    return condorcet_or(t, i, t.sum(lambda k: survives(t.without(k), i)) / t.n)


def formula(t: Field, i: Team) -> Term:
    return survives(t, i)


def lottery(t: Tournament) -> list[Fraction]:
    # Count the orders of removal under which each team wins.
    orders = [0] * t.n
    ways = Counter({tuple(range(t.n)): 1})
    while ways:
        earlier, ways = ways, Counter()
        for alive, count in earlier.items():
            undefeated = [i for i in alive if not any(t.beats(j, i) for j in alive)]
            if undefeated:
                orders[undefeated[0]] += count * factorial(len(alive))
            else:
                for at in range(len(alive)):
                    ways[alive[:at] + alive[at + 1 :]] += count
    return [Fraction(count, factorial(t.n)) for count in orders]
