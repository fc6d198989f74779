"""The summit of a tournament, and its shape: what is left of it when the teams' numbers are forgotten.

A leader is a team with 1 to `depth` losses. The summit is the leaders and their conquerors, who beat them.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from smtsearch.core.isomorphism import canonical
from smtsearch.core.tournament import Tournament

MAX_DEPTH = 4

LostTo = Mapping[int, frozenset[int]]
"""A summit: each leader's conquerors."""

Shape = tuple[frozenset[int], ...]
"""A summit in its canonical numbering: the conquerors of leaders 0, 1, …. Other teams follow the leaders."""


@dataclass(frozen=True)
class Form:
    """A summit as a renumbering of its shape. Two summits have one shape exactly when they are isomorphic."""

    shape: Shape
    teams: tuple[int, ...]
    """`teams[i]` is the summit's team that has the number i in the shape."""
    roles: tuple[int, ...]
    """`roles[i]` is the least number to which a symmetry of the shape takes i."""


class _Numbering(NamedTuple):
    beaten: list[list[int]]
    """For each team in order, the places of the leaders that it beat."""
    teams: list[int]


def summit_of(t: Tournament, depth: int) -> dict[int, frozenset[int]]:
    """The conquerors of each team with at most `depth` losses. An undefeated team is there, with none."""
    everyone = (1 << t.n) - 1
    return {
        team: frozenset(members(everyone ^ row ^ 1 << team))
        for team, row in enumerate(t.rows)
        if row.bit_count() >= t.n - 1 - depth
    }


def members(mask: int) -> Iterable[int]:
    """The places of the bits that are set, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def named_teams(lost_to: LostTo) -> list[int]:
    return sorted(set(lost_to).union(*lost_to.values()))


def form_of(lost_to: LostTo) -> Form:
    return _form_of(tuple(sorted(lost_to.items())))


@lru_cache(maxsize=1 << 16)
def _form_of(items: tuple[tuple[int, frozenset[int]], ...]) -> Form:
    if not items:
        return Form((), (), ())
    lost_to = dict(items)
    leaders = list(lost_to)
    others = [team for team in named_teams(lost_to) if team not in lost_to]
    rows = tuple(sum(1 << j for j, b in enumerate(leaders) if a in lost_to[b]) for a in leaders)
    numberings = []
    for order in _orders(rows):
        ranked = sorted((leaders[i] for i in order), key=lambda leader: len(lost_to[leader]))
        records = sorted(([i for i, b in enumerate(ranked) if a in lost_to[b]], a) for a in others)
        beaten = [[i for i, b in enumerate(ranked) if a in lost_to[b]] for a in ranked]
        numberings.append(_Numbering(beaten + [r for r, _ in records], ranked + [a for _, a in records]))
    best = min(numberings)
    number = {team: i for i, team in enumerate(best.teams)}
    # Teams that beat the same leaders, and are none themselves, can be swapped.
    twin = [i if i < len(leaders) else best.beaten.index(r, len(leaders)) for i, r in enumerate(best.beaten)]
    symmetric = [each.teams for each in numberings if each.beaten == best.beaten]
    return Form(
        tuple(frozenset(number[a] for a in lost_to[b]) for b in best.teams[: len(leaders)]),
        tuple(best.teams),
        tuple(min(twin[number[teams[i]]] for teams in symmetric) for i in range(len(number))),
    )


@lru_cache(maxsize=1 << 14)
def _orders(rows: tuple[int, ...]) -> list[tuple[int, ...]]:
    return canonical(Tournament(rows))[1]
