"""Drive an engine over its shards, in rounds, so that the outcome does not depend on the workers."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from smtsearch.checking import cross_check
from smtsearch.checking.engine_choice import Plan
from smtsearch.checking.outcomes import Outcome
from smtsearch.core.errors import Disagreement, Mistraced, Undecided
from smtsearch.core.numbers import INF, Bound
from smtsearch.core.properties import LOTTERY, Property, least_bound
from smtsearch.core.results import Witness
from smtsearch.engines import engine_named
from smtsearch.engines.base import NOT_NEUTRAL, Tabulating
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.running.runner import Batch, Job, every, one
from smtsearch.running.workers import Unfinished

CUT_SHORT = "the search was cut short"


class ShardSearch:
    """Searches for one rule and one n."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._tabulated: list[Any] | None = None

    def search(
        self, prop: Property, engine: str, worst: bool = False, rounds: int | None = None
    ) -> Job[Outcome]:
        """The first violation in shard order or, with `worst`, the first that needs the largest bound."""
        source, n = self._plan.source, self._plan.n
        label = f"{source.name}, n = {n}, {prop.name}, on {engine}"
        best, unsearched, assumption, solver = Outcome(prop), None, None, None
        tabulating = isinstance(engine_named(engine), Tabulating)
        try:
            if tabulating and self._tabulated is None:
                pieces = [partial(_tabulate, source, n, engine, piece) for piece in range(self._plan.pieces)]
                self._tabulated = yield from every(f"{source.name}, n = {n}, evaluating", pieces)
            extra = [self._tabulated] if tabulating else []
            shards = yield from one(label, partial(_shards, source, n, prop, engine, *extra))
        except Undecided as error:
            return Outcome(prop, unsearched=str(error))

        def decisive(outcome: Outcome) -> bool:
            return outcome.witness is not None and outcome.value in (None, INF)

        for done in count():
            if not shards:
                break
            if done == rounds:
                unsearched = CUT_SHORT
                break
            target = prop if best.value is None else replace(prop, bound=best.value)
            tasks = [partial(_search, source, n, target, engine, shard, worst) for shard in shards]
            shards = []
            for reply in (
                yield Batch(label, tasks, lambda r: not isinstance(r, Unfinished) and decisive(r[0]))
            ):
                outcome, rest = (
                    (Outcome(prop, unsearched=reply.reason), ()) if isinstance(reply, Unfinished) else reply
                )
                if decisive(outcome):
                    return outcome
                if outcome.value is not None and (best.value is None or outcome.value > best.value):
                    best = outcome
                unsearched, assumption = unsearched or outcome.unsearched, assumption or outcome.assumption
                shards += rest
                solver = solver or outcome.solver
        return replace(best, unsearched=unsearched, assumption=assumption, solver=solver)


def witnessed(source: RuleSource, prop: Property, witness: Witness, value: Bound | None = None) -> Outcome:
    """The outcome for a witness that has been re-computed."""
    return Outcome(prop, witness, value, cross_check=cross_check.witness_method(load_rule(source), witness))


def _tabulate(source: RuleSource, n: int, name: str, piece: int) -> Any:
    engine = engine_named(name)
    assert isinstance(engine, Tabulating)
    return engine.tabulate(load_rule(source), n, piece)


def _shards(source: RuleSource, n: int, prop: Property, engine: str, *extra: Any) -> list[Any]:
    shards = engine_named(engine).shards(load_rule(source), n, prop, *extra)
    if not shards:
        raise Undecided("the engine found nothing to search")
    return shards


def _search(
    source: RuleSource, n: int, prop: Property, engine: str, shard: Any, worst: bool
) -> tuple[Outcome, tuple[Any, ...]]:
    rule = load_rule(source)
    finding = engine_named(engine).search(rule, n, prop, shard, worst)
    if finding.candidate is None:
        return Outcome(prop, assumption=finding.assumption, solver=finding.solver), finding.rest
    try:
        broken, witness = cross_check.confirm(rule, n, prop, finding.candidate)
        value = least_bound(prop.name, *witness.members()) if worst and broken != LOTTERY else None
        if value is not None and value != finding.value:
            raise Disagreement(
                f"The engine and the re-computed witness give different values of {prop.name}."
            )
    except Mistraced:
        raise
    except Disagreement:
        if finding.assumption is not None:
            raise Undecided(NOT_NEUTRAL) from None
        raise
    outcome = replace(witnessed(source, broken, witness, value), solver=finding.solver)
    return (
        outcome if value in (None, INF) else replace(outcome, assumption=finding.assumption)
    ), finding.rest
