"""The unique optimal strategy of the zero-sum game in which each side picks a team, and they play."""

from fractions import Fraction

from smtsearch import Tournament

ALIASES = ["MaximalLotteries"]
MAX_TEAMS = 50


def lottery(t: Tournament) -> list[Fraction]:
    # A covered team is never played. With 2 added to every payoff the game is the linear program
    # "maximise Σ x, where no reply scores above 1", solved by the simplex method on integers.
    teams = [j for j in range(t.n) if not any(t.covers(i, j) for i in range(t.n))]
    m = len(teams)
    rows = [[2 + t.beats(i, j) - t.beats(j, i) for j in teams] + [1] for i in teams] + [[-1] * m + [0]]
    free, basic, scale = list(range(m)), list(range(m, 2 * m)), 1
    while improving := [c for c in range(m) if rows[m][c] < 0]:
        c = min(improving, key=free.__getitem__)  # Bland's rule, which never cycles.
        _, _, r = min((Fraction(row[m], row[c]), basic[r], r) for r, row in enumerate(rows[:m]) if row[c] > 0)
        pivot = rows[r]
        for at, row in enumerate(rows):
            if at != r:
                rows[at] = [(x * pivot[c] - row[c] * y) // scale for x, y in zip(row, pivot, strict=True)]
                rows[at][c] = -row[c]
        pivot[c], scale = scale, pivot[c]
        free[c], basic[r] = basic[r], free[c]
    weight = {teams[v]: row[m] for v, row in zip(basic, rows[:m], strict=True) if v < m}
    return [Fraction(weight.get(i, 0), rows[m][m]) for i in range(t.n)]
