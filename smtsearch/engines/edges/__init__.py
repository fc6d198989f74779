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
        return "the rule has no `formula`"
    if n > LARGEST_N_WITH_SUBTOURNAMENTS and formula.operations & {"call", "subsets", "among"}:
        return f"it takes a formula with sub-tournaments up to n = {LARGEST_N_WITH_SUBTOURNAMENTS}"
    if n > LARGEST_N:
        return f"it goes up to n = {LARGEST_N}"
    coalitions = sum(comb(n, size) for size in range(2, min(prop.k, n) + 1))
    if prop.compares and not formula.neutral and coalitions > MAX_COALITIONS:
        return f"seeing team numbers makes {coalitions:,} coalitions, and it takes {MAX_COALITIONS:,}"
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
