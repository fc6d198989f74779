"""Branch and bound over profiles, in exact arithmetic.

A case is split until it settles every condition in the formula, then until its relaxation is refuted or has
a whole solution. Few cases get far: most are refuted for whole intervals of the members' wins at once.
Where splitting on fractional counts makes no headway, Z3 takes the case, with its cuts and integer reasoning.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import floor
from typing import NamedTuple

from smtsearch.core.errors import Undecided
from smtsearch.core.numbers import INF, Bound
from smtsearch.core.properties import Margin, Property, least_bound
from smtsearch.engines.base import Candidate, Finding
from smtsearch.engines.refutation import Step, Survivor, empty_step, refute, split_step
from smtsearch.engines.simplex import Tableau
from smtsearch.reduction.algebra import Polynomial, Ratio, Scalar, Value
from smtsearch.reduction.cases import Case, Interval, Split, raised
from smtsearch.reduction.obligations import Obligation
from smtsearch.reduction.profiles import Profiles
from smtsearch.reduction.relaxation import relax
from smtsearch.reduction.symbols import Form

Path = tuple[tuple[Form, int, bool], ...]
"""The splits that lead to a case, each with the side taken."""

_FIRST_BUDGET = 150
_PATIENCE = 6  # Splits on fractional counts, one below the other, before Z3 is asked.
_Z3_EFFORT = 300_000


class Shard(NamedTuple):
    obligation: int
    path: Path = ()
    budget: int = _FIRST_BUDGET
    """How many cases to visit before handing the rest back, for other workers to share."""


class Open(NamedTuple):
    """A case to visit. Its last split is not in the tableau yet."""

    path: Path
    case: Case
    tableau: Tableau
    roundings: int = 0


class Fractional(Split):
    """A split whose only purpose is to cut off a point that is not whole."""


class Violation(NamedTuple):
    point: list[Scalar]
    case: Case


def root(space: Profiles) -> tuple[Case, Tableau]:
    """The case that holds every profile."""
    case, tableau = Case(space), Tableau(range(space.m, space.variables))
    for name, row in case.rows().items():
        tableau.add(name, row)
    return case, tableau


class Tree:
    def __init__(self, obligation: Obligation, n: int, prop: Property, certified: bool = False) -> None:
        """A `certified` tree does without Z3, so that every leaf has multipliers."""
        self.obligation, self.prop, self._certified = obligation, prop, certified
        self.space = Profiles(n, obligation.before.n)
        self.stack: list[Open] = []

    def search(self, shard: Shard, worst: bool) -> Finding:
        finding = Finding()
        for visited, step in enumerate(self.steps(shard.path), 1):
            if isinstance(step, Violation):
                finding = Finding(self._candidate(step.point), self._value(step) if worst else None)
                if finding.value in (None, INF):
                    return finding
                self.prop = replace(self.prop, bound=finding.value)
            if visited >= shard.budget:
                break
        rest = (Shard(shard.obligation, path, 8 * shard.budget) for path, *_ in reversed(self.stack))
        return replace(finding, rest=tuple(rest))

    def steps(self, path: Path = ()) -> Iterator[Step | Violation]:
        """The proof of the case at `path`. After a violation its case is visited again, under `self.prop`."""
        case, tableau = root(self.space)
        for depth, turn in enumerate(path):
            if depth:
                tableau.add(f"split {depth - 1}", case.splits[-1])
            case = case.part(*turn)
        self.stack = [Open(path, case, tableau)]
        while self.stack:
            path, case, tableau, roundings = visiting = self.stack.pop()
            empty = tableau.add(f"split {len(path) - 1}", case.splits[-1]) if path else None
            try:
                step = empty_step(empty) if empty else self._settle(case, tableau, roundings)
            except Split as split:
                roundings += isinstance(split, Fractional)
                for above in (False, True):
                    turn = (split.form, split.at, above)
                    self.stack.append(Open((*path, turn), case.part(*turn), tableau.copy(), roundings))
                step = split_step(split)
            if isinstance(step, Violation):
                self.stack.append(visiting)
            yield step

    def _settle(self, case: Case, tableau: Tableau, roundings: int) -> Step | Violation:
        goals = self.obligation.goals(case, self.prop.margins)
        relaxed = [relax(case, goal) for goal in goals]
        outcome = refute(tableau, relaxed)
        if not isinstance(outcome, Survivor):
            return outcome
        point = self.space.completed(outcome.columns)
        spans = self._spans_at(point, [goal.value for goal in goals])
        levels = [case.range(goal.value, spans)[0] for goal in goals]
        unmet = [at for at, goal in enumerate(goals) if levels[at] < 0 or (goal.strict and levels[at] == 0)]
        if not unmet and all(x.denominator == 1 for x in point):
            return Violation(point, case)
        for at in unmet:
            if relaxed[at].cofactors:
                raise self._loosest(case, goals[at], relaxed[at].cofactors, spans)
        if not self._certified and roundings and roundings % _PATIENCE == 0:
            from smtsearch.engines.profile.query import decide

            with suppress(Undecided):
                model = decide(self.space, case, goals, _Z3_EFFORT)
                return {"unsat": "z3"} if model is None else Violation([*model], case)
        raise self._fractional(point) or self.space.narrowing(case, [s for r in relaxed for s in r.cofactors])

    def _spans_at(self, point: Sequence[Scalar], polynomials: Sequence[Polynomial]) -> dict[int, Interval]:
        spans = {}
        for number in {symbol for p in polynomials for monomial in p for symbol in monomial}:
            symbol = self.space.symbols[number]
            level = sum(c * point[variable] for variable, c in symbol.form if point[variable])
            spans[number] = (raised(symbol.base, floor(level)) if symbol.kind == "power" else level,) * 2
        return spans

    def _loosest(
        self, case: Case, goal: Margin[Polynomial], cofactors: list[int], at: dict[int, Interval]
    ) -> Split:
        """Halve the cofactor whose width lets the goal rise most."""
        exponent = self.space.symbols.exponent

        def rise(cofactor: int) -> Scalar:
            wide = {s: case.span(s) for s in cofactors if exponent(s) == exponent(cofactor)}
            ends = (
                case.range(goal.value, at | {s: (span[end],) * 2 for s, span in wide.items()})
                for end in (0, 1)
            )
            highest: Scalar = max(high for _, high in ends)
            return highest

        return self.space.narrowing(case, [max(cofactors, key=rise)])

    def _fractional(self, point: Sequence[Scalar]) -> Split | None:
        """A split that cuts the point off. Those on many counts at once say the most, so they come first."""
        groups = self.space.groups
        uneven = [at for at in range(len(groups)) if point[at].denominator != 1]
        levels = sorted({groups[at].level for at in uneven}, reverse=True)
        counted = [list(wins) for wins in self.space.outside_wins]
        counted += ([at for at, group in enumerate(groups) if group.level >= level] for level in levels)
        counted += ([at] for at in sorted(uneven, key=lambda at: -groups[at].level))
        for variables in counted:
            level = sum(point[at] for at in variables)
            if level.denominator != 1:
                return Fractional(tuple((at, 1) for at in variables), floor(level))
        return None

    def _candidate(self, point: Sequence[Scalar]) -> Candidate:
        inner, after = self.obligation.before, self.obligation.after
        t = self.space.tournament(point, inner)
        return (
            Candidate(t)
            if after is None
            else Candidate(t, t.flip(inner.flipped_in(after)), tuple(range(inner.n)))
        )

    def _value(self, violation: Violation) -> Bound:
        def at_point(x: Value) -> Fraction:
            if not isinstance(x, Ratio):
                return Fraction(x)
            parts = [x.top, *map(dict, x.bottom.elements())]
            spans = self._spans_at(violation.point, parts)
            level = Fraction(violation.case.range(x.top, spans)[0])
            for factor in parts[1:]:
                level /= violation.case.range(factor, spans)[0]
            return level

        try:
            chances = self.obligation.chances(violation.case)
        except ZeroDivisionError:
            return INF
        return least_bound(self.prop.name, *([at_point(x) for x in side] for side in chances))
