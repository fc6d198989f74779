"""Drive an engine over its shards, in rounds, so that the outcome does not depend on the workers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

from smtsearch.core.errors import Disagreement, Undecided
from smtsearch.core.numbers import INF, Bound
from smtsearch.core.properties import LOTTERY, Property, least_bound
from smtsearch.core.results import Witness
from smtsearch.engines import enumeration
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.running.runner import Batch, Job, every, one
from smtsearch.running.workers import Unfinished
from smtsearch.solving import numeric
from smtsearch.solving.choice import Plan, engine_named

CUT_SHORT = "the search was cut short"


@dataclass(frozen=True)
class Outcome:
    """What a search found. The property is proved when there is neither a witness nor a gap."""

    prop: Property
    """The property that the witness breaks: the one asked about, or `lottery`."""
    witness: Witness | None = None
    value: Bound | None = None
    """When the worst was sought: the least bound that allows the witness."""
    gap: str | None = None
    """Why a part was left unsearched."""
    assumption: str | None = None
    cross_check: str = "nothing"


class Searcher:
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
        best, gap, assumption = Outcome(prop), None, None
        try:
            if engine == "enumerate" and self._tabulated is None:
                pieces = [partial(_tabulate, source, n, piece) for piece in range(self._plan.pieces)]
                self._tabulated = yield from every(f"{source.name}, n = {n}, evaluating", pieces)
            extra = [self._tabulated] if engine == "enumerate" else []
            shards = yield from one(label, partial(_shards, source, n, prop, engine, *extra))
        except Undecided as error:
            return Outcome(prop, gap=str(error))

        def decisive(outcome: Outcome) -> bool:
            return outcome.witness is not None and outcome.value in (None, INF)

        for done in count():
            if not shards:
                break
            if done == rounds:
                gap = CUT_SHORT
                break
            target = prop if best.value is None else replace(prop, bound=best.value)
            tasks = [partial(_search, source, n, target, engine, shard, worst) for shard in shards]
            shards = []
            for reply in (
                yield Batch(label, tasks, lambda r: not isinstance(r, Unfinished) and decisive(r[0]))
            ):
                outcome, rest = (
                    (Outcome(prop, gap=reply.reason), ()) if isinstance(reply, Unfinished) else reply
                )
                if decisive(outcome):
                    return outcome
                if outcome.value is not None and (best.value is None or outcome.value > best.value):
                    best = outcome
                gap, assumption = gap or outcome.gap, assumption or outcome.assumption
                shards += rest
        return replace(best, gap=gap, assumption=assumption)


def witnessed(source: RuleSource, prop: Property, witness: Witness, value: Bound | None = None) -> Outcome:
    """The outcome for a witness that has been re-computed."""
    what = (
        "the witness's chances" if witness.after is None else "adjacency, both lotteries and the inequality"
    )
    how = numeric.method(load_rule(source), witness.before.n)
    return Outcome(prop, witness, value, cross_check=f"{what}, {how}")


def _tabulate(source: RuleSource, n: int, piece: int) -> Any:
    return enumeration.tabulate(load_rule(source), n, piece)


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
        return Outcome(prop, assumption=finding.assumption), finding.rest
    try:
        broken, witness = numeric.confirm(rule, n, prop, finding.candidate)
        value = least_bound(prop.name, *witness.members()) if worst and broken != LOTTERY else None
        if value is not None and value != finding.value:
            raise Disagreement(
                f"The engine and the re-computed witness give different values of {prop.name}."
            )
    except Disagreement:
        if finding.assumption is not None:
            raise Undecided(enumeration.NOT_NEUTRAL) from None
        raise
    outcome = witnessed(source, broken, witness, value)
    return (
        outcome if value in (None, INF) else replace(outcome, assumption=finding.assumption)
    ), finding.rest
