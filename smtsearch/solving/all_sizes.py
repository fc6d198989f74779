"""`check --n all`: a proof from some n on and the bounded engines below it; failing that, a witness."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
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

ENGINE = "all-n"
_SURVEYED_N = 40


def check_all_sizes(
    source: RuleSource, params: Mapping[str, Fraction], prop: Property, engine: str
) -> Job[tuple[CheckResult, Proof | None]]:
    started, label = time.monotonic(), f"{source.name}, all n, {prop.name}"
    proved, proof, assumption = 1, None, None

    def result(outcome: Outcome, engine: str = ENGINE) -> CheckResult:
        n = "all" if outcome.witness is None else outcome.witness.before.n
        seconds = time.monotonic() - started
        made = check_result(outcome, rule=source.name, params=params, n=n, engine=engine, seconds=seconds)
        return made if made.verdict == "holds" else replace(made, proved_up_to=proved, assumption=assumption)

    try:
        proof, why = yield from one(label, partial(_prove, source, prop))
        for each in (yield from one(label, partial(_plans, source, prop, engine, proof and proof.least))):
            bounded = yield from Examination(each).check(prop)
            if bounded.verdict == "violated":
                return replace(bounded, seconds=time.monotonic() - started, proved_up_to=proved), None
            if bounded.verdict == "unknown":
                raise Undecided(f"{bounded.reason}, at n = {each.n}")
            proved, assumption = each.n, assumption or bounded.assumption
        if proof is None:
            found = yield from one(label, partial(_probe, source, prop, proved))
            return result(found or Outcome(prop, gap=f"no proof for all n was found: {why}")), None
        if proved < proof.least - 1:
            raise Undecided(
                f"it holds from n = {proof.least} on, but the engine does not take n = {proved + 1}"
            )
        survey = yield from one(label, partial(put_to_survey, source, _SURVEYED_N, prop, False))
    except Undecided as error:
        return result(Outcome(prop, gap=str(error))), None
    words = f"each n below {proof.least} as usual; at n = {_SURVEYED_N}, {survey.cross_check}"
    return result(Outcome(prop, cross_check=words)), proof


def _prove(source: RuleSource, prop: Property) -> tuple[Proof | None, str]:
    formula, why = load_rule(source).formula, "the rule has no `formula`"
    for exact, least in ATTEMPTS:
        try:
            return (None, why) if formula is None else (prove(formula, prop, exact, least), "")
        except Undecided as error:
            why = str(error)
    return None, why


def _plans(source: RuleSource, prop: Property, engine: str, proved_from: int | None) -> list[Plan]:
    """The sizes below the proof; or without one, as many as take seconds rather than minutes."""
    rule = load_rule(source)
    last = 7
    if (
        rule.formula
        and profile.is_quick(rule)
        and not profile.refusal(rule, 2, prop)
        and engine in ("auto", "profile")
    ):
        last = 16 if rule.formula.operations & {"top", "max"} or prop.k > 2 else 24
    plans = plan(source, [2], [prop], engine)
    for n in range(3, proved_from or last + 1):
        try:
            plans += plan(source, [n], [prop], engine)
        except InputError:
            break
    return plans


def _probe(source: RuleSource, prop: Property, above: int) -> Outcome | None:
    rule = load_rule(source)
    for each in dict.fromkeys([prop, LOTTERY]):
        candidate = probe(rule, each, above)
        if candidate is not None:
            return witnessed(source, *numeric.confirm(rule, candidate.before.n, each, candidate))
    return None
