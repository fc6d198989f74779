"""`check` and `tight` at one n: settle `lottery`, search, and put every proof to the numeric side."""

from __future__ import annotations

import time
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from smtsearch.core.errors import Disagreement, Undecided
from smtsearch.core.numbers import INF, Bound
from smtsearch.core.properties import LEAST, LOTTERY, Property, least_bound
from smtsearch.core.results import CheckResult, TightResult, Witness
from smtsearch.engines.enumeration import NOT_NEUTRAL
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.running.runner import Job, one
from smtsearch.solving import numeric
from smtsearch.solving.choice import Plan
from smtsearch.solving.search import CUT_SHORT, Outcome, Searcher, witnessed

_JUST_BELOW = Fraction(1023, 1024)
_FIRST_ROUNDS = 2


class Examination:
    """The questions about one rule on n teams. They share the work of settling `lottery`."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._searcher = plan, Searcher(plan)
        self._lottery: Outcome | None = None

    def check(self, prop: Property) -> Job[CheckResult]:
        started = time.monotonic()
        outcome = yield from self._settle_lottery(briefly=prop != LOTTERY)
        if outcome.witness is None and prop != LOTTERY:
            outcome = yield from self._searcher.search(prop, self._plan.engines[prop])
        if outcome.witness is None and (outcome.gap is None or prop == LOTTERY):
            outcome = yield from self._conclude(replace(outcome, gap=None), prop)
        return check_result(outcome, **self._facts(prop, outcome, started))

    def tight(self, measure: Property) -> Job[TightResult]:
        """`measure` is the property at its least possible bound."""
        started = time.monotonic()
        outcome = yield from self._worst(measure)
        facts = self._facts(measure, outcome, started)
        facts.update(k=measure.k, witness=outcome.witness, cross_check=outcome.cross_check)
        if outcome.prop == LOTTERY and outcome.witness is not None:
            return TightResult(**facts, property="lottery", verdict="violated", reason=_fault(outcome))
        if outcome.gap is None:
            return TightResult(
                **facts, property=measure.name, value=outcome.value, assumption=outcome.assumption
            )
        return bracket(measure.name, outcome.value, outcome.gap, **facts)

    def _worst(self, measure: Property) -> Job[Outcome]:
        try:
            seed = yield from one(
                self._label, partial(_worst_surveyed, self._plan.source, self._plan.n, measure)
            )
        except Undecided as error:
            return Outcome(measure, gap=str(error))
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
            if found.gap is None and seed.value != start.bound:
                if found.assumption is None:
                    raise Disagreement(
                        f"The engine missed a manipulation of {seed.witness and seed.witness.before}."
                    )
                found = replace(found, gap=NOT_NEUTRAL)
            found = replace(seed, gap=None if seed.value == INF else found.gap, assumption=found.assumption)
        if found.gap is not None or found.value == INF:
            return found
        proof = yield from self._conclude(
            Outcome(measure, assumption=found.assumption), replace(measure, bound=found.value)
        )
        if proof.witness is not None:
            return proof if proof.prop == LOTTERY else replace(found, gap=NOT_NEUTRAL)
        cross_check = found.cross_check if proof.gap else f"the witness and {proof.cross_check}"
        return replace(found, gap=proof.gap, assumption=proof.assumption, cross_check=cross_check)

    def _settle_lottery(self, briefly: bool = False) -> Job[Outcome]:
        """A proof on `edges` may be long, so `briefly` only looks for a failure there."""
        engine = self._plan.lottery
        if engine is None:
            return Outcome(LOTTERY, gap="no engine takes it")
        if self._lottery is None or (self._lottery.gap == CUT_SHORT and not briefly):
            rounds = _FIRST_ROUNDS if briefly and engine == "edges" else None
            self._lottery = yield from self._searcher.search(LOTTERY, engine, rounds=rounds)
        return self._lottery

    def _conclude(self, outcome: Outcome, prop: Property) -> Job[Outcome]:
        """An engine has found no violation. That stands if the rule is a lottery and the survey agrees."""
        lottery = yield from self._settle_lottery()
        if lottery.witness is not None:
            return lottery
        assumption = outcome.assumption or lottery.assumption
        # Where something was assumed or left open, a violation in the survey contradicts no engine.
        excused = bool(assumption or lottery.gap)
        try:
            surveyed = yield from one(
                self._label, partial(put_to_survey, self._plan.source, self._plan.n, prop, excused)
            )
        except Undecided as error:
            return Outcome(prop, gap=str(error))
        if surveyed.witness is not None:
            return surveyed
        if lottery.gap is not None:
            return Outcome(
                prop, gap=lottery.gap if prop == LOTTERY else f"`lottery` is not settled: {lottery.gap}"
            )
        return replace(surveyed, assumption=assumption)

    @property
    def _label(self) -> str:
        return f"{self._plan.source.name}, n = {self._plan.n}, cross-checking"

    def _facts(self, asked: Property, outcome: Outcome, started: float) -> dict[str, Any]:
        plan = self._plan
        by_lottery = outcome is self._lottery and plan.lottery
        return {
            "rule": plan.source.name,
            "params": plan.params,
            "n": plan.n,
            "engine": by_lottery or plan.engines[asked],
            "seconds": time.monotonic() - started,
        }


def check_result(outcome: Outcome, **facts: Any) -> CheckResult:
    facts |= {"property": outcome.prop, "cross_check": outcome.cross_check}
    if outcome.witness is not None:
        return CheckResult(**facts, verdict="violated", witness=outcome.witness, reason=_fault(outcome))
    if outcome.gap is not None:
        return CheckResult(**facts, verdict="unknown", reason=outcome.gap)
    return CheckResult(**facts, verdict="holds", assumption=outcome.assumption)


def bracket(measure: str, reached: Bound | None, reason: str, **facts: Any) -> TightResult:
    """A least bound that is not settled: at least what a witness reached, at most what any lottery meets."""
    lower, upper = LEAST[measure] if reached is None else reached, Fraction(1) if measure == "alpha" else INF
    return TightResult(**facts, property=measure, lower=lower, upper=upper, verdict="unknown", reason=reason)


def _fault(outcome: Outcome) -> str | None:
    assert outcome.witness is not None
    return (
        None
        if outcome.prop.compares
        else outcome.prop.fault(outcome.witness.before, outcome.witness.p_before)
    )


def put_to_survey(source: RuleSource, n: int, prop: Property, excused: bool) -> Outcome:
    """Try a property that an engine proved. A violation is a Disagreement unless the engine is excused."""
    survey = numeric.survey(load_rule(source), n, prop.k if prop.compares else 0)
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
    survey = numeric.survey(load_rule(source), n, measure.k)
    fault = survey.violation(LOTTERY)
    if fault is not None:
        return _recomputed(source, LOTTERY, fault)
    values = [least_bound(measure.name, *witness.members()) for witness in survey.manipulations]
    return _recomputed(source, measure, survey.manipulations[values.index(max(values))], max(values))


def _recomputed(source: RuleSource, prop: Property, witness: Witness, value: Bound | None = None) -> Outcome:
    for t in filter(None, (witness.before, witness.after)):
        numeric.compared_chances(load_rule(source), t)
    return witnessed(source, prop, witness, value)
