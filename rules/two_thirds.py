"""A reconstruction: the undefeated team; else 2/3 of the maximal lottery, plus 1/(3n).

It was rebuilt from the claims of Schvartzman, Weinberg, Zlatin and Zuo 2020, of a rule that is k-SNM at
α = 2/3 for every k and is not monotone. Their own definition may differ.
"""

from fractions import Fraction

from smtsearch import Tournament, builtin

MAX_TEAMS = 50

MAXIMAL_LOTTERY = builtin("maximal-lottery")


def lottery(t: Tournament) -> list[Fraction]:
    if any(t.losses(i) == 0 for i in range(t.n)):
        return [Fraction(t.losses(i) == 0) for i in range(t.n)]
    return [Fraction(2, 3) * chance + Fraction(1, 3 * t.n) for chance in MAXIMAL_LOTTERY.lottery(t)]
