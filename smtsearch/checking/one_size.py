"""`check` and `tight` at one n: settle `lottery`, search, and put every proof to the numeric side."""

from __future__ import annotations

import time
from dataclasses import replace
from fractions import Fraction
from functools import partial

from smtsearch.checking import cross_check
from smtsearch.checking.definitions import compare_everywhere
from smtsearch.checking.engine_choice import Plan
from smtsearch.checking.outcomes import Outcome, Run, check_result, tight_result
from smtsearch.checking.shard_search import CUT_SHORT, ShardSearch, witnessed
from smtsearch.core.errors import Disagreement, Undecided
from smtsearch.core.numbers import INF, Bound
from smtsearch.core.properties import LEAST, LOTTERY, Property, least_bound
from smtsearch.core.results import CheckResult, TightResult, Witness
from smtsearch.engines import engine_named
from smtsearch.engines.base import NOT_NEUTRAL, Candidate
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.running.runner import Job, one

_JUST_BELOW = Fraction(1023, 1024)
_FIRST_ROUNDS = 2


class OneSize:
    """The questions about one rule on n teams. They share the work of settling `lottery`."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._searcher = plan, ShardSearch(plan)
        self._lottery: Outcome | None = None
        self._compared: str | None = None

    def check(self, prop: Property) -> Job[CheckResult]:
        started = time.monotonic()
        outcome = yield from self._settle_lottery(briefly=prop != LOTTERY)
        if outcome.witness is None and prop != LOTTERY:
            outcome = yield from self._searcher.search(prop, self._plan.engines[prop])
        if outcome.witness is None and (outcome.unsearched is None or prop == LOTTERY):
            outcome = yield from self._conclude(replace(outcome, unsearched=None), prop)
        return check_result(self._run(prop, outcome, started), outcome)

    def tight(self, measure: Property) -> Job[TightResult]:
        """`measure` is the property at its least possible bound."""
        started = time.monotonic()
        outcome = yield from self._worst(measure)
        return tight_result(self._run(measure, outcome, started), measure, outcome)

    def _worst(self, measure: Property) -> Job[Outcome]:
        try:
            seed = yield from one(
                self._label, partial(_worst_surveyed, self._plan.source, self._plan.n, measure)
            )
        except Undecided as error:
            return Outcome(measure, unsearched=str(error))
        if seed.value is None:
            return seed
        lottery = yield from self._settle_lottery()
        if lottery.witness is not None:
            return lottery
        # Starting just below the survey's worst makes the engine find that much by itself, or be caught out.
        start = replace(measure, bound=max(LEAST[measure.name], seed.value * _JUST_BELOW))
        found = yield from self._searcher.search(start, self._plan.engines[measure], worst=True)
        if found.prop == LOTTERY:
            return found
        if found.value is None or found.value < seed.value:
            if found.unsearched is None and seed.value != start.bound:
                if found.assumption is None:
                    raise Disagreement(
                        f"The engine missed a manipulation of {seed.witness and seed.witness.before}."
                    )
                found = replace(found, unsearched=NOT_NEUTRAL)
            found = replace(
                seed, unsearched=None if seed.value == INF else found.unsearched, assumption=found.assumption
            )
        if found.unsearched is not None or found.value == INF:
            return found
        proof = yield from self._conclude(
            Outcome(measure, assumption=found.assumption), replace(measure, bound=found.value)
        )
        if proof.witness is not None:
            return proof if proof.prop == LOTTERY else replace(found, unsearched=NOT_NEUTRAL)
        cross_check = found.cross_check if proof.unsearched else f"the witness and {proof.cross_check}"
        return replace(
            found, unsearched=proof.unsearched, assumption=proof.assumption, cross_check=cross_check
        )

    def _settle_lottery(self, briefly: bool = False) -> Job[Outcome]:
        """Where a proof may be long, `briefly` only looks for a failure."""
        engine = self._plan.lottery
        if engine is None:
            return Outcome(LOTTERY, unsearched="no engine takes it")
        if self._lottery is None or (self._lottery.unsearched == CUT_SHORT and not briefly):
            rounds = _FIRST_ROUNDS if briefly and engine_named(engine).SLOW_TO_PROVE else None
            self._lottery = yield from self._searcher.search(LOTTERY, engine, rounds=rounds)
        return self._lottery

    def _conclude(self, outcome: Outcome, prop: Property) -> Job[Outcome]:
        """An engine has found no violation. That stands if the rule is a lottery and the survey agrees."""
        lottery = yield from self._settle_lottery()
        if lottery.witness is not None:
            return lottery
        assumption = outcome.assumption or lottery.assumption
        # Where something was assumed or left open, a violation in the survey contradicts no engine.
        plan = self._plan
        excused = bool(assumption or lottery.unsearched)
        try:
            surveyed = yield from one(
                self._label, partial(put_to_survey, self._plan.source, self._plan.n, prop, excused)
            )
            if plan.comparisons and self._compared is None:
                self._compared = yield from compare_everywhere(
                    self._label, plan.source, plan.n, plan.comparisons
                )
        except Undecided as error:
            return Outcome(prop, unsearched=str(error))
        if self._compared is not None:
            words = f"{surveyed.cross_check}; the rule's two definitions agree on {self._compared}"
            surveyed = surveyed if surveyed.witness else replace(surveyed, cross_check=words)
        if surveyed.witness is not None:
            return surveyed
        if lottery.unsearched is not None:
            return Outcome(
                prop,
                unsearched=lottery.unsearched
                if prop == LOTTERY
                else f"`lottery` is not settled: {lottery.unsearched}",
            )
        return replace(surveyed, assumption=assumption, solver=outcome.solver)

    @property
    def _label(self) -> str:
        return f"{self._plan.source.name}, n = {self._plan.n}, cross-checking"

    def _run(self, asked: Property, outcome: Outcome, started: float) -> Run:
        plan, engine = self._plan, self._plan.engines[asked]
        if outcome is self._lottery and plan.lottery:
            engine = plan.lottery
        return plan.run(asked, engine, time.monotonic() - started)


def put_to_survey(source: RuleSource, n: int, prop: Property, excused: bool) -> Outcome:
    """Try a property that an engine proved. A violation is a Disagreement unless the engine is excused."""
    survey = cross_check.survey(load_rule(source), n, prop.k if prop.compares else 0)
    for each in (LOTTERY, prop):
        witness = survey.violation(each)
        if witness is not None and excused:
            return _recomputed(source, each, witness)
        if witness is not None:
            raise Disagreement(
                f"The engine says that {source.name} is {each}, but {witness.before!s:.200} shows otherwise."
            )
    return Outcome(prop, cross_check=survey.scope)


def _worst_surveyed(source: RuleSource, n: int, measure: Property) -> Outcome:
    survey = cross_check.survey(load_rule(source), n, measure.k)
    fault = survey.violation(LOTTERY)
    if fault is not None:
        return _recomputed(source, LOTTERY, fault)
    values = [least_bound(measure.name, *witness.members()) for witness in survey.manipulations]
    return _recomputed(source, measure, survey.manipulations[values.index(max(values))], max(values))


def _recomputed(source: RuleSource, prop: Property, witness: Witness, value: Bound | None = None) -> Outcome:
    candidate = Candidate(witness.before, witness.after, witness.coalition)
    cross_check.recomputed(load_rule(source), witness.before.n, prop, candidate)
    return witnessed(source, prop, witness, value)
