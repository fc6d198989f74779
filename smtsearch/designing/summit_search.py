"""A question about every n and a depth go in. Out comes a table that the checker has passed, or None.

None means that floating point finds no table of that depth. That proves nothing about other rules. Of the
tables that would do, the search prefers small whole numbers over one small denominator. It runs in a worker.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from smtsearch.classes.batches import Array
from smtsearch.core.designs import DesignResult, Question
from smtsearch.core.numbers import Bound
from smtsearch.core.properties import LEAST
from smtsearch.core.summit_tables import SummitTable
from smtsearch.designing.confirmation import confirmed
from smtsearch.designing.jobs import WIDTH, simplest
from smtsearch.designing.summit_program import Program, Row
from smtsearch.designing.summit_solver import Solver

_CAPS = (Fraction(10), Fraction(1000))
"""Floats lose their way when a bound is huge or infinite. A table that meets one of these will do."""
_DENOMINATORS = (*range(3, 31, 3), 60, 120, 360)
_PRINTABLE_DEPTH = 2
_ROWS_A_ROUND = 4000


def table_for(question: Question, depth: int) -> DesignResult | None:
    """If a measure is sought, the result is about the question at the least bound that was found for it."""
    table = None
    if question.sought is not None:
        bound, table = _least_bound(question, depth)
        if bound is None:
            return None
        question = question.at(bound)
    if table is None or depth <= _PRINTABLE_DEPTH:
        tables = (_table(each, depth) for each in dict.fromkeys(_capped(question, cap) for cap in _CAPS))
        table = next(filter(None, tables), table)
    if table is None:
        return None
    evidence = {"rule": table.to_document()}
    return confirmed(DesignResult(question=question, verdict="exists", engine="summit", evidence=evidence))


def _capped(question: Question, cap: Fraction = _CAPS[-1]) -> Question:
    def capped(bound: Bound | None) -> Bound | None:
        return None if bound is None else min(bound, cap)

    properties = (replace(p, bound=capped(p.bound), slack=min(p.slack, cap)) for p in question.properties)
    return replace(question, properties=tuple(properties))


def _least_bound(question: Question, depth: int) -> tuple[Fraction | None, SummitTable | None]:
    """α is one more unknown. λ and δ multiply the unknowns, so they are closed in on."""
    assert question.sought is not None
    if question.sought.name == "alpha":
        program = Program(_capped(question), depth)
        solver = _solved(program, [Row({program.alpha: Fraction(-1)}, Fraction(0))], {program.alpha: 1})
        point = solver and solver.exact_point()
        return (point[program.alpha], program.table(point)) if point else (None, None)

    def met(bound: Fraction) -> bool:
        return _solved(Program(_capped(question.at(bound)), depth), [], {}) is not None

    low = LEAST[question.sought.name]
    high = next(filter(met, (low, low + 1, *_CAPS)), None)
    while high is not None and high - low > WIDTH and met(high - WIDTH):
        quarter = (min(high, 4 * low + 2) - low) / 4
        trial = simplest(low + quarter, low + 3 * quarter)
        low, high = (low, trial) if met(trial) else (trial, high)
    return high, None


def _table(question: Question, depth: int) -> SummitTable | None:
    program = Program(question, depth)
    for form in (list(program.even_spread()), []):
        if solver := _solved(program, form, {}):
            whole = _in_whole_numbers(program, form) if depth <= _PRINTABLE_DEPTH else None
            return program.table(whole or solver.exact_point())
    return None


def _solved(program: Program, form: list[Row], cost: Mapping[int, int]) -> Solver | None:
    """The solver at a point that meets every row. A row joins only once a point has broken it."""
    solver, added = Solver(program.alpha + 1, [*program.lotteries(), *form]), program.none_added()
    # The rows at 1/n = 0 have half of the unknowns, and most contradictions show among them.
    for ends in (1, 2):
        while True:
            point: Array | None = solver.run(cost)
            if point is None:
                return None
            if not (broken := program.further_rows(added, ends, point, _ROWS_A_ROUND)):
                break
            solver.add(broken)
    return solver


def _in_whole_numbers(program: Program, form: list[Row]) -> list[Fraction] | None:
    """A point with the first denominator that turns one up, and with little left to depend on n."""
    width, added = program.alpha + 1, program.none_added()
    at_limit = [*program.lotteries(), *program.further_rows(added, ends=1)]
    rows = [*at_limit, *program.further_rows(added, ends=2), *form]
    sum_of_b = {2 * seat + 1: len(program.teams[shape]) for shape, seat in program.others.items()}
    for denominator in _DENOMINATORS:
        if Solver(width, at_limit, denominator).run({}) is None:
            continue
        solver = Solver(width, rows, denominator)
        if solver.run(sum_of_b) is not None:
            point = solver.exact_point()
            return point if form else _with_small_b(program, rows, point, denominator)
    return None


def _with_small_b(
    program: Program, rows: list[Row], point: list[Fraction], denominator: int
) -> list[Fraction]:
    """Keep each a, and make Σ |b| least. One more unknown for each seat bounds its |b|."""
    counts = Counter(seat for teams in program.teams.values() for seat in teams)
    sizes = {seat: at for at, seat in enumerate(counts, len(point))}
    kept = [Row({2 * seat: Fraction(1)}, point[2 * seat], equal=True) for seat in counts]
    bounded = [
        Row({2 * seat + 1: Fraction(sign), size: Fraction(-1)}, Fraction(0))
        for seat, size in sizes.items()
        for sign in (1, -1)
    ]
    solver = Solver(len(point) + len(sizes), [*rows, *kept, *bounded], denominator)
    found = solver.run({size: counts[seat] for seat, size in sizes.items()})
    return point if found is None else solver.exact_point()
