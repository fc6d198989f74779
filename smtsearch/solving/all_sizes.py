"""`check --n all`: a proof from some n on and the bounded engines below it; failing that, a witness."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial

from smtsearch.core.errors import InputError, Undecided
from smtsearch.core.properties import LOTTERY, Property
from smtsearch.core.results import CheckResult
from smtsearch.engines import profile
from smtsearch.engines.unbounded.prover import ATTEMPTS, Proof, prove
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.running.runner import Job, one
from smtsearch.solving import numeric
from smtsearch.solving.bounded import Examination, check_result, put_to_survey
from smtsearch.solving.choice import Plan, plan
from smtsearch.solving.probing import probe
from smtsearch.solving.search import Outcome, witnessed

_SURVEYED_N = 40


class AllSizes:
    """One question about every n. After a verdict of `holds`, `proof` is its proof."""

    def __init__(self, smallest: Plan, prop: Property, engine: str) -> None:
        self._source, self._params, self._prop, self._engine = smallest.source, smallest.params, prop, engine
        self._label = f"{smallest.source.name}, all n, {prop.name}"
        self._proved_up_to = 1
        self._assumption: str | None = None
        self.proof: Proof | None = None

    def check(self) -> Job[CheckResult]:
        started = time.monotonic()
        try:
            result = yield from self._decide()
        except Undecided as error:
            result = self._result(Outcome(self._prop, gap=str(error)))
        if result.verdict != "holds":
            self.proof = None
            result = replace(result, proved_up_to=self._proved_up_to, assumption=self._assumption)
        return replace(result, seconds=time.monotonic() - started)

    def _decide(self) -> Job[CheckResult]:
        source, prop, why = self._source, self._prop, ""
        quick = yield from one(self._label, partial(_largest_quick_size, source, prop, self._engine))
        for exact, least in ATTEMPTS:
            # A proof needs these sizes anyway, and most false claims fail on one of them.
            if violation := (yield from self._sweep(min(least - 1, quick))):
                return violation
            try:
                self.proof = yield from one(self._label, partial(_prove, source, prop, exact, least))
                break
            except Undecided as error:
                why = str(error)
        if violation := (yield from self._sweep(self.proof.least - 1 if self.proof else quick)):
            return violation
        if self.proof is None:
            found = yield from one(self._label, partial(_probe, source, prop, self._proved_up_to))
            return self._result(found or Outcome(prop, gap=f"no proof for all n was found: {why}"))
        survey = yield from one(self._label, partial(put_to_survey, source, _SURVEYED_N, prop, False))
        words = f"each n below {self.proof.least} as usual; at n = {_SURVEYED_N}, {survey.cross_check}"
        return self._result(Outcome(prop, cross_check=words))

    def _sweep(self, last: int) -> Job[CheckResult | None]:
        """Prove each further n up to `last`, or give the first violation."""
        for n in range(self._proved_up_to + 1, last + 1):
            sized = yield from one(self._label, partial(_plan, self._source, n, self._prop, self._engine))
            result = yield from Examination(sized).check(self._prop)
            if result.verdict == "violated":
                return result
            if result.verdict == "unknown":
                raise Undecided(f"{result.reason}, at n = {n}")
            self._proved_up_to, self._assumption = n, self._assumption or result.assumption
        return None

    def _result(self, outcome: Outcome) -> CheckResult:
        n = "all" if outcome.witness is None else outcome.witness.before.n
        return check_result(
            outcome, rule=self._source.name, params=self._params, n=n, engine="all-n", seconds=0
        )


def _largest_quick_size(source: RuleSource, prop: Property, engine: str) -> int:
    """How far the bounded engines get in seconds rather than minutes."""
    rule = load_rule(source)
    if (
        not rule.formula
        or not profile.is_quick(rule)
        or profile.refusal(rule, 8, prop)
        or engine in ("edges", "enumerate")
    ):
        return 7
    return 16 if profile.has_many_cases(rule, prop) else 24


def _plan(source: RuleSource, n: int, prop: Property, engine: str) -> Plan:
    try:
        return plan(source, [n], [prop], engine)[0]
    except InputError:
        raise Undecided(f"the engine does not take n = {n}") from None


def _prove(source: RuleSource, prop: Property, exact: int, least: int) -> Proof:
    formula = load_rule(source).formula
    if formula is None:
        raise Undecided("the rule has no `formula`")
    return prove(formula, prop, exact, least)


def _probe(source: RuleSource, prop: Property, above: int) -> Outcome | None:
    rule = load_rule(source)
    for each in dict.fromkeys([prop, LOTTERY]):
        candidate = probe(rule, each, above)
        if candidate is not None:
            return witnessed(source, *numeric.confirm(rule, candidate.before.n, each, candidate))
    return None
