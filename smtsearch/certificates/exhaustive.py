"""Check a claim by evaluating the rule on one tournament of each class, or on every labelled one."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import comb, factorial
from random import Random

from smtsearch.certificates.inequalities import breaks_axiom, pays_too_much
from smtsearch.core.document import tournament
from smtsearch.core.errors import Rejected
from smtsearch.core.families import hard_families
from smtsearch.core.isomorphism import canonical
from smtsearch.core.properties import Property
from smtsearch.core.results import Witness
from smtsearch.core.tournament import Tournament, count_manipulations
from smtsearch.language.axioms import breach_refusal
from smtsearch.language.comparison import STEPS, Comparison
from smtsearch.language.rule import Chances, Rule

LABELLED_N = 6
LARGEST_N = 9
MAX_MANIPULATIONS = 400_000_000


def spot_check(rule: Rule, n: int) -> None:
    """A proof about one definition is not passed if another, or the formula when run, plainly differs."""
    if rule.proofs_cover is not None or rule.formula is not None:
        comparison = Comparison(rule, STEPS // 4)
        for t in Tournament.every(n) if n <= 4 else hard_families(n):
            comparison.chances(t)


def check_labelled(rule: Rule, n: int, prop: Property) -> str:
    if n > LABELLED_N:
        raise Rejected(f"every labelled tournament can be tried only up to n = {LABELLED_N}")
    _ensure_feasible(2 ** comb(n, 2), n, prop)
    comparison = Comparison(rule, 5 * STEPS)
    table = {t: comparison.chances(t) for t in Tournament.every(n)}
    _try_everything(prop, table, table.__getitem__)
    return f"all {len(table):,} labelled tournaments"


def check_classes(rule: Rule, n: int, prop: Property, listed: list[object]) -> str:
    neutral = rule.is_neutral(n)
    if reason := breach_refusal(prop, n):
        raise Rejected(f"one tournament of each class does not settle it: {reason}")
    if n > LARGEST_N or (not neutral and (n <= LABELLED_N or rule.formula)):
        raise Rejected(f"one tournament of each class does not settle this rule on {n} teams")
    forms: dict[Tournament, None] = {}
    labelled = 0
    for text in listed:
        form, orders = canonical(tournament(text, n))
        if form in forms:
            raise Rejected(f"the class of {text} is listed twice")
        forms[form] = None
        labelled += factorial(n) // len(orders)
    if labelled != 2 ** comb(n, 2):
        raise Rejected(
            f"a class is missing: those listed hold {labelled:,} of {2 ** comb(n, 2):,} tournaments"
        )
    _ensure_feasible(len(forms), n, prop)
    comparison = Comparison(rule, 5 * STEPS)
    table = {form: comparison.chances(form) for form in forms}

    def look_up(t: Tournament) -> Chances:
        form, orders = canonical(t)
        chances = table[form]
        return chances and tuple(chances[orders[0].index(team)] for team in range(n))

    _try_everything(prop, table, look_up)
    rng = Random(n)
    for form, chances in table.items() if rule.lottery and (rule.formula or not rule.summit) else ():
        other = form.among(rng.sample(range(n), n))
        symmetric = chances and all(
            chances == tuple(chances[i] for i in order) for order in canonical(form)[1]
        )
        if not symmetric or rule.chances(other) != look_up(other):
            raise Rejected(f"the rule's lottery depends on team numbers, as relabelling {form} shows")
    if n <= 4:
        spot_check(rule, n)
    return f"all {len(table):,} classes" + ("" if neutral else ", and one relabelling of each")


def _ensure_feasible(tournaments: int, n: int, prop: Property) -> None:
    if tournaments * count_manipulations(n, prop.k) > MAX_MANIPULATIONS:
        raise Rejected(f"it would take more than {MAX_MANIPULATIONS:,} manipulations, which is the limit")


def _try_everything(
    prop: Property, starts: Iterable[Tournament], chances: Callable[[Tournament], Chances]
) -> None:
    for t in starts:
        for axiom in ("lottery", prop.name):
            if breaks_axiom(axiom, t, chances(t)):
                raise Rejected(f"the claim is false: the tournament {t} breaks `{axiom}`")
    if prop.source is not None:
        _try_condition(prop, starts, chances)
    for t in starts if prop.compares and prop.source is None else ():
        before = chances(t) or ()
        for coalition, other in t.manipulations(prop.k):
            if pays_too_much(prop, t, coalition, before, chances(other) or ()):
                raise Rejected(
                    f"the claim is false: teams {list(coalition)} break it by turning {t} into {other}"
                )


def _try_condition(
    prop: Property, starts: Iterable[Tournament], chances: Callable[[Tournament], Chances]
) -> None:
    from smtsearch.language.conditions import condition_of

    for t in starts:
        for other in [other for _, other in t.manipulations(2)] if prop.throws else [None]:
            teams = condition_of(prop).failure(
                Witness(t, chances(t), other, chances(other) if other else None)
            )
            if teams is not None:
                raise Rejected(f"the claim is false: the condition fails for the teams {teams} in {t}")
