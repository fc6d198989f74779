"""An exact simplex method that takes rows one at a time, and explains an infeasible one by multipliers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from math import gcd, lcm
from typing import Any

from smtsearch.reduction.cases import Row

Multipliers = dict[str, int]
"""By the rows' names. The rows so combined have no positive coefficient, and an impossible constant."""

_STALLS = 30  # Pivots without progress, after which Bland's rule takes over so that no cycle can last.


class Tableau:
    """A vertex of the rows added so far. Its variables are the columns, and one slack named for each row.

    A line [a₀, a₁, ..., constant, d] says: d · basic variable = Σ aᵢ · i-th free variable + constant.
    Lines are never changed in place, so copies can share them.
    """

    def __init__(self, columns: Iterable[Hashable]) -> None:
        self._free: list[Any] = list(columns)
        self._lines: dict[Any, list[int]] = {}
        self._order = {column: at for at, column in enumerate(self._free)}
        self._columns = len(self._free)

    def copy(self) -> Tableau:
        twin = Tableau(())
        twin._free, twin._lines = list(self._free), dict(self._lines)
        twin._order, twin._columns = self._order, self._columns
        return twin

    def point(self) -> dict[Any, Fraction | int]:
        """The columns that are not 0."""
        return {
            v: line[-2] // line[-1] if line[-2] % line[-1] == 0 else Fraction(line[-2], line[-1])
            for v, line in self._lines.items()
            if line[-2] and self._order[v] < self._columns
        }

    def add(self, name: str, row: Row) -> Multipliers | None:
        """Add a row, or refute it and leave it out. A strict row is kept as if it were not strict."""
        self._order.setdefault(name, len(self._order))
        line = self._expressed(row)
        for at, leaving in self._steps(line):
            if line[-2] >= row.strict:
                break
            limit = self._lines.get(leaving)
            if limit is None or (not row.strict and line[-2] * limit[at] <= limit[-2] * line[at]):
                self._lines[name] = line
                self._pivot(name, at, line)
                return None
            line[:] = self._pivot(leaving, at, line)
        refutation = self._refutation(name, row, line)
        if refutation is None:
            self._lines[name] = line
        return refutation

    def maximise(self, name: str, row: Row) -> Multipliers | None:
        """Move to where the row's left side is largest, and refute the row if it is not met even there."""
        line = self._expressed(row)
        for at, leaving in self._steps(line):
            if leaving is None:
                return None
            line[:] = self._pivot(leaving, at, line)
        return self._refutation(name, row, line)

    def _expressed(self, row: Row) -> list[int]:
        coefficients = dict(row.coefficients)
        basic = [(coefficients[v], line) for v, line in self._lines.items() if v in coefficients]
        d = lcm(*(line[-1] for _, line in basic))
        total = [d * coefficients.get(v, 0) for v in self._free] + [d * row.constant]
        for coefficient, line in basic:
            weight = coefficient * (d // line[-1])
            total = [x + weight * y if y else x for x, y in zip(total, line, strict=False)]
        return [*total, d]

    def _steps(self, line: list[int]) -> Iterator[tuple[int, Any]]:
        """While a free variable raises the line, which the caller updates: its place, and what limits it."""
        stalls, width = 0, len(self._free)
        while (steepest := max(line[:width], default=0)) > 0:
            at = line.index(steepest)
            if stalls > _STALLS:
                at = min((i for i in range(width) if line[i] > 0), key=lambda i: self._order[self._free[i]])
            leaving = self._first_to_vanish(at)
            stalls = 0 if leaving is None or self._lines[leaving][-2] else stalls + 1
            yield at, leaving

    def _first_to_vanish(self, at: int) -> Any:
        best, room, rate = None, 1, 0
        for v, line in self._lines.items():
            if line[at] < 0:
                sooner = room * -line[at] - line[-2] * rate
                if sooner > 0 or (sooner == 0 and self._order[v] < self._order[best]):
                    best, room, rate = v, line[-2], -line[at]
        return best

    def _pivot(self, leaving: Any, at: int, goal: list[int]) -> list[int]:
        old = self._lines.pop(leaving)
        sign = 1 if old[at] < 0 else -1
        new = [sign * x for x in old]
        new[at], new[-1] = -sign * old[-1], abs(old[at])
        d, entries = new[-1], [(i, y) for i, y in enumerate(new[:-1]) if y]

        def substituted(line: list[int]) -> list[int]:
            common = gcd(line[at], d)
            weight, scale = line[at] // common, d // common
            result = line.copy() if scale == 1 else [scale * x for x in line]
            result[at] = 0
            for i, y in entries:
                result[i] += weight * y
            common = 1 if result[-1] == 1 else gcd(result[-1], *result)
            return result if common == 1 else [x // common for x in result]

        self._lines = {v: substituted(line) if line[at] else line for v, line in self._lines.items()}
        self._lines[self._free[at]], self._free[at] = new, leaving
        return substituted(goal)

    def _refutation(self, name: str, row: Row, line: list[int]) -> Multipliers | None:
        if line[-2] > 0 or (line[-2] == 0 and not row.strict):
            return None
        slacks = ((v, a) for v, a in zip(self._free, line, strict=False) if self._order[v] >= self._columns)
        return {name: line[-1], **{v: -a for v, a in slacks if a}}
