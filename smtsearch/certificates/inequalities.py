"""The checker's own reading of the properties.

The inequalities repeat those of `core/properties.py` on purpose: a slip in one does not pass the other.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from smtsearch.core.axioms import FIXED_CHANCES
from smtsearch.core.errors import Rejected
from smtsearch.core.numbers import INF
from smtsearch.core.properties import Property
from smtsearch.core.tournament import Tournament


def margins(prop: Property, before: Sequence[Any], after: Sequence[Any]) -> list[tuple[Any, bool]]:
    """Amounts that are all > 0 (True) or ≥ 0 (False) exactly when a manipulation pays too much."""
    old: Any = sum(before)
    new: Any = sum(after)
    sacrifices = (was - now for was, now in zip(before, after, strict=True))
    match prop.name, prop.bound == INF:
        case "monotone", _:
            return [(0 - next(sacrifices), True)]
        case "alpha", _:
            return [(new - (old + prop.bound), True)]
        case "delta", False:
            return [(new - prop.bound * old, True)]
        case "delta", True:
            return [(new, True), (0 - old, False)]
        case "lambda", False:
            return [(new - (old + prop.bound * sacrifice + prop.slack), True) for sacrifice in sacrifices]
        case "lambda", True:
            return [(new - (old + prop.slack), True), *((0 - sacrifice, False) for sacrifice in sacrifices)]
    raise Rejected(f"{prop.name} is not an inequality on a coalition's chances")


def pays_too_much(
    prop: Property,
    t: Tournament,
    coalition: Sequence[int],
    before: Sequence[Fraction],
    after: Sequence[Fraction],
) -> bool:
    """Whether the coalition, by moving the chances on t from `before` to `after`, breaks the property."""
    members = sorted(coalition, key=lambda i: -sum(t.beats(i, j) for j in coalition))  # The thrower first.
    amounts = margins(prop, [before[i] for i in members], [after[i] for i in members])
    return all(amount > 0 if strict else amount >= 0 for amount, strict in amounts)


def attains(prop: Property, before: Sequence[Fraction], after: Sequence[Fraction]) -> bool:
    """For a finite bound: whether the members' chances move so that every smaller bound is broken."""
    old, new = sum(before), sum(after)
    unit = {
        "alpha": 1,
        "delta": old,
        "lambda": max(was - now for was, now in zip(before, after, strict=True)),
    }
    return new > old and new - (0 if prop.name == "delta" else old) == prop.bound * unit[prop.name]  # type: ignore[operator]


def breaks_axiom(axiom: str, t: Tournament, chances: Sequence[Fraction] | None) -> bool:
    if chances is None or min(chances) < 0 or sum(chances) != 1:
        return axiom == "lottery"
    return axiom in FIXED_CHANCES and any(chances[i] > 0 and denies(axiom, t, i) for i in range(t.n))


def denies(axiom: str, t: Tournament, team: int) -> bool:
    """Whether the axiom leaves the team no chance. One that is not spelled out here is read as declared."""
    match axiom:
        case "condorcet":
            return t.losses(team) > 0 and any(t.wins(other) == t.n - 1 for other in range(t.n))
        case "top-cycle":
            return team not in t.top_cycle
        case "condorcet-loser":
            return t.losses(team) == t.n - 1
        case "cover":
            return any(t.covers(other, team) for other in range(t.n))
    declared = FIXED_CHANCES[axiom]
    fixed = [other for other in range(t.n) if other != team] if declared.chance else [team]
    return any(any(declared.instances(t, other)) for other in fixed)
