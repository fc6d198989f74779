"""From a model of the abstraction with tails, and an n, to a real tournament that resembles it.

It keeps the model's outsiders with few losses, and fills up with others in a pecking order. It is a guess.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import comb
from typing import Any, TypeAlias

from smtsearch.engines.base import Candidate
from smtsearch.reduction.algebra import Scalar
from smtsearch.reduction.obligations import Obligation
from smtsearch.reduction.profiles import Profiles
from smtsearch.reduction.tails import Tails

Model: TypeAlias = Mapping[Any, Scalar]


def real_guess(obligation: Obligation, space: Tails, model: Model, n: int) -> Candidate:
    inner, after, m = obligation.before, obligation.after, n - space.members
    counts = {group: model.get((at, 1, 0), 0) for at, group in enumerate(space.groups)}
    strong = [
        g for g, count in counts.items() if g.level < space.exact and not g.layer for _ in range(round(count))
    ]
    outsiders = sorted((g.level, g.beaten_by) for g in strong)[:m]
    filling = max((g for g in counts if g.level == space.exact), key=lambda g: (counts[g], g.beaten_by))
    surplus = sum(losses for losses, _ in outsiders) - comb(len(outsiders), 2)
    losses = list(range(len(outsiders), m))
    for turn in range(max(0, surplus) if losses else 0):
        losses[-1 - turn % len(losses)] -= 1
    outsiders += [(x, filling.beaten_by) for x in losses]
    profiles = Profiles(n, space.members)
    point: list[Scalar] = [0] * profiles.variables
    for lost, beaten_by in outsiders:
        point[beaten_by * m + min(m - 1, max(0, m - 1 - lost))] += 1
    t = profiles.tournament(point, inner)
    return Candidate(t, after and t.flip(inner.flipped_in(after)), tuple(range(inner.n)))
