"""Exact linear algebra for rules that are defined by equations."""

from collections.abc import Sequence
from fractions import Fraction


def solve_linear(matrix: Sequence[Sequence[int]], right: Sequence[int]) -> list[Fraction]:
    """The x with matrix · x = right, for a square integer matrix. ZeroDivisionError if it is singular.

    Bareiss's elimination: every division is exact, so the entries stay integers.
    """
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    previous = 1
    for column in range(len(rows)):
        at = next((r for r in range(column, len(rows)) if rows[r][0]), None)
        if at is None:
            raise ZeroDivisionError("the matrix is singular")
        rows[column], rows[at] = rows[at], rows[column]
        pivot, *tail = rows[column]
        for r, (lead, *rest) in enumerate(rows):
            if r != column:
                rows[r] = [(x * pivot - lead * y) // previous for x, y in zip(rest, tail, strict=True)]
        rows[column], previous = tail, pivot
    return [Fraction(row[0], previous) for row in rows]
