"""What `eval` answers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from smtsearch.core.numbers import show
from smtsearch.core.results import Described, Witness
from smtsearch.core.tournament import Tournament


class Throw(NamedTuple):
    """`thrower` beat `partner`, and loses on purpose instead."""

    thrower: int
    partner: int
    gain: Fraction
    """The rise in the sum of the two teams' chances."""
    witness: Witness


@dataclass(frozen=True, kw_only=True, repr=False)
class EvalResult(Described):
    """One rule on one tournament: every team's chance, and the thrown matches that pay most."""

    rule: str
    params: Mapping[str, Fraction]
    tournament: Tournament
    teams: tuple[str, ...]
    lottery: tuple[Fraction, ...] | None = None
    """In the order of `teams`. None where the rule is undefined, or time ran out."""
    throws: tuple[Throw, ...] | None = None
    """Those that pay, the best first, and equals in order of team. None where they were not sought."""
    verdict: Literal["violated", "unknown"] | None = None
    """`violated` where the rule is not a lottery on this tournament."""
    reason: str | None = None
    notes: tuple[str, ...] = ()
    """What was assumed in reading the input, or passed over in the search."""
    cross_check: str = "nothing"
    seconds: float = 0.0
    with_params: bool = field(default=False, compare=False)
    """Whether the user set parameters, so that the result in words states them."""

    @property
    def n(self) -> int:
        return self.tournament.n

    @property
    def chances(self) -> dict[str, Fraction]:
        """The lottery by team name."""
        return dict(zip(self.teams, self.lottery or (), strict=False))

    @property
    def worst(self) -> Witness | None:
        """The thrown match that pays most, if any pays."""
        return self.throws[0].witness if self.throws else None

    def to_json(self) -> dict[str, Any]:
        keys: dict[str, Any] = {
            "rule": self.rule,
            "params": {name: show(value) for name, value in self.params.items()},
            "n": self.n,
            "tournament": str(self.tournament),
            "teams": list(self.teams),
            "lottery": self.lottery and [show(chance) for chance in self.lottery],
        }
        if self.throws is not None or self.verdict:  # With no search, null would read as "none pays".
            keys["worst"] = self.worst and self.worst.to_json()
        if self.throws is not None:
            keys["throws"] = [
                {"thrower": t.thrower, "partner": t.partner, "gain": show(t.gain)} for t in self.throws
            ]
        if self.verdict == "violated":
            keys |= {"property": "lottery", "witness": Witness(self.tournament, self.lottery).to_json()}
        remarks = {"verdict": self.verdict, "reason": self.reason, "notes": list(self.notes)}
        keys |= {key: value for key, value in remarks.items() if value}
        return keys | {"cross_check": self.cross_check, "seconds": round(self.seconds, 3)}
