"""The stationary law of the walk on the top cycle that moves to a random team that beats the current one.

As compared by Pennock, Schvartzman and Xue 2024.
"""

from fractions import Fraction

from smtsearch import Tournament, solve_linear

MAX_TEAMS = 60


def lottery(t: Tournament) -> list[Fraction]:
    top = sorted(t.top_cycle)
    if len(top) == 1:
        return [Fraction(i in top) for i in range(t.n)]
    # The walk leaves j along each of its losses at the same rate, flow[j]; what enters i leaves i.
    balance = [[-t.losses(i) if i == j else t.beats(i, j) for j in top] for i in top[1:]]
    flow = dict(
        zip(top, solve_linear([[t.losses(j) for j in top], *balance], [1] + [0] * len(balance)), strict=True)
    )
    return [flow.get(i, Fraction(0)) * t.losses(i) for i in range(t.n)]
