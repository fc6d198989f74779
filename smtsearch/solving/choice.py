"""Which engine takes which question."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from importlib import import_module

from smtsearch.core.errors import InputError
from smtsearch.core.properties import LOTTERY, Property
from smtsearch.engines import enumeration, profile
from smtsearch.engines.base import Engine
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.language.rule import Rule

ENGINES = {"edges": "edges", "profile": "profile", "enumerate": "enumeration"}
"""Each engine's package."""


def engine_named(name: str) -> Engine:
    return import_module(f"smtsearch.engines.{ENGINES[name]}")


@dataclass(frozen=True)
class Plan:
    """For one rule and one n: the engine for each property, and the one that settles `lottery` first."""

    source: RuleSource
    params: Mapping[str, Fraction]
    n: int
    engines: Mapping[Property, str]
    lottery: str | None
    pieces: int
    """How many tasks it takes to evaluate the rule for `enumerate`."""


def plan(source: RuleSource, sizes: Sequence[int], props: Sequence[Property], engine: str) -> list[Plan]:
    """A plan for each n. Refuses the whole request if any part is out of reach."""
    rule = load_rule(source)
    plans = []
    for n in reversed(sizes):
        if rule.only_n not in (None, n):
            raise InputError(f"{rule.name} is defined on {rule.only_n} teams only. Use --n {rule.only_n}.")
        engines = {prop: _choose(rule, n, prop, engine) for prop in props}
        # Once the rule has been evaluated on every class, `lottery` costs nothing more there.
        shared = "enumerate" if "enumerate" in engines.values() else None
        lottery = engines.get(LOTTERY) or shared or fastest(rule, n, LOTTERY)
        pieces = enumeration.pieces(rule, n) if "enumerate" in (shared, lottery) else 0
        plans.append(Plan(source, rule.params, n, engines, lottery, pieces))
    return plans[::-1]


def fastest(rule: Rule, n: int, prop: Property) -> str | None:
    """The engine that is likely to be fastest among those that apply."""
    if rule.formula is not None and not rule.formula.neutral and n > enumeration.LABELLED_N:
        order = ["edges", "enumerate"]  # Only `edges` covers such a rule without assuming anything.
    elif profile.is_quick(rule) and (n > (8 if prop.k == 2 else 7) or not profile.has_many_cases(rule, prop)):
        order = ["profile", "enumerate", "edges"]
    else:
        order = ["enumerate", "profile", "edges"]
    return next((name for name in order if engine_named(name).refusal(rule, n, prop) is None), None)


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
    largest = next((m for m in range(min(n, profile.LARGEST_N), 1, -1) if fastest(rule, m, prop)), 2)
    unreduced = profile.refusal(rule, largest, prop)
    raise InputError(
        f"The engines take {rule.name} up to n = {largest}{f' for k = {prop.k}' * (prop.k > 2)}, not {n}"
        f"{f'; profile would go further, but {unreduced}' * bool(unreduced)}. Give a smaller --n."
    )
