"""Deal the cases into shards, and search a shard within its budget."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

from smtsearch.core.errors import Disagreement
from smtsearch.core.numbers import INF, Bound
from smtsearch.core.properties import Property
from smtsearch.engines.base import Candidate, Finding
from smtsearch.engines.edges.cases import Case, refine, roots
from smtsearch.engines.edges.logic import FALSE, both
from smtsearch.engines.edges.query import Query, landau, needed_bound, variables
from smtsearch.language.nodes import Formula

FIRST_BUDGET = 1_000_000
"""In Z3's resource units, which do not depend on the machine or its load."""
PROBE_BUDGET = 100_000
"""For a case that can still be split, which usually beats solving it whole."""
BRANCHES = 8
"""Into how many cases, at least, a case is split when its budget runs out."""
CASES_PER_SHARD = 40
MAX_SHARDS = 32
FIRST_WORK, MOST_WORK = 150_000, 2_000_000


@dataclass(frozen=True)
class Shard:
    cases: tuple[Case, ...]
    budget: int
    """For each call of the solver."""
    floor: Bound | None = None
    """When the worst is sought: a bound that some manipulation is already known to need."""
    allowance: int = FIRST_WORK
    """The work after which it hands back the cases that are left."""


def first_shards(formula: Formula, n: int, prop: Property) -> list[Shard]:
    shards, whole = [], []
    for root in roots(formula, n, prop):
        if formula.neutral and len(root.members) <= 2:
            cases = sorted(refine(root, inf), key=lambda case: _promise(case, prop))
            shards += _deal(cases, FIRST_BUDGET)
        else:
            whole.append(root)
    return shards + _deal(whole, PROBE_BUDGET)


def _promise(case: Case, prop: Property) -> tuple[int, ...]:
    """The sort key that puts the likeliest cases first."""
    wins = [case.wins(at) for at in range(len(case.members))]
    if not prop.compares or (prop.name == "delta" and prop.bound == INF):
        return (sum(wins),)  # Only weak teams have no chance, or a negative one.
    return -wins[1], wins[0]  # A weak team makes its partner undefeated.


def _deal(cases: Sequence[Case], budget: int, floor: Bound | None = None) -> list[Shard]:
    """Like cards, so that the shards are equally hard and each starts with a likely case."""
    hands = min(MAX_SHARDS, -(-len(cases) // CASES_PER_SHARD))
    return [Shard(tuple(cases[at::hands]), budget, floor) for at in range(hands)]


def search_shard(formula: Formula, n: int, prop: Property, shard: Shard, worst: bool) -> Finding:
    from smtsearch.engines.edges.solver import Solver

    best: Candidate | None = None
    if shard.floor is not None and prop.bound is not None and shard.floor > prop.bound:
        prop = replace(prop, bound=shard.floor)
    solver, members, unsettled, called = None, None, [], None
    work, left = 0, list(reversed(shard.cases))
    while left and work < shard.allowance:
        case = left.pop()
        work += 30 * n * n
        query = Query(formula, n, case)
        symmetry = query.symmetry()
        while symmetry is not FALSE and (goal := both(symmetry, query.violation(prop))) is not FALSE:
            if solver is None or members != case.members:
                lemmas = (lemma for _, lemma in landau(case.outsiders))
                solver, members = Solver(variables(n, case), lemmas), case.members
            work -= solver.work
            answer, called = solver.solve(goal, shard.budget), "Z3"
            work += solver.work
            if answer == "unknown":
                solver = None
                unsettled.append(case)
            if isinstance(answer, str):
                break
            best = query.candidate(answer)
            if not worst or prop.bound is None:
                return Finding(query.tidied(best, prop), solver=called)
            value = needed_bound(formula, prop.name, best)
            if value == INF:
                return Finding(best, INF, solver=called)
            if value <= prop.bound:
                raise Disagreement(f"Z3's model {best.before} does not break the bound that it was asked to.")
            prop = replace(prop, bound=value)
    rest = _retry(unsettled, shard.budget, prop.bound if worst else None)
    if left:
        floor = prop.bound if worst else None
        rest = (Shard(tuple(reversed(left)), shard.budget, floor, min(4 * shard.allowance, MOST_WORK)), *rest)
    return Finding(best, prop.bound if best else None, rest, solver=called, work=work)


def _retry(cases: Sequence[Case], budget: int, floor: Bound | None) -> tuple[Shard, ...]:
    """Split each case further. The budget grows too, and faster where nothing is left to fix."""
    shards = []
    for case in cases:
        parts = refine(case, BRANCHES)
        shards += _deal(parts, budget * (2 if len(parts) > 1 else 8), floor)
    return tuple(shards)
