"""A violation goes in, and one comes out that has few upsets against a pecking order."""

from __future__ import annotations

from collections.abc import Callable
from itertools import accumulate, combinations

from smtsearch.core.tournament import Tournament
from smtsearch.engines.hunt.attempts import Attempt, by_wins
from smtsearch.engines.hunt.meter import Meter


def pecking_order(t: Tournament) -> list[int]:
    """The teams by wins, and then each moved to the place where it is in fewest upsets."""
    order = by_wins(t)
    for team in order * 2:
        now = order.index(team)
        order.remove(team)
        extra = [0, *accumulate(1 if t.beats(team, other) else -1 for other in order)]
        order.insert(now if extra[now] == min(extra) else extra.index(min(extra)), team)
    return order


def upsets(t: Tournament, order: list[int]) -> list[tuple[int, int]]:
    return [(high, low) for high, low in combinations(order, 2) if t.beats(low, high)]


def shrunk(attempt: Attempt, serves: Callable[[Attempt], bool], meter: Meter, steps: int) -> Attempt:
    """Undo upsets, many at a time and then fewer, while the attempt still `serves` and the steps last."""
    end, n = meter.steps + steps, attempt.t.n
    while meter.steps < end:
        start = attempt
        meter.steps += 8 * n * n
        left = upsets(attempt.t, pecking_order(attempt.t))[::-1]
        # Upsets among the other teams, and low in the order, are the least likely to matter.
        left.sort(key=lambda match: len({*match} & {*attempt.teams}))
        size = len(left)
        while size and meter.steps < end:
            at = 0
            while at < len(left) and meter.steps < end:
                meter.steps += 100 + 3 * size
                simpler = attempt._replace(t=attempt.t.flip(left[at : at + size]))
                if serves(simpler):
                    attempt = simpler
                    del left[at : at + size]
                else:
                    at += size
            size = min(size // 2, len(left))
        if attempt is start:
            break
    return attempt
