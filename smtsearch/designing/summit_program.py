"""From a question about every n, and a depth, to the linear program whose solutions are tables that meet it.

Each seat has the chance a + b/n. For a team outside the summit a is 0, and b is called c. Every inequality is
then affine in 1/n, so it holds at each n with room for its teams once it holds at the least and at 1/n = 0.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from smtsearch.classes.batches import Array
from smtsearch.classes.frames import shapes
from smtsearch.classes.seats import BEATEN, UNDEFEATED, Seat, families, seats
from smtsearch.core.designs import Question
from smtsearch.core.properties import Property
from smtsearch.core.summit_tables import SummitTable
from smtsearch.core.summits import form_of

_NOISE = 1e-7


class Row(NamedTuple):
    """Σ coefficient · unknown ≤ limit, or = limit."""

    terms: dict[int, Fraction]
    limit: Fraction
    equal: bool = False


class _Block(NamedTuple):
    """Inequalities Σ coefficient · chance ≤ limit that differ only in their seats."""

    seats: Array
    room: Array
    """The least n at which each must hold."""
    coefficients: Sequence[Fraction | int]
    limit: Fraction | None
    """None for the α that is sought."""


class Program:
    """Unknown 2s is the a of seat s, 2s + 1 is its b, and the last is α where that is sought.

    Every other bound of the question must be finite. With λ, only monotone tables are solutions.
    """

    def __init__(self, question: Question, depth: int) -> None:
        self.depth, self._question = depth, question
        numbers = seats(depth)
        self.alpha = 2 * (max(numbers.values()) + 1)
        self.teams = {
            shape: [numbers[Seat(shape, role)] for role in form_of(dict(enumerate(shape))).roles]
            for shape in shapes(depth)
        }
        """The seat of each team of each shape."""
        self.others = {shape: numbers[Seat(shape, None)] for shape in shapes(depth)}
        """The seat of every other team."""
        self._blocks = list(self._inequalities())
        self._row = cache(self._built_row)

    def lotteries(self) -> Iterator[Row]:
        """The rows that make the table a lottery."""
        one = Fraction(1)
        for unknown in (2 * BEATEN, 2 * BEATEN + 1, 2 * UNDEFEATED, 2 * UNDEFEATED + 1):
            yield Row({unknown: one}, Fraction(unknown == 2 * UNDEFEATED), equal=True)
        for shape, teams in self.teams.items():
            counts, c = {seat: Fraction(teams.count(seat)) for seat in teams}, 2 * self.others[shape] + 1
            yield Row({c - 1: one}, Fraction(0), equal=True)
            yield Row({2 * seat: count for seat, count in counts.items()} | {c: one}, one, equal=True)
            if teams:
                sum_of_b = {2 * seat + 1: count for seat, count in counts.items()}
                yield Row(sum_of_b | {c: Fraction(-len(teams))}, Fraction(0), equal=True)
            yield Row({c: -one}, Fraction(0))
            for seat in counts:
                yield Row({2 * seat: -one}, Fraction(0))
                room = max(len(teams), self._question.n)
                yield Row({2 * seat: Fraction(-room), 2 * seat + 1: -one}, Fraction(0))

    def even_spread(self) -> Iterator[Row]:
        """The rows that make each b equal to c: what the constants leave is spread over all teams evenly."""
        for shape, teams in self.teams.items():
            for seat in set(teams):
                terms = {2 * seat + 1: Fraction(1), 2 * self.others[shape] + 1: Fraction(-1)}
                yield Row(terms, Fraction(0), equal=True)

    def none_added(self) -> list[Array]:
        """A record, for `further_rows`, of the inequalities that one solver has."""
        return [np.zeros((2, len(block.room)), bool) for block in self._blocks]

    def further_rows(
        self, added: list[Array], ends: int, point: Array | None = None, most: int | None = None
    ) -> list[Row]:
        """The inequalities not yet added: all, or of each kind the `most` that the point breaks worst.

        With one end, only those at 1/n = 0.
        """
        rows = []
        for kind, (block, done) in enumerate(zip(self._blocks, added, strict=True)):
            for end in range(ends):
                wanted = np.flatnonzero(~done[end])
                if point is not None:
                    chances = point[2 * block.seats] + point[2 * block.seats + 1] * end / block.room[:, None]
                    limit = point[self.alpha] if block.limit is None else float(block.limit)
                    excess = chances @ np.array(block.coefficients, float) - limit
                    wanted = wanted[excess[wanted] > _NOISE]
                    wanted = wanted[np.argsort(-excess[wanted], kind="stable")[:most]]
                done[end, wanted] = True
                rows += [self._row(kind, at, end) for at in wanted.tolist()]
        return [row for row in rows if row.terms]

    def table(self, point: Sequence[Fraction]) -> SummitTable:
        rows = {
            shape: tuple((point[2 * seat], point[2 * seat + 1]) for seat in teams)
            for shape, teams in self.teams.items()
        }
        return SummitTable(self.depth, rows)

    def _built_row(self, kind: int, at: int, end: int) -> Row:
        """At the least n the row is multiplied by n, which keeps whole coefficients whole."""
        block = self._blocks[kind]
        scale = int(block.room[at]) if end else 1
        weights: dict[int, Fraction] = {}
        for seat, coefficient in zip(block.seats[at].tolist(), block.coefficients, strict=True):
            weights[seat] = weights[seat] + coefficient if seat in weights else Fraction(coefficient)
        terms = {2 * seat: weight * scale for seat, weight in weights.items() if weight}
        if end:
            terms |= {2 * seat + 1: weight for seat, weight in weights.items() if weight}
        if block.limit is None:
            return Row(terms | {self.alpha: Fraction(-scale)}, Fraction(0))
        return Row(terms, block.limit * scale)

    def _inequalities(self) -> Iterator[_Block]:
        question = self._question
        selfish = question.get("lambda")
        throws = [
            ((*before, *after), family.frame.named)
            for family in families(self.depth, 2)
            for before, after in (family.seats, (family.seats[1][::-1], family.seats[0][::-1]))
        ]
        if question.monotone or selfish is not None:
            yield self._block([(places[::2], room) for places, room in throws], [-1, 1], Fraction(0))
        if selfish is not None:
            # The thrower does not gain. So if the pair does, the greatest loss is the thrower's.
            assert isinstance(selfish.bound, Fraction)
            yield self._block(throws, [-1 - selfish.bound, -1, 1 + selfish.bound, 1], selfish.slack)
        for prop in (*question.properties, question.sought):
            if prop is not None and prop.name in ("delta", "alpha"):
                yield from (self._totals(prop, size) for size in range(2, prop.k + 1))

    def _totals(self, prop: Property, size: int) -> _Block:
        moves = [
            (before + after, family.frame.named)
            for family in families(self.depth, size)
            for before, after in permutations(dict.fromkeys(tuple(sorted(each)) for each in family.seats), 2)
        ]
        assert prop.bound is None or isinstance(prop.bound, Fraction)
        if prop.name == "alpha":
            return self._block(moves, [-1] * size + [1] * size, prop.bound)
        assert prop.bound is not None
        return self._block(moves, [-prop.bound] * size + [Fraction(1)] * size, Fraction(0))

    def _block(
        self,
        moves: list[tuple[tuple[int, ...], int]],
        coefficients: Sequence[Fraction | int],
        limit: Fraction | None,
    ) -> _Block:
        rooms: dict[tuple[int, ...], int] = {}
        for places, room in moves:
            rooms[places] = min(room, rooms.get(places, room))
        room_from_start = np.maximum(list(rooms.values()), self._question.n)
        return _Block(np.array(list(rooms)), room_from_start, coefficients, limit)
