"""What every engine offers. An engine is a module with the members of `Engine`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

from smtsearch.core.numbers import Bound
from smtsearch.core.properties import Property
from smtsearch.core.tournament import Tournament
from smtsearch.language.rule import Rule


@dataclass(frozen=True)
class Candidate:
    """What an engine believes breaks the property. It is a witness only after the numeric cross-check."""

    before: Tournament
    after: Tournament | None = None
    coalition: tuple[int, ...] = ()


@dataclass(frozen=True)
class Finding:
    """The outcome of one shard. With no candidate and no `rest`, the shard is proved to hold no violation."""

    candidate: Candidate | None = None
    value: Bound | None = None
    """When the worst was sought: the candidate's least bound, by the engine's own arithmetic.
    Nothing in the shard, outside `rest`, needs a larger one."""
    rest: tuple[Any, ...] = ()
    """Shards that cover what this one left unsearched when its budget ran out."""
    assumption: str | None = None
    """What the search took on trust."""


class Engine(Protocol):
    """Findings depend on the arguments alone: not on the clock, the worker, or what it ran before.

    For any property but `lottery`, an engine may assume that the rule is a lottery.
    """

    LARGEST_N: int

    def refusal(self, rule: Rule, n: int, prop: Property) -> str | None:
        """A clause that says why the engine cannot take this question, or None. Answers at once."""

    def shards(self, rule: Rule, n: int, prop: Property) -> list[Any]:
        """Picklable pieces that together cover every violation, the likeliest first."""

    def search(self, rule: Rule, n: int, prop: Property, shard: Any, worst: bool) -> Finding:
        """Search one shard for a violation or, with `worst`, for the one that needs the largest bound.

        Raises Undecided when it gives up.
        """
