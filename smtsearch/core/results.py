"""What `check` and `tight` answer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from smtsearch.core.numbers import INF, Bound, show
from smtsearch.core.properties import Property
from smtsearch.core.tournament import Tournament

MAX_WITNESSES = 100_000
"""The most that one result lists."""


class Described:
    """Its `repr` is built from its JSON, since Python refuses to print a Fraction of over 4,300 digits."""

    def to_json(self) -> dict[str, Any]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={x!r}' for key, x in self.to_json().items())})"


@dataclass(frozen=True, repr=False)
class Witness(Described):
    """A manipulation, or one tournament that breaks an axiom, with every team's chances."""

    before: Tournament
    p_before: tuple[Fraction, ...] | None
    """None where the rule is undefined on `before`."""
    after: Tournament | None = None
    p_after: tuple[Fraction, ...] | None = None
    coalition: tuple[int, ...] = ()
    teams: tuple[int, ...] = ()
    """For a property of the user's: the arguments at which its condition fails."""

    def members(self) -> tuple[list[Fraction], list[Fraction]]:
        """The members' chances before and after. In a pair, the team that throws the match comes first."""
        assert self.p_before is not None and self.p_after is not None
        order = self.coalition
        if len(order) == 2 and self.before.beats(order[1], order[0]):
            order = order[::-1]
        return [self.p_before[i] for i in order], [self.p_after[i] for i in order]

    def to_json(self) -> dict[str, Any]:
        keys: dict[str, Any] = {"before": str(self.before)}
        if self.after is not None:
            keys |= {"after": str(self.after), "coalition": list(self.coalition)}
        keys["p_before"] = _shown(self.p_before)
        if self.after is not None:
            keys["p_after"] = _shown(self.p_after)
        if self.teams:
            keys["teams"] = list(self.teams)
        return keys


@dataclass(frozen=True, kw_only=True, repr=False)
class _Result(Described):
    rule: str
    params: Mapping[str, Fraction]
    n: int | str
    """The number of teams; or `all`, or such as `6..`."""
    engine: str
    seconds: float
    first_n: int | None = None
    """Where a question about every n starts, if that is past 2."""
    witness: Witness | None = None
    cross_check: str = "nothing"
    """What was re-computed numerically, in words."""
    assumption: str | None = None
    """What the answer takes on trust, if anything."""
    reason: str | None = None
    """Why the answer is `unknown`, or how the witness breaks an axiom."""
    solver: str | None = None
    """The solver that the engine called on, if any."""
    proof_covers: str | None = None
    """Where the rule is defined twice: the one definition that the proof is about."""
    untraced: str | None = None
    """Which line kept a formula or a property from being traced, and what to write for more reach."""
    saved: str | None = None
    """The file that the result was saved to."""
    unsaved: str | None = None
    """Why a file could not be written."""
    coq: str | None = None
    """The Coq file that states and proves the result."""
    unexported: str | None = None
    """Why the query could not be written as SMT-LIB."""
    unchecked: str | None = None
    """Why the saved file holds no proof that `verify` can check."""
    with_params: bool = field(default=False, compare=False)
    """Whether the user set parameters, so that the result in words states them."""

    def _json(self, **own: Any) -> dict[str, Any]:
        keys = {
            "rule": self.rule,
            "params": {name: show(value) for name, value in self.params.items()},
            "n": self.n,
            "first_n": self.first_n,
            **own,
            "witness": self.witness and self.witness.to_json(),
            "reason": self.reason,
            "assumption": self.assumption,
            "engine": self.engine,
            "solver": self.solver,
            "cross_check": self.cross_check,
            "proof_covers": self.proof_covers,
            "untraced": self.untraced,
            "saved": self.saved,
            "unsaved": self.unsaved,
            "coq": self.coq,
            "unchecked": self.unchecked,
            "unexported": self.unexported,
            "seconds": round(self.seconds, 3),
        }
        return {key: value for key, value in keys.items() if value is not None}


@dataclass(frozen=True, kw_only=True, repr=False)
class CheckResult(_Result):
    """Whether a rule has a property. Where it is no lottery, `property` says so, whatever was asked."""

    property: Property
    verdict: Literal["holds", "violated", "unknown"]
    proved_up_to: int | None = None
    """With `n="all"` and no proof for all: the property holds from the first n up to this many."""
    witnesses: tuple[Witness, ...] | None = None
    """If several were asked for: those found, no two the same up to relabelling."""
    witness_count: int | None = None
    """How many such there are in all, if they were counted."""

    def proved(self) -> Property | None:
        """What the result says holds, if anything."""
        return self.property if self.verdict == "holds" else None

    def to_json(self) -> dict[str, Any]:
        listed = None if self.witnesses is None else [witness.to_json() for witness in self.witnesses]
        return self._json(
            **self.property.to_json(),
            verdict=self.verdict,
            proved_up_to=self.proved_up_to,
            witnesses=listed,
            witness_count=self.witness_count,
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class TightResult(_Result):
    """The least bound that a rule meets: `value`, or `lower` and `upper` where that is not settled.

    `verdict` is `violated`, with `property` = `lottery`, where the rule is not a lottery.
    """

    property: str
    k: int
    value: Bound | None = None
    lower: Bound | None = None
    upper: Bound | None = None
    verdict: Literal["violated", "unknown"] | None = None
    attained: bool | None = None
    """For every n at once: whether some manipulation needs `value` itself, rather than approaching it."""

    def proved(self) -> Property | None:
        """What the result says holds, if anything."""
        return None if self.value in (None, INF) else Property(self.property, self.value, self.k)

    def to_json(self) -> dict[str, Any]:
        bounds = {"value": self.value, "lower": self.lower, "upper": self.upper}
        return self._json(
            property=self.property,
            k=None if self.property == "lottery" else self.k,
            verdict=self.verdict,
            **{key: show(value) for key, value in bounds.items() if value is not None},
            attained=self.attained,
        )


def _shown(chances: Sequence[Fraction] | None) -> list[str] | None:
    return None if chances is None else [show(chance) for chance in chances]
