"""The `enumerate` engine: evaluate the rule once per isomorphism class, and try every manipulation."""

from __future__ import annotations

from math import comb
from typing import TYPE_CHECKING, Any

from smtsearch.core.errors import Undecided
from smtsearch.core.isomorphism import CLASSES
from smtsearch.core.properties import Property
from smtsearch.core.tournament import count_manipulations
from smtsearch.engines.base import Finding
from smtsearch.language.rule import Rule

if TYPE_CHECKING:
    from smtsearch.engines.enumeration.table import Piece

LARGEST_N = 9
LABELLED_N = 6
"""Up to here, a rule that can see team numbers is evaluated on every labelled tournament."""

NOT_NEUTRAL = "the rule depends on team numbers, so one tournament of each class does not cover it"

_MAX_MANIPULATIONS = 400_000_000


def refusal(rule: Rule, n: int, prop: Property) -> str | None:
    if n > LARGEST_N:
        return f"it goes up to n = {LARGEST_N}"
    if count_manipulations(n, prop.k) * _size(rule, n) > _MAX_MANIPULATIONS:
        return f"k = {prop.k} gives more than its limit of {_MAX_MANIPULATIONS:,} manipulations at n = {n}"
    return None


def is_labelled(rule: Rule, n: int) -> bool:
    return n <= LABELLED_N and not (rule.formula and rule.formula.neutral)


def _size(rule: Rule, n: int) -> int:
    return 1 << comb(n, 2) if is_labelled(rule, n) else CLASSES[n]


def pieces(rule: Rule, n: int) -> int:
    """How many pieces the evaluation of the rule comes in. Different workers can `tabulate` them."""
    return 1 + _size(rule, n) // (16384 if rule.formula else 2048)


def tabulate(rule: Rule, n: int, piece: int) -> Piece:
    from smtsearch.engines.enumeration import table

    return table.tabulate(rule, n, is_labelled(rule, n), piece, pieces(rule, n))


def shards(rule: Rule, n: int, prop: Property, tabulated: list[Piece] | None = None) -> list[Any]:
    from smtsearch.engines.enumeration import scan, table

    tabulated = tabulated or [tabulate(rule, n, piece) for piece in range(pieces(rule, n))]
    return scan.shards(table.join(n, is_labelled(rule, n), tabulated), prop)


def search(rule: Rule, n: int, prop: Property, shard: Any, worst: bool) -> Finding:
    from smtsearch.engines.enumeration import scan

    if shard is None:
        raise Undecided(NOT_NEUTRAL)
    return scan.search(rule, prop, shard, worst)
