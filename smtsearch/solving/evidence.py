"""Make what `verify` needs in order to check a result."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import gcd
from typing import Any, TypeVar

from smtsearch.core.document import MAX_DIGITS, Document
from smtsearch.core.errors import Undecided
from smtsearch.core.numbers import show
from smtsearch.core.properties import LOTTERY, Property
from smtsearch.core.results import CheckResult, TightResult
from smtsearch.engines import enumeration, profile
from smtsearch.engines.refutation import Step
from smtsearch.engines.unbounded.prover import Proof
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.loading import load_rule
from smtsearch.language.rule import digest
from smtsearch.running.runner import Job, every, one

R = TypeVar("R", CheckResult, TightResult)

_MOST_STEPS = 100_000
_MOST_STEPS_BEFORE_CLASSES = 4000  # Where a list of classes will do instead, a long tree is not worth it.


def documented(source: RuleSource, result: R, proof: Proof | None = None) -> Job[tuple[R, Document]]:
    """The document to save, and the result with `unchecked` set if that holds no proof."""
    document = {"kind": "check" if isinstance(result, CheckResult) else "tight", **result.to_json()}
    del document["seconds"]  # So that the same question always gives the same bytes.
    document |= {"builtin": source.builtin, "digest": digest(source)}
    prop, label = result.proved(), f"{source.name}, n = {result.n}, making the certificate"
    try:
        if result.verdict == "unknown":
            raise Undecided("there is no answer")
        if prop is not None and proof is not None:
            below = yield from every(
                label, [partial(_evidence, source, n, prop) for n in range(2, proof.least)]
            )
            sizes = {"exact": proof.exact, "least": proof.least}
            document["evidence"] = {"type": "tails", **sizes, "trees": _written(proof.trees), "below": below}
        elif prop is not None and result.n != "all":
            document["evidence"] = yield from one(label, partial(_evidence, source, result.n, prop))
        if re.search(rf"(?<!\d)\d{{{MAX_DIGITS + 1}}}", json.dumps(document | {"witness": _numbers(result)})):
            raise Undecided(f"its numbers have more than the {MAX_DIGITS} digits that `verify` reads")
    except Undecided as error:
        document["evidence"] = {"type": "none", "why": str(error)}
        result = replace(result, unchecked=str(error))
    return result, document


def _numbers(result: CheckResult | TightResult) -> list[Any]:
    witness = result.witness.to_json() if result.witness else {}
    return [witness.get("p_before"), witness.get("p_after")]


def _evidence(source: RuleSource, n: int, prop: Property) -> Document:
    rule, needed = load_rule(source), dict.fromkeys([LOTTERY, prop])
    if enumeration.is_labelled(rule, n):
        return {"type": "labelled"}
    no_classes = enumeration.refusal(rule, n, prop)
    if rule.formula and not rule.formula.neutral:
        no_classes = "the formula can see team numbers"
    no_profile = next(filter(None, (profile.refusal(rule, n, each) for each in needed)), None)
    if no_profile is None:
        try:
            most = _MOST_STEPS if no_classes else _MOST_STEPS_BEFORE_CLASSES
            return {
                "type": "profile",
                "trees": _written({p: profile.prove(rule, n, p, most) for p in needed}),
            }
        except Undecided as error:
            no_profile = str(error)
    if no_classes:
        raise Undecided(
            f"neither a proof over profiles ({no_profile}) nor enumeration ({no_classes}) applies"
        )
    from smtsearch.engines.classes import classes

    return {"type": "classes", "tournaments": [f"{code:0{n * (n - 1) // 2}b}" for code in classes(n).codes]}


def _written(trees: Mapping[Property, list[list[Step]]]) -> Document:
    def multipliers(by_row: Mapping[str, int]) -> dict[str, str]:
        common = gcd(*by_row.values())
        return {name: show(y // common) for name, y in by_row.items()}

    def step(made: Step) -> Step:
        if "empty" in made:
            return {"empty": multipliers(made["empty"])}
        return made | {"each": list(map(multipliers, made["each"]))} if "each" in made else made

    return {prop.name: [list(map(step, tree)) for tree in each] for prop, each in trees.items()}
