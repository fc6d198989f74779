"""The properties of a rule. Each inequality is written here once, for every engine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Generic, NamedTuple, TypeVar

from smtsearch.core.axioms import FIXED_CHANCES
from smtsearch.core.errors import InputError, suggestion
from smtsearch.core.numbers import INF, Bound, Number, read_bound, read_fraction, show
from smtsearch.core.sources import Source
from smtsearch.core.tournament import Tournament

MEASURES = ("lambda", "delta", "alpha")
AXIOMS = ("lottery", "monotone", *FIXED_CHANCES)
SYMBOLS = {"lambda": "λ", "delta": "δ", "alpha": "α"}
LEAST = {"lambda": Fraction(0), "delta": Fraction(1), "alpha": Fraction(0)}
"""The bound that a rule meets when no manipulation pays at all."""

V = TypeVar("V")


class Margin(NamedTuple, Generic[V]):
    """The condition `value > 0`, or `value ≥ 0` when it is not strict."""

    value: V
    strict: bool = True


@dataclass(frozen=True)
class Property:
    """A measure with its bound, a built-in axiom, or a property of the user's."""

    name: str
    bound: Bound | None = None
    k: int = 2
    slack: Fraction = Fraction(0)
    source: Source | None = field(default=None, repr=False)
    """The code of a property of the user's. Its `name` is then never that of a built-in one."""
    throws: bool = field(default=False, repr=False)
    """Whether that code is about a thrown match."""
    digest: str | None = field(default=None, repr=False)
    """That code's fingerprint, by which a saved result names it."""

    @staticmethod
    def of_users(source: Source, throws: bool, digest: str) -> Property:
        taken = source.name in (*MEASURES, *AXIOMS)
        return Property(
            f"{source.name}.py" if taken else source.name, source=source, throws=throws, digest=digest
        )

    @property
    def compares(self) -> bool:
        """Whether the property is about two adjacent tournaments rather than one."""
        return self.name in MEASURES or self.name == "monotone" or self.throws

    def margins(self, before: Sequence[Any], after: Sequence[Any]) -> list[Margin[Any]]:
        """Conditions that are all met exactly when a manipulation breaks the property.

        The arguments are the members' chances, in any type that has +, − and · by a Fraction.
        For `monotone`, the team that throws the match comes first.
        """
        assert self.source is None
        if self.name == "monotone":
            return [Margin(after[0] - before[0])]
        had, has = sum(before[1:], before[0]), sum(after[1:], after[0])
        if self.name == "alpha":
            return [Margin(has - had - self.bound)]
        if self.name == "delta":
            if self.bound == INF:
                return [Margin(has), Margin(had * Fraction(-1), strict=False)]
            return [Margin(has - had * self.bound)]
        gain = has - had - self.slack
        changes = [new - old for old, new in zip(before, after, strict=True)]
        if self.bound == INF:
            return [Margin(gain), *(Margin(change, strict=False) for change in changes)]
        # As λ ≥ 0, exceeding λ times the greatest loss is exceeding λ times each loss.
        return [Margin(gain + change * self.bound) for change in changes]

    def broken_by(self, before: Sequence[Fraction], after: Sequence[Fraction]) -> bool:
        """Whether a manipulation that moves the members' chances like this breaks the property."""
        return all(value > 0 if strict else value >= 0 for value, strict in self.margins(before, after))

    def fault(self, t: Tournament, chances: Sequence[Fraction] | None) -> str | None:
        """How these chances break a one-tournament axiom, in words; None if they do not."""
        if chances is None:
            return "The chances are undefined: the rule divides by zero" if self.name == "lottery" else None
        if self.name == "lottery" and sum(chances) != 1:
            return f"The chances sum to {show(sum(chances))}"
        axiom = FIXED_CHANCES.get(self.name)
        for i, chance in enumerate(chances):
            if self.name == "lottery" and chance < 0:
                return f"Team {i} has the negative chance {show(chance)}"
            if axiom is not None and chance != axiom.chance:
                for teams in axiom.instances(t, i):
                    gets = "gets only" if axiom.chance else "gets"
                    return f"Team {axiom.situation.format(*teams)}, yet {gets} {show(chance)}"
        return None

    def __str__(self) -> str:
        """The property as it follows "the rule is", such as `2-NM at λ = 5`."""
        if self.source is not None:
            return f"consistent with {self.name}"
        if self.name in FIXED_CHANCES:
            return FIXED_CHANCES[self.name].words
        if self.bound is None:
            return "a lottery" if self.name == "lottery" else self.name
        family = {"lambda": "NM", "delta": "MNM", "alpha": "SNM"}[self.name]
        slack = f" with slack {show(self.slack)}" if self.slack else ""
        return f"{self.k}-{family} at {SYMBOLS[self.name]} = {show(self.bound)}{slack}"

    def to_json(self) -> dict[str, Any]:
        keys: dict[str, Any] = {"property": self.source.name if self.source else self.name}
        if self.bound is not None:
            keys |= {"bound": show(self.bound), "k": self.k}
        if self.slack:
            keys["slack"] = show(self.slack)
        if self.digest is not None:
            keys["property_digest"] = self.digest
        return keys


LOTTERY = Property("lottery")


def least_bound(measure: str, before: Sequence[Fraction], after: Sequence[Fraction]) -> Bound:
    """The least bound that allows a manipulation that moves the members' chances like this."""
    gain = sum(after) - sum(before)
    if gain <= 0:
        return LEAST[measure]
    if measure == "alpha":
        return Fraction(gain)
    if measure == "delta":
        return Fraction(sum(after), sum(before)) if sum(before) > 0 else INF
    loss = max(old - new for old, new in zip(before, after, strict=True))
    return Fraction(gain, loss) if loss > 0 else INF


def read_k(k: int) -> int:
    if isinstance(k, bool) or not isinstance(k, int) or k < 2:
        raise InputError(f"--k is {k!r}, but a coalition has a whole number of teams, at least 2. Try --k 3.")
    return k


def read_name(name: str, choices: Sequence[str], what: str) -> str:
    """One of `choices`, whatever its letter case."""
    word = str(name).strip().lower().replace("_", "-")
    if word not in choices:
        raise InputError(f"There is no {what} {name!r}. {suggestion(word, choices)}")
    return word


def read_properties(
    lambda_: Number | None = None,
    delta: Number | None = None,
    alpha: Number | None = None,
    axioms: str | Sequence[str | Property] = (),
    k: int = 2,
    slack: Number | None = None,
) -> list[Property]:
    """The properties that these flags name, measures first. λ always concerns pairs."""
    read_k(k)
    allowance = read_fraction(0 if slack is None else slack, "--slack")
    if slack is not None and lambda_ is None:
        raise InputError("--slack loosens --lambda, which is missing. Add --lambda, or use --alpha.")
    if allowance < 0:
        raise InputError(f"--slack is {show(allowance)}, but it cannot be negative. Try --slack 1/10.")
    if k != 2 and lambda_ is not None and delta is None and alpha is None:
        raise InputError("--k goes with --delta or --alpha; λ always concerns pairs. Drop --k.")
    found = []
    for name, value in zip(MEASURES, (lambda_, delta, alpha), strict=True):
        if value is None:
            continue
        bound = read_fraction(value, "--alpha") if name == "alpha" else read_bound(value, f"--{name}")
        if bound < LEAST[name]:
            raise InputError(
                f"--{name} is {show(bound)}, but {SYMBOLS[name]} is never below {LEAST[name]}. "
                f"Give {LEAST[name]} or more."
            )
        found.append(Property(name, bound, slack=allowance) if name == "lambda" else Property(name, bound, k))
    for axiom in [axioms] if isinstance(axioms, str) else axioms:
        found.append(axiom if isinstance(axiom, Property) else Property(read_name(axiom, AXIOMS, "axiom")))
    return list(dict.fromkeys(found))
