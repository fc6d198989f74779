"""Check a saved result of `check` or `tight`. docs/certificates.md lists what this trusts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from smtsearch.certificates.claims import claimed_property
from smtsearch.certificates.exhaustive import check_classes, check_labelled
from smtsearch.certificates.trees import check_trees
from smtsearch.certificates.witnesses import check_witness
from smtsearch.core.document import Document, field, fraction, typed
from smtsearch.core.errors import Rejected, Undecided
from smtsearch.core.numbers import INF, show
from smtsearch.core.properties import LOTTERY, MEASURES, SYMBOLS, Property
from smtsearch.language.catalogue import RuleSource, builtin_names, find_rule
from smtsearch.language.loading import load_rule
from smtsearch.language.rule import Rule, digest
from smtsearch.reduction.cases import Space
from smtsearch.reduction.obligations import Obligation, obligations, reason_against
from smtsearch.reduction.profiles import LARGEST_N, Profiles
from smtsearch.reduction.tails import tail_obligations

LARGEST_WITNESS = 2048
_MOST_EXACT = 64


def describe_result(document: Document) -> str:
    """The claim, in words."""
    params = ", ".join(f"{name}={show(fraction(x))}" for name, x in field(document, "params", dict).items())
    rule = field(document, "rule", str) + (f" ({params})" if params else "")
    teams = "any number of teams" if document.get("n") == "all" else f"{field(document, 'n', int)} teams"
    if _verdict(document) == "unknown":
        return f"{rule} is not settled for {field(document, 'property', str)} on {teams}"
    prop = _property(document)
    if _verdict(document) == "tight" and prop.bound is not None:
        return f"the least {SYMBOLS[prop.name]} of {rule} for k = {prop.k} on {teams} is {show(prop.bound)}"
    return f"{rule} is {'not ' if _verdict(document) == 'violated' else ''}{prop} on {teams}"


def check_result(document: Document, offered: Sequence[RuleSource]) -> str:
    """What was checked, in words. Rejected if the file is wrong; Undecided if it owns to no proof."""
    rule, verdict = _rule(document, offered), _verdict(document)
    if verdict == "unknown":
        raise Undecided("it records no answer")
    prop, checked = _property(document), []
    n = None if verdict == "holds" and document.get("n") == "all" else field(document, "n", int)
    if n is not None and not 2 <= n <= min(LARGEST_WITNESS, rule.max_teams or LARGEST_WITNESS):
        raise Rejected(f"n = {n} is outside the limits for this rule")
    if verdict != "holds" and n is not None:
        check_witness(rule, n, prop, field(document, "witness", dict), verdict == "tight")
        checked.append("the witness")
    if verdict == "holds" or (verdict == "tight" and prop.bound != INF):
        evidence = field(document, "evidence", dict)
        if evidence.get("type") == "none":
            raise Undecided(f"it holds no proof that can be checked: {field(evidence, 'why', str):.300}")
        checked.append(
            _check_all_n(rule, prop, evidence) if n is None else _check_proof(rule, n, prop, evidence)
        )
    return " and ".join(checked)


def _verdict(document: Document) -> str:
    """`holds`, `violated` or `unknown`; or `tight`, for an exact least bound."""
    if document.get("kind") == "tight" and "verdict" not in document and document.get("property") in MEASURES:
        return "tight"
    verdict = field(document, "verdict", str)
    if "value" in document or verdict not in ("holds", "violated", "unknown"):
        raise Rejected(f"{verdict!r:.40} is not a verdict that this result can have")
    return verdict


def _property(document: Document) -> Property:
    return claimed_property(document, "value" if _verdict(document) == "tight" else "bound")


def _rule(document: Document, offered: Sequence[RuleSource]) -> Rule:
    """A built-in rule, or one that the user passed. The file never chooses code to run beyond that."""
    name, stated = field(document, "rule", str), field(document, "digest", str)
    if field(document, "builtin", bool):
        if name not in builtin_names():
            raise Rejected(f"{name!r:.40} is not a built-in rule")
        offered = [find_rule(name)]
    elif not offered:
        raise Rejected(f"it is about a rule of your own, {name!r:.40}. Pass its file with --rule")
    # A file may have been renamed since, but it may not pass for a built-in rule.
    matching = [s for s in offered if digest(s) == stated and (s.name == name or name not in builtin_names())]
    if not matching:
        raise Rejected(f"it was made with other code for the rule {name!r:.40}: the digests differ")
    params = {key: fraction(text) for key, text in field(document, "params", dict).items()}
    rule = load_rule(replace(matching[0], params=tuple(params.items())))
    if rule.params != params:
        raise Rejected("it does not state every parameter of the rule")
    return rule


def _check_proof(rule: Rule, n: int, prop: Property, evidence: Document) -> str:
    kind = field(evidence, "type", str)
    if kind == "labelled":
        return check_labelled(rule, n, prop)
    if kind == "classes":
        return check_classes(rule, n, prop, field(evidence, "tournaments", list))
    if kind != "profile" or n > LARGEST_N:
        raise Rejected(f"evidence of type {kind!r:.40} proves nothing about {n} teams")

    def pairs(each: Property) -> list[tuple[Obligation, Space]]:
        reason = reason_against(rule.formula, each, n)
        if reason or rule.formula is None:
            raise Rejected(f"a proof over profiles does not apply: {reason}")
        return [(one, Profiles(n, one.before.n)) for one in obligations(rule.formula, each, n)]

    return f"a proof over profiles, in {_check_both(prop, pairs, evidence):,} cases"


def _check_all_n(rule: Rule, prop: Property, evidence: Document) -> str:
    formula, exact, least = rule.formula, field(evidence, "exact", int), field(evidence, "least", int)
    below = field(evidence, "below", list)
    if evidence.get("type") != "tails" or formula is None or not 1 <= exact <= _MOST_EXACT:
        raise Rejected("the evidence is not a proof for all n")
    if len(below) != least - 2:
        raise Rejected(f"it needs a proof for each n from 2 to {least - 1}, and has {len(below)}")
    try:
        cases = _check_both(prop, lambda each: tail_obligations(formula, each, exact, least), evidence)
    except Undecided as error:
        raise Rejected(f"a proof for all n does not apply: {error}") from None
    for n, proof in enumerate(below, 2):
        _check_proof(rule, n, prop, typed(proof, dict, "a proof for one n"))
    return f"a proof for every n ≥ {least}, in {cases:,} cases, and one for each smaller n"


def _check_both(
    prop: Property, pairs: Callable[[Property], Sequence[tuple[Obligation, Space]]], evidence: Document
) -> int:
    """Nothing holds of a rule that is not a lottery, so that is always part of the proof."""
    trees = field(evidence, "trees", dict)
    return sum(
        check_trees(each, pairs(each), field(trees, each.name, list))
        for each in dict.fromkeys([LOTTERY, prop])
    )
