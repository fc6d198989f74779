"""Canonical forms in plain Python: short enough to trust, and quick enough for n ≤ 9."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import product

from smtsearch.core.tournament import Tournament

CLASSES = {2: 1, 3: 2, 4: 4, 5: 12, 6: 56, 7: 456, 8: 6880, 9: 191536}
"""How many classes there are, for planning work. No proof relies on it: each list has its orbit count."""

LABELLED_N = 6
"""Up to here, a rule that can see team numbers is evaluated on every labelled tournament."""


def canonical(t: Tournament) -> tuple[Tournament, list[tuple[int, ...]]]:
    """The representative of t's class, and every `order` for which `t.among(order)` is it.

    There are |Aut(t)| such orders.
    """
    forms: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
    for order in _orders(t.rows, [list(range(t.n))]):
        forms.setdefault(t.among(order).rows, []).append(order)
    least = min(forms)
    return Tournament(least), forms[least]


_remembered = lru_cache(maxsize=1 << 15)(canonical)


def marked_class(before: Tournament, after: Tournament | None, coalition: Sequence[int]) -> Hashable:
    """Equal for two tournaments, or two manipulations, exactly when one is a relabelling of the other."""
    form, orders = _remembered(before)
    flipped = [] if after is None else before.flipped_in(after)
    marks = (
        (
            tuple(sorted(map(order.index, coalition))),
            tuple(sorted(tuple(map(order.index, m)) for m in flipped)),
        )
        for order in orders
    )
    return form, min(marks)


def _orders(rows: tuple[int, ...], cells: list[list[int]]) -> Iterator[tuple[int, ...]]:
    """Orders of the teams, picked without regard to their numbers, so that relabelling t relabels the set."""
    while len(cells) < len(rows):
        masks = [sum(1 << team for team in cell) for cell in cells]
        finer: list[list[int]] = []
        for cell in cells:
            if len(cell) == 1:
                finer.append(cell)
                continue
            by_record: dict[tuple[int, ...], list[int]] = {}
            for team in cell:
                by_record.setdefault(tuple((rows[team] & m).bit_count() for m in masks), []).append(team)
            finer += [by_record[record] for record in sorted(by_record, reverse=True)]
        if len(finer) == len(cells):
            at = next(i for i, cell in enumerate(cells) if len(cell) > 1)
            for first in cells[at]:
                rest = [team for team in cells[at] if team != first]
                yield from _orders(rows, [*cells[:at], [first], rest, *cells[at + 1 :]])
            return
        cells = finer
    yield tuple(cell[0] for cell in cells)


@cache
def representatives(n: int) -> tuple[Tournament, ...]:
    """The canonical form of every class on n teams, found by adding a team to each class on n − 1."""
    if n <= 1:
        return (Tournament((0,) * n),)
    found = set()
    for smaller, beaten in product(representatives(n - 1), range(1 << n - 1)):
        rows = [row | (~beaten >> i & 1) << n - 1 for i, row in enumerate(smaller.rows)]
        # Every class has a team with fewest wins, so adding only such teams misses none.
        if beaten.bit_count() <= min(row.bit_count() for row in rows):
            found.add(canonical(Tournament((*rows, beaten)))[0])
    return tuple(sorted(found, key=str))
