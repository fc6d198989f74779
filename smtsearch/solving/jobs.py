"""The jobs behind `check` and `tight`: each result, with its document and its query if they are wanted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from smtsearch.core.errors import InputError, Undecided
from smtsearch.core.properties import LOTTERY, Property
from smtsearch.core.results import CheckResult, TightResult
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.language.rule import Rule
from smtsearch.running.runner import Job, Runner, one
from smtsearch.solving.bounded import Examination, bracket
from smtsearch.solving.choice import Plan, engine_named, plan

if TYPE_CHECKING:
    from smtsearch.core.document import Document
    from smtsearch.engines.unbounded.prover import Proof


class Answer(NamedTuple):
    result: Any
    asked: Property
    document: Document | None
    script: str | Undecided | None
    """The query in SMT-LIB 2, or why it could not be written."""


@dataclass(frozen=True)
class Request:
    """For `tight`, each property has its least possible bound."""

    tight: bool
    sources: Sequence[RuleSource]
    sizes: Sequence[int] | Literal["all"]
    props: Sequence[Property]
    engine: str
    document: bool
    script: bool


def answers(request: Request, runner: Runner) -> Iterator[Answer]:
    """By rule, then n, then property. Bad input anywhere in the request is raised before any search."""
    jobs: list[Job[None]] = []
    for source in request.sources:
        try:
            plans = runner.call(f"{source.name}, loading", partial(_plans, request, source))
        except Undecided as error:
            jobs.append(_unanswered(request, source, str(error)))
            continue
        if request.sizes == "all":
            jobs += [_on_all_sizes(request, plans[0], prop) for prop in request.props]
        else:
            jobs += [_on_one_size(request, each) for each in plans]
    return runner.run(jobs)


def _plans(request: Request, source: RuleSource) -> list[Plan]:
    rule = load_rule(source)
    plans = plan(source, [2, 3] if request.sizes == "all" else request.sizes, request.props, request.engine)
    if request.script and not all(_exporter(rule, plans[-1], prop, prop) for prop in request.props):
        raise InputError(
            f"--smt2 needs a formula that edges or profile takes at n = {plans[-1].n}. Drop --smt2."
        )
    return plans


def _on_one_size(request: Request, plan: Plan) -> Job[None]:
    examination = Examination(plan)
    for prop in request.props:
        result: CheckResult | TightResult
        if request.tight:
            result = yield from examination.tight(prop)
            script = yield from _script(request, partial(_query, plan, prop, result.proved()))
        else:
            # The query comes first, so that another solver can take over when time runs out here.
            script = yield from _script(request, partial(_query, plan, prop, prop))
            result = yield from examination.check(prop)
        if result.verdict == "violated" and result.property in (LOTTERY, "lottery") and prop != LOTTERY:
            script = yield from _script(request, partial(_query, plan, prop, LOTTERY))
        yield from _answer(request, plan.source, result, prop, script)


def _on_all_sizes(request: Request, plan: Plan, prop: Property) -> Job[None]:
    from smtsearch.solving.all_sizes import AllSizes

    question = AllSizes(plan, prop, request.engine)
    result, proof = (yield from question.check()), question.proof
    script = yield from _script(request, partial(_obligations, plan.source, prop, proof))
    yield from _answer(request, plan.source, result, prop, script, proof)


def _unanswered(request: Request, source: RuleSource, reason: str) -> Job[None]:
    for n in ["all"] if request.sizes == "all" else request.sizes:
        for prop in request.props:
            facts: dict[str, Any] = {"rule": source.name, "params": dict(source.params), "n": n}
            facts |= {"engine": request.engine, "seconds": 0.0}
            result: CheckResult | TightResult = CheckResult(
                **facts, property=prop, verdict="unknown", reason=reason
            )
            if request.tight:
                result = bracket(prop.name, None, reason, **facts, k=prop.k)
            yield from _answer(request, source, result, prop, Undecided(reason) if request.script else None)


def _answer(
    request: Request,
    source: RuleSource,
    result: Any,
    asked: Property,
    script: str | Undecided | None,
    proof: Proof | None = None,
) -> Job[None]:
    document = None
    if request.document:
        from smtsearch.solving.evidence import documented

        result, document = yield from documented(source, result, proof)
    yield Answer(result, asked, document, script)


def _script(request: Request, task: partial[str]) -> Job[str | Undecided | None]:
    try:
        return (yield from one("writing the query", task)) if request.script else None
    except Undecided as error:
        return error


def _exporter(rule: Rule, plan: Plan, asked: Property, prop: Property) -> Any:
    """The engine in use or, as enumeration has no query, one that stands in for it. None if there is none."""
    engines = (
        engine_named(name) for name in (plan.engines[asked], "edges", "profile") if name != "enumerate"
    )
    return next((engine for engine in engines if engine.refusal(rule, plan.n, prop) is None), None)


def _query(plan: Plan, asked: Property, prop: Property | None) -> str:
    rule = load_rule(plan.source)
    exporter = _exporter(rule, plan, asked, prop) if prop else None
    if exporter is None:
        raise Undecided(
            f"no engine takes `{prop.name}` here" if prop else "there is no finite bound to ask about"
        )
    script: str = exporter.smt2(rule, plan.n, prop)
    return script


def _obligations(source: RuleSource, prop: Property, proof: Proof | None) -> str:
    from smtsearch.engines.unbounded.export import smt2

    if proof is None:
        raise Undecided("there is no proof for all n; give one n to export its query")
    return smt2(load_rule(source), prop, proof)
