"""Z3, behind the one question that the search asks of it."""

from collections.abc import Callable, Iterable
from typing import Literal

import z3

from smtsearch.core.errors import Undecided
from smtsearch.engines.edges.logic import Condition, Match
from smtsearch.engines.edges.script import Script

OPTIONS = {"ctrl_c": False, "relevancy": 0}
"""Ctrl-C belongs to the caller. Tracking relevancy costs more than it saves on these queries."""
MAX_BUDGET = 2**32 - 1
"""Z3's largest resource limit. A larger budget is no limit at all."""


class Solver:
    """A fresh Z3 context that holds some lemmas."""

    def __init__(self, variables: Iterable[Match], lemmas: Iterable[Condition]) -> None:
        self._context = z3.Context()
        self._z3 = z3.SimpleSolver(ctx=self._context)
        self._z3.set(**OPTIONS)
        self._script = Script(variables)
        for lemma in lemmas:
            self._script.require(lemma)
        self._pending = self._script.take()
        self.work = 0
        """As in `Finding.work`, over all calls so far."""
        self._characters = 0

    def solve(self, goal: Condition, budget: int) -> Callable[[Match], bool] | Literal["unsat", "unknown"]:
        """A model of the goal, if there is one. After `unknown`, do not use this solver again."""
        try:
            return self._solve(goal, budget)
        except z3.Z3Exception as error:
            raise Undecided(f"Z3 failed: {str(error)[:200]}") from None

    def _solve(self, goal: Condition, budget: int) -> Callable[[Match], bool] | Literal["unsat", "unknown"]:
        if self._pending:
            self._z3.from_string(self._pending)
            self._pending = ""
        self._z3.push()
        with self._script.scope():
            self._script.require(goal)
        text = self._script.take()
        self._z3.from_string(text)
        self._characters += len(text)
        self._z3.set("rlimit", budget if budget <= MAX_BUDGET else 0)
        answer = self._z3.check()
        self.work = self._characters + self._z3.statistics().get_key_value("rlimit count") // 4
        if answer == z3.unknown:
            if budget > MAX_BUDGET:
                raise Undecided(f"Z3 gave up: {self._z3.reason_unknown()}")
            return "unknown"
        model = self._z3.model() if answer == z3.sat else None
        self._z3.pop()
        if model is None:
            return "unsat"
        return lambda match: z3.is_true(model.eval(z3.Bool(match.name, self._context), model_completion=True))
