"""Z3, behind the one question that the search asks of it."""

from collections.abc import Callable, Iterable
from typing import Literal, TypeAlias

import z3

from smtsearch.core.errors import Undecided
from smtsearch.engines.edges.boolean import BooleanScript, NeedsArithmetic
from smtsearch.engines.edges.logic import Condition, Match
from smtsearch.engines.edges.script import Script

OPTIONS = {"ctrl_c": False, "relevancy": 0}
"""Ctrl-C belongs to the caller. Tracking relevancy costs more than it saves on these queries."""
MAX_BUDGET = 2**32 - 1
"""Z3's largest resource limit. A larger budget is no limit at all."""

Answer: TypeAlias = Callable[[Match], bool] | Literal["unsat", "unknown"]


class Solver:
    """A fresh Z3 context that holds some lemmas."""

    _RESOURCES_PER_WORK = 8

    def __init__(self, variables: Iterable[Match], lemmas: Iterable[Condition] = ()) -> None:
        self._context = z3.Context()
        self._z3, self._script = self._start(variables)
        for lemma in lemmas:
            self._script.require(lemma)
        self._pending = self._script.take()
        self._characters = self._resources = 0

    def _start(self, variables: Iterable[Match]) -> tuple[z3.Solver, Script]:
        solver = z3.SimpleSolver(ctx=self._context)
        solver.set(**OPTIONS)
        return solver, Script(variables)

    @property
    def work(self) -> int:
        """As in `Finding.work`, over all calls so far."""
        return self._characters // 2 + self._resources // self._RESOURCES_PER_WORK

    def solve(self, goal: Condition, budget: int) -> Answer:
        """A model of the goal, if there is one. After `unknown`, do not use this solver again."""
        try:
            self._read(self._pending)
            self._pending = ""
            return self._solve(goal, budget)
        except z3.Z3Exception as error:
            raise Undecided(f"Z3 failed: {str(error)[:200]}") from None

    def _solve(self, goal: Condition, budget: int) -> Answer:
        self._z3.push()
        with self._script.scope():
            self._script.require(goal)
        answer = self._check(budget)
        if answer != "unknown":
            self._z3.pop()
        return answer

    def _read(self, text: str) -> None:
        if text:
            self._z3.from_string(text)
            self._characters += len(text)

    def _check(self, budget: int) -> Answer:
        self._read(self._script.take())
        self._z3.set("rlimit", budget if budget <= MAX_BUDGET else 0)
        answer = self._z3.check()
        statistics = self._z3.statistics()
        if "rlimit count" in statistics.keys():  # noqa: SIM118
            self._resources = statistics.get_key_value("rlimit count")
        if answer == z3.unknown:
            if budget > MAX_BUDGET:
                raise Undecided(f"Z3 gave up: {self._z3.reason_unknown()}")
            return "unknown"
        if answer == z3.unsat:
            return "unsat"
        model = self._z3.model()
        return lambda match: z3.is_true(model.eval(z3.Bool(match.name, self._context), model_completion=True))


class BooleanSolver(Solver):
    """Z3's SAT solver, which is many times quicker where it applies. A goal with arithmetic is `unknown`.

    It keeps every goal, so each must imply those before it. Definitions are then written only once.
    """

    def _start(self, variables: Iterable[Match]) -> tuple[z3.Solver, Script]:
        solver = z3.Then("simplify", "sat", ctx=self._context).solver()
        solver.set(ctrl_c=False)
        return solver, BooleanScript(variables)

    def _solve(self, goal: Condition, budget: int) -> Answer:
        try:
            self._script.require(goal)
        except NeedsArithmetic:
            return "unknown"
        return self._check(budget)
