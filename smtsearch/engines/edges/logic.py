"""Conditions on the matches. Equal terms are one object, so T and T′ share whatever a flip leaves alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")

_made: WeakValueDictionary[tuple[Any, ...], Any] = WeakValueDictionary()


def shared(kind: Callable[..., T], *fields: Any) -> T:
    """The one term of this kind with these fields.

    Fields keep the order in which they were given, so no term depends on what was built before it.
    """
    key = (kind, *fields)
    term: T | None = _made.get(key)
    if term is None:
        term = _made[key] = kind(*fields)
    return term


class Condition:
    """True or false, once the matches are decided."""


@dataclass(eq=False)
class Match(Condition):
    """A solver variable: whether the lower-numbered team wins."""

    name: str


@dataclass(eq=False)
class Not(Condition):
    inner: Condition


@dataclass(eq=False)
class And(Condition):
    parts: tuple[Condition, ...]


def negate(c: Condition) -> Condition:
    return c.inner if isinstance(c, Not) else shared(Not, c)


TRUE: Condition = shared(And, ())
FALSE = negate(TRUE)


def known(truth: object) -> Condition:
    return TRUE if truth else FALSE


def all_of(conditions: Iterable[Condition]) -> Condition:
    """The conjunction. Stops reading at the first condition that is plainly false."""
    parts: dict[Condition, None] = {}
    for c in conditions:
        if c is FALSE:
            return FALSE
        if c is not TRUE:
            parts[c] = None
    if len(parts) == 1:
        return next(iter(parts))
    if any(isinstance(c, Not) and c.inner in parts for c in parts):
        return FALSE
    return shared(And, tuple(parts))


def any_of(conditions: Iterable[Condition]) -> Condition:
    return negate(all_of(map(negate, conditions)))


def both(a: Condition, b: Condition) -> Condition:
    return all_of((a, b))


def implies(a: Condition, b: Condition) -> Condition:
    return negate(both(a, negate(b)))


def either(c: Condition, then: Condition, otherwise: Condition) -> Condition:
    return any_of((both(c, then), both(negate(c), otherwise)))
