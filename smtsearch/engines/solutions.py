"""The top cycle and covering, on batches of tournaments as in `classes`."""

import numpy as np

from smtsearch.engines.classes import Array
from smtsearch.language.interpreter import teams_of


def in_top_cycle(rows: Array, field: int, team: int) -> Array:
    """Whether the team reaches every other of the field along a chain of wins."""
    teams = teams_of(field)
    reached = np.full(rows.shape[1], 1 << team, np.uint16)
    while True:
        earlier = reached
        for k in teams:
            reached = reached | (reached >> k & 1) * (rows[k] & field)
        if np.array_equal(reached, earlier):
            return np.equal(reached, field)


def top_cycles(rows: Array) -> Array:
    """By team and tournament: whether the team is in the top cycle."""
    return np.array([in_top_cycle(rows, (1 << len(rows)) - 1, team) for team in range(len(rows))])


def covered(rows: Array) -> Array:
    """By team and tournament: whether another team beats this one and everyone whom it beats."""
    return np.array([((rows >> j & 1 == 1) & (row & ~rows == 0)).any(axis=0) for j, row in enumerate(rows)])
