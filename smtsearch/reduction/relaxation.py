"""From a polynomial inequality to linear ones, at least one of which every solution meets.

At most one symbol of each term stays linear. The others are *cofactors*, and `corners` replaces them
by their bounds: if the polynomial is positive, so is a corner. With every cofactor fixed, nothing is lost.
"""

from __future__ import annotations

from typing import NamedTuple

from smtsearch.core.properties import Margin
from smtsearch.reduction.algebra import Polynomial
from smtsearch.reduction.cases import Case, Row
from smtsearch.reduction.intervals import corners


class Relaxation(NamedTuple):
    alternatives: list[Row]
    cofactors: list[int]
    """If there are none, the inequality is equivalent to its one alternative, or has none and is false."""


def relax(case: Case, goal: Margin[Polynomial]) -> Relaxation:
    space, symbols = case.space, case.space.symbols
    polynomial = space.loosened(case, case.substituted(goal.value))
    demoted = set()
    for monomial in polynomial:
        ranked = sorted(monomial, key=lambda s: (space.rank(symbols[s]), symbols[s]))
        demoted |= {*ranked[:-1], *(s for s in ranked if not space.rank(symbols[s]))}
    cofactors = sorted(demoted, key=symbols.__getitem__)

    def possible(p: Polynomial) -> bool:
        return (
            case.evident(p) is not False if goal.strict else not case.evident({m: -c for m, c in p.items()})
        )

    pieces = list(filter(possible, [polynomial]))
    for symbol in cofactors:
        pieces = [
            corner
            for piece in pieces
            for corner in corners(piece, symbol, case.span(symbol))
            if possible(corner)
        ]
    return Relaxation(sorted({space.row(piece, goal.strict) for piece in pieces}), cofactors)
