"""`check --n all`: a proof from some n on and the bounded engines below it; failing that, a witness."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from typing import Literal

from smtsearch.checking import cross_check
from smtsearch.checking.engine_choice import Plan, plan
from smtsearch.checking.family_probe import probe
from smtsearch.checking.one_size import OneSize, put_to_survey
from smtsearch.checking.outcomes import Outcome, Run, check_result
from smtsearch.checking.shard_search import witnessed
from smtsearch.core.errors import InputError, Undecided
from smtsearch.core.properties import LOTTERY, Property
from smtsearch.core.results import CheckResult
from smtsearch.engines import ENGINES, engine_named
from smtsearch.engines.base import Proof, ProvingAllSizes
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.running.runner import Job, one

_SURVEYED_N = 40
_QUICK_FOR_ANY_RULE = 7


class AllSizes:
    """One question about every n. After a verdict of `holds`, `proof` is the proof that `prover` found."""

    def __init__(self, smallest: Plan, prop: Property, engine: str) -> None:
        self._source, self._params, self._prop, self._engine = smallest.source, smallest.params, prop, engine
        self._label = f"{smallest.source.name}, all n, {prop.name}"
        self._proved_up_to = 1
        self._assumption: str | None = None
        self.proof: Proof | None = None
        self.prover: str | None = None

    def check(self) -> Job[CheckResult]:
        started = time.monotonic()
        try:
            result = yield from self._decide()
        except Undecided as error:
            result = self._result(Outcome(self._prop, unsearched=str(error)))
        if result.verdict != "holds":
            self.proof = None
            result = replace(result, proved_up_to=self._proved_up_to, assumption=self._assumption)
        return replace(result, seconds=time.monotonic() - started)

    def _decide(self) -> Job[CheckResult]:
        source, prop, why = self._source, self._prop, ""
        quick = yield from one(self._label, partial(_largest_quick_size, source, prop, self._engine))
        attempts = yield from one(self._label, partial(_attempts, source, prop))
        for self.prover, least in attempts:
            # A proof needs these sizes anyway, and most false claims fail on one of them.
            if violation := (yield from self._sweep(min(least - 1, quick))):
                return violation
            try:
                self.proof = yield from one(self._label, partial(_prove, source, prop, self.prover, least))
                break
            except Undecided as error:
                why = str(error)
        if violation := (yield from self._sweep(self.proof.least - 1 if self.proof else quick)):
            return violation
        if self.proof is None:
            found = yield from one(self._label, partial(_probe, source, prop, self._proved_up_to))
            return self._result(found or Outcome(prop, unsearched=f"no proof for all n was found: {why}"))
        survey = yield from one(self._label, partial(put_to_survey, source, _SURVEYED_N, prop, False))
        words = f"each n below {self.proof.least} as usual; at n = {_SURVEYED_N}, {survey.cross_check}"
        return self._result(Outcome(prop, cross_check=words))

    def _sweep(self, last: int) -> Job[CheckResult | None]:
        """Prove each further n up to `last`, or give the first violation."""
        for n in range(self._proved_up_to + 1, last + 1):
            sized = yield from one(self._label, partial(_plan, self._source, n, self._prop, self._engine))
            result = yield from OneSize(sized).check(self._prop)
            if result.verdict == "violated":
                return result
            if result.verdict == "unknown":
                raise Undecided(f"{result.reason}, at n = {n}")
            self._proved_up_to, self._assumption = n, self._assumption or result.assumption
        return None

    def _result(self, outcome: Outcome) -> CheckResult:
        n: int | Literal["all"] = "all" if outcome.witness is None else outcome.witness.before.n
        return check_result(Run(self._source.name, self._params, n, "all-n"), outcome)


def _provers() -> dict[str, ProvingAllSizes]:
    engines = {name: engine_named(name) for name in ENGINES}
    return {name: engine for name, engine in engines.items() if isinstance(engine, ProvingAllSizes)}


def _attempts(source: RuleSource, prop: Property) -> list[tuple[str, int]]:
    """Each engine that may find a proof, with the n that it would start from."""
    rule = load_rule(source)
    return [
        (name, least) for name, engine in _provers().items() for least in engine.starting_sizes(rule, prop)
    ]


def _largest_quick_size(source: RuleSource, prop: Property, asked: str) -> int:
    """How far the engines get, one n at a time, in seconds rather than minutes."""
    rule = load_rule(source)
    allowed = [engine for name, engine in _provers().items() if asked in ("auto", name)]
    return max([_QUICK_FOR_ANY_RULE, *(engine.largest_quick_size(rule, prop) for engine in allowed)])


def _plan(source: RuleSource, n: int, prop: Property, engine: str) -> Plan:
    try:
        return plan(source, [n], [prop], engine)[0]
    except InputError:
        raise Undecided(f"the engine does not take n = {n}") from None


def _prove(source: RuleSource, prop: Property, prover: str, least: int) -> Proof:
    return _provers()[prover].prove_from(load_rule(source), prop, least)


def obligations_smt2(source: RuleSource, prop: Property, prover: str | None, proof: Proof | None) -> str:
    if prover is None or proof is None:
        raise Undecided("there is no proof for all n; give one n to export its query")
    return _provers()[prover].proof_smt2(load_rule(source), prop, proof)


def _probe(source: RuleSource, prop: Property, above: int) -> Outcome | None:
    rule = load_rule(source)
    for each in dict.fromkeys([prop, LOTTERY]):
        candidate = probe(rule, each, above)
        if candidate is not None:
            return witnessed(source, *cross_check.confirm(rule, candidate.before.n, each, candidate))
    return None
