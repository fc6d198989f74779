"""The direct Z3 encoding: a boolean a match, scores by cases, real division, and no lemmas.

python textbook.py count|strength lambda|delta BOUND N      prints sat or unsat
"""

import sys
from fractions import Fraction
from typing import Any

import z3


def chances(rule: str, beats: list[list[Any]]) -> list[Any]:
    n = len(beats)
    wins = [z3.Sum([z3.If(won, 1, 0) for won in row]) for row in beats]
    by_wins = [z3.RealVal(Fraction(2) ** (w + 2 - n)) for w in range(n)]
    scores = [z3.Sum([z3.If(count == w, score, 0) for w, score in enumerate(by_wins)]) for count in wins]
    if rule == "strength":
        victims = [z3.Sum([z3.If(won, s, 0) for won, s in zip(row, scores, strict=True)]) for row in beats]
        scores = [2 * own + others for own, others in zip(scores, victims, strict=True)]
    total, undefeated = z3.Sum(scores), [count == n - 1 for count in wins]
    usual = [s / 14 + (1 - total / 14) / n if rule == "strength" else s / total for s in scores]
    return [z3.If(z3.Or(undefeated), z3.If(undefeated[i], z3.RealVal(1), 0), usual[i]) for i in range(n)]


def main(rule: str, measure: str, bound: str, teams: str) -> None:
    n = int(teams)
    beats = [[z3.BoolVal(False)] * n for _ in range(n)]
    for j in range(n):
        for i in range(j):
            beats[i][j] = z3.Bool(f"{i} beats {j}")
            beats[j][i] = z3.Not(beats[i][j])
    sides = []
    for thrown in (False, True):
        beats[0][1], beats[1][0] = z3.BoolVal(not thrown), z3.BoolVal(thrown)
        sides.append(chances(rule, beats)[:2])
    before, after = sides
    losses = [old - new for old, new in zip(before, after, strict=True)]
    sacrifice = z3.If(losses[0] > losses[1], *losses)
    limit = z3.RealVal(bound)
    solver = z3.Solver()
    solver.add(sum(after) > (limit * sum(before) if measure == "delta" else sum(before) + limit * sacrifice))
    print(solver.check())


if __name__ == "__main__":
    main(*sys.argv[1:])
