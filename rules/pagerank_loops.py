"""PageRank on the top cycle, with staying put as one more equally likely move.

As compared by Pennock, Schvartzman and Xue 2024.
"""

from fractions import Fraction

from smtsearch import Tournament, solve_linear

ALIASES = ["PageRankWithSelfLoops"]
MAX_TEAMS = 60


def lottery(t: Tournament) -> list[Fraction]:
    top = sorted(t.top_cycle)
    moves = [t.losses(i) + 1 for i in range(t.n)]
    # The walk takes each move from j at the same rate, flow[j]; the loop both enters and leaves j.
    balance = [[1 - moves[i] if i == j else t.beats(i, j) for j in top] for i in top[1:]]
    flow = dict(
        zip(top, solve_linear([[moves[j] for j in top], *balance], [1] + [0] * len(balance)), strict=True)
    )
    return [flow.get(i, Fraction(0)) * moves[i] for i in range(t.n)]
