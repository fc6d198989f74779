"""The code of a rule or a property, as plain data that can be sent to a worker on any machine."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple


class Neighbour(NamedTuple):
    """A module in the rule's own folder that the rule imports."""

    module: str
    path: str
    text: str
    package: bool = False


class Carried(NamedTuple):
    """Functions that were passed from Python rather than named by a file."""

    pickled: bytes
    digest: str


@dataclass(frozen=True)
class Source:
    name: str
    path: str
    content: str | bytes = field(repr=False)
    """Python source, or the bytes of a rule that `design` saved."""
    builtin: bool = False
    params: tuple[tuple[str, Fraction], ...] = ()
    """The parameters that the user set."""
    neighbours: tuple[Neighbour, ...] = field(default=(), repr=False)
    carried: Carried | None = field(default=None, repr=False)
    untraced: str | None = None
    """Set once the formula's trace has been seen to compute something else: how."""
    trusts_trace: bool = False
    """Whether to keep a trace that passes its trials although the code might tell it from a run."""

    @property
    def label(self) -> str:
        """What a message calls it."""
        return self.name if self.carried else self.path
