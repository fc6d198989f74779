"""The jobs behind `check` and `tight`: each result, with its document and its query if they are wanted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from smtsearch.checking.engine_choice import Plan, plan, plan_onwards
from smtsearch.checking.one_size import OneSize
from smtsearch.checking.outcomes import Outcome, Run, check_result, tight_result
from smtsearch.core.errors import InputError, Undecided
from smtsearch.core.properties import LOTTERY, Property
from smtsearch.core.results import CheckResult, TightResult
from smtsearch.core.sizes import Onwards
from smtsearch.engines import ENGINES, engine_named
from smtsearch.engines.base import Exporting, Proof
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.language.rule import Rule
from smtsearch.running.runner import Job, Runner, one

if TYPE_CHECKING:
    from smtsearch.core.document import Document


class Answer(NamedTuple):
    result: CheckResult | TightResult
    asked: Property
    document: Document | None
    script: str | Undecided | None
    """The query in SMT-LIB 2, or why it could not be written."""


@dataclass(frozen=True)
class Request:
    """For `tight`, each property has its least possible bound."""

    tight: bool
    sources: Sequence[RuleSource]
    sizes: Sequence[int] | Onwards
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
        if isinstance(request.sizes, Onwards):
            jobs += [_on_all_sizes(request, plans[0], request.sizes, prop) for prop in request.props]
        else:
            jobs += [_on_one_size(request, each) for each in plans]
    return runner.run(jobs)


def _plans(request: Request, source: RuleSource) -> list[Plan]:
    rule = load_rule(source)
    if isinstance(request.sizes, Onwards):
        plans = [plan_onwards(source, request.sizes, request.props, request.engine)]
    else:
        plans = plan(source, request.sizes, request.props, request.engine)
    if (
        request.script
        and plans[-1].entries
        and not all(_exporter(rule, plans[-1], prop, prop) for prop in request.props)
    ):
        names = " or ".join(name for name in ENGINES if isinstance(engine_named(name), Exporting))
        raise InputError(f"--smt2 needs a formula that {names} takes at n = {plans[-1].n}. Drop --smt2.")
    return plans


def _on_one_size(request: Request, plan: Plan) -> Job[None]:
    questions = OneSize(plan, opening=not request.tight)
    for prop in request.props:
        result: CheckResult | TightResult
        if request.tight:
            result = yield from questions.tight(prop)
            script = yield from _script(request, partial(_query, plan, prop, result.proved()))
        else:
            # The query comes first, so that another solver can take over when time runs out here.
            script = yield from _script(request, partial(_query, plan, prop, prop))
            result = yield from questions.check(prop)
        if result.verdict == "violated" and result.property in (LOTTERY, "lottery") and prop != LOTTERY:
            script = yield from _script(request, partial(_query, plan, prop, LOTTERY))
        yield from _answer(request, plan.source, result, prop, script)


def _on_all_sizes(request: Request, plan: Plan, sizes: Onwards, prop: Property) -> Job[None]:
    from smtsearch.checking.all_sizes import AllSizes, obligations_smt2

    question = AllSizes(plan, sizes, prop, request.engine)
    result: CheckResult | TightResult = yield from question.tight() if request.tight else question.check()
    proof = question.proof
    script = yield from _script(request, partial(obligations_smt2, plan.source, prop, question.prover, proof))
    yield from _answer(request, plan.source, result, prop, script, proof)


def _unanswered(request: Request, source: RuleSource, reason: str) -> Job[None]:
    sizes: Sequence[int | str] = [str(request.sizes)] if isinstance(request.sizes, Onwards) else request.sizes
    for n in sizes:
        for prop in request.props:
            run, outcome = (
                Run(source.name, dict(source.params), n, request.engine),
                Outcome(prop, unsearched=reason),
            )
            result = tight_result(run, prop, outcome) if request.tight else check_result(run, outcome)
            yield from _answer(request, source, result, prop, Undecided(reason) if request.script else None)


def _answer(
    request: Request,
    source: RuleSource,
    result: CheckResult | TightResult,
    asked: Property,
    script: str | Undecided | None,
    proof: Proof | None = None,
) -> Job[None]:
    document = None
    if request.document:
        from smtsearch.checking.evidence import documented

        result, document = yield from documented(source, result, proof)
    yield Answer(result, asked, document, script)


def _script(request: Request, task: partial[str]) -> Job[str | Undecided | None]:
    try:
        return (yield from one("writing the query", task)) if request.script else None
    except Undecided as error:
        return error


def _exporter(rule: Rule, plan: Plan, asked: Property, prop: Property) -> Exporting | None:
    """The engine in use or, if that has no query, the first that can stand in for it."""
    for engine in map(engine_named, (*(entry.engine for entry in plan.entries[asked]), *ENGINES)):
        if engine.refusal(rule, plan.n, prop) is None and isinstance(engine, Exporting):
            return engine
    return None


def _query(plan: Plan, asked: Property, prop: Property | None) -> str:
    rule = load_rule(plan.source)
    if prop is None:
        raise Undecided("there is no finite bound to ask about")
    exporter = _exporter(rule, plan, asked, prop)
    if exporter is None:
        raise Undecided(f"no engine takes `{prop.name}` here")
    return exporter.smt2(rule, plan.n, prop)
