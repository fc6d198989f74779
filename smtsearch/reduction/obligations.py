"""The things to refute in order to prove a property: one for each way the coalition's own matches can go."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import permutations, product
from typing import Any, TypeAlias

from smtsearch.core.properties import Margin, Property
from smtsearch.core.tournament import Tournament
from smtsearch.language.axioms import Breach, breaches
from smtsearch.language.nodes import ONE, Formula, Node
from smtsearch.language.rewriting import count_matches
from smtsearch.reduction.algebra import Polynomial, Value, numerator, primitive
from smtsearch.reduction.cases import Case
from smtsearch.reduction.reading import Reading, obstacle

Inequality: TypeAlias = Callable[[Sequence[Any], Sequence[Any]], Sequence[tuple[Any, bool]]]
"""From the members' chances before and after to the margins, as `Property.margins`."""

MAX_K = 4


@dataclass(frozen=True)
class Obligation:
    """The members are teams 0, 1, ..., whose own matches go as `before` and then as `after`."""

    breach: Breach
    """Without `after`, how an axiom would be broken. With it, `excess` is the chance of `teams[0]`."""
    before: Tournament
    after: Tournament | None = None

    @property
    def terms(self) -> tuple[Node, Node]:
        return self.breach.premise, self.breach.excess

    def chances(self, case: Case) -> list[list[Value]]:
        """The members' chances before and after."""
        (team,), _, chance = self.breach
        sides = filter(None, (self.before, self.after))
        return [
            [case.simplified(Reading(case, inner).value(chance, {team: j})) for j in range(inner.n)]
            for inner in sides
        ]

    def goals(self, case: Case, inequality: Inequality) -> list[Margin[Polynomial]]:
        """Conditions that are all met exactly when a profile of the case is a violation. May raise Split."""
        teams, premise, excess = self.breach
        try:
            if self.after is None:
                reading, scope = Reading(case, self.before), {team: at for at, team in enumerate(teams)}
                met = reading.value(premise, {**scope})
                return [Margin(numerator(reading.value(excess, {**scope})) if met else {})]
            before, after = self.chances(case)
        except ZeroDivisionError:
            return []
        return [
            Margin({**primitive(numerator(margin))[1]}, strict)
            for margin, strict in _in_fixed_order(inequality, [*before, *after])
        ]


def _in_fixed_order(inequality: Inequality, chances: Sequence[Value]) -> Iterator[tuple[Value, bool]]:
    """The margins, rebuilt from their coefficients, as they are affine in the chances.

    Which denominators cancel depends on the order of the additions. This way the polynomial is the same
    however the inequality was written, so the checker's own reading gives the rows that the prover had.
    """
    k = len(chances) // 2
    units = ([Fraction(i == j) for j in range(2 * k)] for i in range(-1, 2 * k))
    for (constant, strict), *at_units in zip(*(inequality(x[:k], x[k:]) for x in units), strict=True):
        terms = (chance * (level - constant) for chance, (level, _) in zip(chances, at_units, strict=True))
        yield sum(terms) + constant, strict


def obligations(formula: Formula, prop: Property, n: int) -> list[Obligation]:
    """For a neutral formula, which may take any teams as its first ones."""
    if not prop.compares:
        return [
            Obligation(breach, inner)
            for breach in _breaches(prop.name, formula)
            for inner in (Tournament.every(len(breach.teams)) if breach.teams else [Tournament(())])
        ]
    (chance,) = _breaches(None, formula)
    return [Obligation(chance, *change) for size in range(2, min(prop.k, n) + 1) for change in _changes(size)]


def reason_against(formula: Formula | None, prop: Property, n: int) -> str | None:
    """Why the reduction does not apply, or None."""
    if formula is None:
        return "the rule has no `formula`"
    if min(prop.k, n) > MAX_K:
        return f"coalitions go up to k = {MAX_K}"
    for breach in _breaches(None if prop.compares else prop.name, formula):
        reason = obstacle(breach.premise, breach.teams) or obstacle(breach.excess, breach.teams)
        if reason:
            return reason if breach.teams else f"in the sum of the chances, {reason}"
    return None


@lru_cache(maxsize=16)
def _breaches(axiom: str | None, formula: Formula) -> list[Breach]:
    return (
        breaches(axiom, formula) if axiom else [Breach((formula.team,), ONE, count_matches(formula.chance))]
    )


@lru_cache
def _changes(size: int) -> list[tuple[Tournament, Tournament]]:
    """Every pair of different tournaments on the members, up to relabelling. In a pair, team 0 throws."""
    changes: list[tuple[Tournament, Tournament]] = []
    seen = set()
    for before, after in product(list(Tournament.every(size))[::-1], repeat=2):
        if before != after and (before, after) not in seen:
            changes.append((before, after))
            seen |= {(before.among(order), after.among(order)) for order in permutations(range(size))}
    return changes
