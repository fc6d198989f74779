"""The `edges` engine: one Z3 boolean per match, and chances as exact rational terms."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import comb

from smtsearch.core.errors import InputError, Undecided
from smtsearch.core.properties import Property
from smtsearch.engines.base import Finding
from smtsearch.engines.edges.export import whole_query
from smtsearch.engines.edges.schedule import Shard, first_shards, search_shard
from smtsearch.language.rule import Rule

__all__ = ["LARGEST_N", "refusal", "search", "shards", "smt2"]

LARGEST_N = 24
LARGEST_N_WITH_SUBTOURNAMENTS = 8
MAX_COALITIONS = 5000


def refusal(rule: Rule, n: int, prop: Property) -> str | None:
    formula = rule.formula
    if formula is None:
        return f"The edges engine needs a formula, and {rule.name} has none. Use --engine enumerate."
    if n > LARGEST_N_WITH_SUBTOURNAMENTS and formula.operations & {"call", "subsets", "among"}:
        return (
            f"The formula of {rule.name} ranges over sub-tournaments, so the edges engine takes it up to "
            f"n = {LARGEST_N_WITH_SUBTOURNAMENTS}. Give a smaller --n."
        )
    if n > LARGEST_N:
        return f"The edges engine goes up to n = {LARGEST_N}. Give a smaller --n, or try --engine profile."
    coalitions = sum(comb(n, size) for size in range(2, min(prop.k, n) + 1))
    if prop.compares and not formula.neutral and coalitions > MAX_COALITIONS:
        return (
            f"{rule.name} sees team numbers, so all {coalitions:,} coalitions would need a search each, and "
            f"the edges engine takes {MAX_COALITIONS:,}. Give a smaller --k or --n."
        )
    return None


def shards(rule: Rule, n: int, prop: Property) -> list[Shard]:
    assert rule.formula is not None
    return first_shards(rule.formula, n, prop)


def search(rule: Rule, n: int, prop: Property, shard: Shard, worst: bool) -> Finding:
    assert rule.formula is not None
    with _bounded_depth():
        return search_shard(rule.formula, n, prop, shard, worst)


def smt2(rule: Rule, n: int, prop: Property) -> str:
    """The query as one standard SMT-LIB 2 script, satisfiable exactly when the property is violated."""
    if reason := refusal(rule, n, prop):
        raise InputError(reason)
    with _bounded_depth():
        return whole_query(rule, n, prop)


@contextmanager
def _bounded_depth() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise Undecided("the formula nests too deeply for the edges engine") from None
