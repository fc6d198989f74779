"""From a request to a plan for each n: which engine takes each property, and which settles `lottery`.

A request that no engine takes is refused here, before any search.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from smtsearch.checking.definitions import pieces_to_compare
from smtsearch.checking.outcomes import Run
from smtsearch.core.errors import InputError
from smtsearch.core.properties import LOTTERY, Property
from smtsearch.core.sizes import LARGEST_WITNESS, Onwards
from smtsearch.engines import ENGINES, engine_named
from smtsearch.engines.base import Tabulating
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.language.rule import Rule


@dataclass(frozen=True)
class Plan:
    """For one rule and one n: the engine for each property, and the one that settles `lottery` first."""

    source: RuleSource
    params: Mapping[str, Fraction]
    n: int
    engines: Mapping[Property, str]
    lottery: str | None
    pieces: int
    """How many tasks it takes to evaluate the rule, if one of the engines tabulates it."""
    untraced: Mapping[Property, str | None]
    proof_covers: str | None
    comparisons: int = 0
    """How many tasks it takes to compare the rule's definitions on every class; 0 if that is not done."""

    def run(self, asked: Property, engine: str, seconds: float) -> Run:
        untraced = self.untraced.get(asked)
        return Run(self.source.name, self.params, self.n, engine, seconds, None, untraced, self.proof_covers)


def plan(source: RuleSource, sizes: Sequence[int], props: Sequence[Property], engine: str) -> list[Plan]:
    """A plan for each n. Refuses the whole request if any part is out of reach."""
    rule = load_rule(source)
    plans = []
    for n in reversed(sizes):
        rule.ensure_defined(n)
        engines = {prop: _choose(rule, n, prop, engine) for prop in props}
        tabulating = next((name for name in engines.values() if _pieces(name, rule, n)), None)
        lottery = engines.get(LOTTERY) or tabulating or fastest(rule, n, LOTTERY)
        pieces = max(_pieces(name, rule, n) for name in (*engines.values(), lottery) if name)
        notes = _untraced(rule, props), rule.proofs_cover, pieces_to_compare(rule, n)
        plans.append(Plan(source, rule.params, n, engines, lottery, pieces, *notes))
    return plans[::-1]


def plan_onwards(source: RuleSource, sizes: Onwards, props: Sequence[Property], engine: str) -> Plan:
    """Where a question about every n starts. Engines are chosen later, for each n that needs one."""
    rule = load_rule(source)
    start = sizes.start or rule.min_teams
    for n in (start, start + 1):
        rule.ensure_defined(n)
    if start > LARGEST_WITNESS:
        raise InputError(f"--n {sizes} starts past the limit of {LARGEST_WITNESS:,} teams. Start lower.")
    for prop in props if engine != "auto" else ():
        _choose(rule, rule.min_teams + 1, prop, engine)
    return Plan(source, rule.params, start, {}, None, 0, _untraced(rule, props), rule.proofs_cover)


def _untraced(rule: Rule, props: Sequence[Property]) -> dict[Property, str | None]:
    found: dict[Property, str | None] = dict.fromkeys(props, rule.untraced)
    for prop in (prop for prop in props if prop.source is not None):
        from smtsearch.language.conditions import condition_of

        found[prop] = "; and ".join(filter(None, (rule.untraced, condition_of(prop).untraced))) or None
    return found


def fastest(rule: Rule, n: int, prop: Property) -> str | None:
    """The engine that is likely to be fastest among those that apply."""
    order = sorted(ENGINES, key=lambda name: engine_named(name).effort(rule, n, prop))
    return next((name for name in order if engine_named(name).refusal(rule, n, prop) is None), None)


def _pieces(name: str, rule: Rule, n: int) -> int:
    engine = engine_named(name)
    return engine.pieces(rule, n) if isinstance(engine, Tabulating) else 0


def _choose(rule: Rule, n: int, prop: Property, engine: str) -> str:
    if engine != "auto" and engine_named(engine).refusal(rule, n, prop) is None:
        return engine
    best = fastest(rule, n, prop)
    if best is not None and engine == "auto":
        return best
    if engine != "auto":
        cause = engine_named(engine).refusal(rule, n, prop)
        fix = f"Use --engine {best}." if best else "Give a smaller --n."
        raise InputError(f"--engine {engine} does not take {rule.name} at n = {n}: {cause}. {fix}")
    raise InputError(_out_of_reach(rule, n, prop))


def _out_of_reach(rule: Rule, n: int, prop: Property) -> str:
    farthest = max(ENGINES, key=lambda name: engine_named(name).LARGEST_N)
    sizes = range(min(n, engine_named(farthest).LARGEST_N), rule.min_teams - 1, -1)
    largest = next((m for m in sizes if fastest(rule, m, prop)), 2)
    message = f"The engines take {rule.name} up to n = {largest}"
    if prop.k > 2:
        message += f" for k = {prop.k}"
    message += f", not {n}"
    if obstacle := engine_named(farthest).refusal(rule, largest, prop):
        message += f"; {farthest} would go further, but {obstacle}"
    if rule.untraced:
        return f"{message}. Give a smaller --n, or mend what stopped the trace at {rule.untraced}."
    return f"{message}. Give a smaller --n."
