"""Tournaments from Python: a Tournament, a NumPy matrix, a NetworkX digraph, or (winner, loser) pairs."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from smtsearch.core.errors import InputError
from smtsearch.core.tournament import Tournament
from smtsearch.formats.readers.crosstable import read_square
from smtsearch.formats.readers.round_robin import MAX_TEAMS, RoundRobin, assemble, ensure_size, numbered
from smtsearch.formats.readers.rows import MAX_ROWS, Row
from smtsearch.formats.text import printable, quoted


def read_object(source: Any) -> RoundRobin:
    if isinstance(source, Tournament):
        ensure_size(source.n)
        teams = range(source.n)
        return assemble(
            numbered(source.n), ((i, j, f"Row {i}") for i in teams for j in teams if source.beats(i, j))
        )
    if hasattr(source, "is_directed") and hasattr(source, "edges"):
        if not source.is_directed():
            raise InputError(
                "The graph is not directed. Use a DiGraph with an edge from each winner to the loser."
            )
        return _read_pairs(source.edges(), "Edge", source.nodes)
    if hasattr(source, "shape") and hasattr(source, "tolist"):
        shape = tuple(source.shape)
        if len(shape) != 2 or shape[0] != shape[1]:
            raise InputError(
                f"The matrix has the shape {shape}. Give a square one, "
                "with 1 where the row's team beats the column's."
            )
        ensure_size(shape[0])
        return _read_matrix(source.tolist())
    if isinstance(source, Mapping) or not isinstance(source, Iterable):
        raise InputError(
            f"A {type(source).__name__} is not a tournament. Give a string such as '100101', a path, "
            "an adjacency matrix, (winner, loser) pairs or a NetworkX digraph."
        )
    items = list(islice(source, MAX_ROWS))
    square = all(isinstance(item, list | tuple) and len(item) == len(items) for item in items)
    # Two pairs are never a whole tournament, so a 2 × 2 list of bits is a matrix.
    if square and (len(items) > 2 or all(x in (0, 1) for item in items for x in item)):
        return _read_matrix(items)
    return _read_pairs(items, "Pair")


def _read_matrix(matrix: Sequence[Sequence[object]]) -> RoundRobin:
    ensure_size(len(matrix))
    rows = [Row(i, [str(int(x) if isinstance(x, bool) else x) for x in row]) for i, row in enumerate(matrix)]
    return read_square(numbered(len(rows)), rows, "Row")


def _read_pairs(pairs: Iterable[Any], noun: str, teams: Iterable[Hashable] = ()) -> RoundRobin:
    number = {team: at for at, team in enumerate(islice(teams, MAX_TEAMS + 1))}
    results = []
    for at, pair in enumerate(pairs):
        try:
            if isinstance(pair, str | bytes | set | frozenset | Mapping):
                raise TypeError
            winner, loser = pair
            results.append(
                (
                    number.setdefault(winner, len(number)),
                    number.setdefault(loser, len(number)),
                    f"{noun} {at}",
                )
            )
        except (TypeError, ValueError):
            raise InputError(f"{noun} {at} is {printable(repr(pair), 40)}. Give (winner, loser).") from None
        if len(number) > MAX_TEAMS:
            ensure_size(len(number))
    names = [str(team) for team in number]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"Two different teams are both written {quoted(twice)}. Use one type for all names.")
    return assemble(names, results)
