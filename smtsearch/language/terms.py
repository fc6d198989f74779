"""What a `formula` is written with: Python operators that build a syntax tree."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import wraps
from math import isfinite
from numbers import Rational
from typing import Any, NoReturn, TypeAlias

from smtsearch.core.errors import InputError
from smtsearch.language import nodes
from smtsearch.language.nodes import Function, Node, make, negate

Value: TypeAlias = "Term | Fraction | int"
MAX_EXPONENT = 10_000


class Term:
    """A number or condition that depends on the tournament."""

    def __init__(self, node: Node) -> None:
        self.node = node

    def __add__(self, other: Value) -> Term:
        return Term(nodes.add(self.node, number(other)))

    def __sub__(self, other: Value) -> Term:
        return Term(nodes.sub(self.node, number(other)))

    def __rsub__(self, other: Value) -> Term:
        return Term(nodes.sub(number(other), self.node))

    def __mul__(self, other: Value) -> Term:
        return Term(nodes.mul(self.node, number(other)))

    def __truediv__(self, other: Value) -> Term:
        return Term(nodes.div(self.node, number(other)))

    def __rtruediv__(self, other: Value) -> Term:
        return Term(nodes.div(number(other), self.node))

    def __pow__(self, other: Value) -> Term:
        return _power(self.node, number(other))

    def __rpow__(self, other: Value) -> Term:
        caller = sys._getframe(1)
        if caller.f_code is Fraction.__pow__.__code__:
            # Before Python 3.12.5, Fraction rounds itself to a float on the way here. Take the original.
            other = caller.f_locals[caller.f_code.co_varnames[0]]
        return _power(number(other), self.node)

    def __neg__(self) -> Term:
        return self * -1

    def __pos__(self) -> Term:
        return self

    def __abs__(self) -> Term:
        return where(self < 0, -self, self)

    def __lt__(self, other: Value) -> Term:
        return Term(make("less", self.node, number(other)))

    def __gt__(self, other: Value) -> Term:
        return Term(make("less", number(other), self.node))

    def __le__(self, other: Value) -> Term:
        return ~(self > other)

    def __ge__(self, other: Value) -> Term:
        return ~(self < other)

    def __eq__(self, other: Value) -> Term:  # type: ignore[override]
        if isinstance(self, Team) and isinstance(other, Team):
            return Term(make("same", self.team, other.team))
        return Term(make("equal", self.node, number(other)))

    def __ne__(self, other: Value) -> Term:  # type: ignore[override]
        return ~(self == other)

    def __and__(self, other: Value) -> Term:
        return Term(make("and", _condition(self), _condition(other)))

    def __or__(self, other: Value) -> Term:
        return Term(make("or", _condition(self), _condition(other)))

    def __invert__(self) -> Term:
        return Term(negate(_condition(self)))

    __radd__, __rmul__, __rand__, __ror__ = __add__, __mul__, __and__, __or__

    def __bool__(self) -> NoReturn:
        raise InputError(
            "Python cannot branch on a term. Write where(c, x, y) for `if`, `max` and `min`, "
            "and & | ~ for `and`, `or` and `not`, with each comparison in brackets."
        )

    def __index__(self) -> NoReturn:
        raise InputError(
            "A term is not a Python number. Loop over teams with t.sum(lambda k: ...), t.max, t.exists "
            "or t.all, and compute with + - * / **."
        )

    def __hash__(self) -> NoReturn:
        raise InputError("A term cannot be looked up in a dict or set. Choose with where(c, x, y).")


class Team(Term):
    """A team. Used as a number it is the team's own number, and the rule may then not be neutral."""

    def __init__(self, team: Node) -> None:
        super().__init__(make("index", team))
        self.team = team


class Field:
    """The tournament that a formula reads, or a sub-tournament of it."""

    def __init__(self, node: Node) -> None:
        self.node = node

    @property
    def n(self) -> Term:
        return Term(make("size", self.node))

    def wins(self, a: Team | int) -> Term:
        return Term(make("wins", self.node, _team(a)))

    def losses(self, a: Team | int) -> Term:
        return Term(nodes.losses(self.node, _team(a)))

    def beats(self, a: Team | int, b: Team | int) -> Term:
        return Term(make("beats", _team(a), _team(b)))

    def covers(self, a: Team | int, b: Team | int) -> Term:
        """Whether a beats b and everyone whom b beats."""
        return self.beats(a, b) & ~self.exists(lambda k: self.beats(b, k) & self.beats(k, a))

    def in_top_cycle(self, a: Team | int) -> Term:
        return Term(make("top", self.node, _team(a)))

    def sum(self, f: Callable[[Team], Value]) -> Term:
        return Term(self._bind("sum", lambda k: number(f(k))))

    def max(self, f: Callable[[Team], Value]) -> Term:
        return Term(self._bind("max", lambda k: number(f(k))))

    def exists(self, f: Callable[[Team], Value]) -> Term:
        return Term(self._bind("any", lambda k: _condition(f(k))))

    def all(self, f: Callable[[Team], Value]) -> Term:
        return ~Term(self._bind("any", lambda k: negate(_condition(f(k)))))

    def without(self, a: Team | int) -> Field:
        """The sub-tournament of everyone but a."""
        return Field(make("without", self.node, _team(a)))

    def among(self, f: Callable[[Team], Value]) -> Field:
        """The sub-tournament of the teams that meet a condition."""
        return Field(self._bind("among", lambda k: _condition(f(k))))

    def sum_splits(self, f: Callable[[Field, Field], Value]) -> Term:
        """The sum of `f(part, rest)` over every subset `part` of the teams."""
        part = nodes.variable()
        body = f(Field(part), Field(make("minus", self.node, part)))
        return Term(make("subsets", self.node, part, number(body)))

    def _bind(self, op: str, body: Callable[[Team], Node]) -> Node:
        k = nodes.variable()
        return make(op, self.node, k, body(Team(k)))


def where(condition: Value, then: Value, otherwise: Value) -> Term:
    """`then` if the condition is met, else `otherwise`. The branch that is not taken may be undefined."""
    return Term(nodes.where(_condition(condition), number(then), number(otherwise)))


def condorcet_or(t: Field, i: Team, otherwise: Value) -> Term:
    """1 for an undefeated team and 0 for its rivals; `otherwise` when every team has lost."""
    return where(t.exists(lambda k: t.losses(k) == 0), t.losses(i) == 0, otherwise)


def binomial(n: Value, k: Value) -> Term:
    """The number of ways to choose k of n; 0 unless both are whole and 0 ≤ k ≤ n."""
    return Term(make("binomial", number(n), number(k)))


def recursive(f: Callable[..., Value]) -> Callable[..., Term]:
    """Let `f(t, *teams_and_numbers)` call itself on sub-tournaments.

    A call is worth 0 when one of its teams is not in its sub-tournament.
    """
    traced: dict[tuple[bool, ...], Function] = {}

    @wraps(f)
    def call(t: Field, *args: Value) -> Term:
        if not isinstance(t, Field):
            raise InputError(
                f"The first argument of {f.__name__} must be a tournament, such as t.without(k)."
            )
        is_team = tuple(isinstance(arg, Team) for arg in args)
        if is_team not in traced:
            field, *rest = parameters = tuple(nodes.variable() for _ in range(len(args) + 1))
            teams = tuple(at for at, team in enumerate(is_team, 1) if team)
            function = traced[is_team] = Function(f.__name__, parameters, teams, nodes.ZERO)
            stand_ins = (Team(v) if team else Term(v) for v, team in zip(rest, is_team, strict=True))
            function.body = number(f(Field(field), *stand_ins))
            if not function.body.free <= set(parameters):
                raise InputError(f"{f.__name__} uses a team or term from outside. Pass it as an argument.")
        values = (arg.team if isinstance(arg, Team) else number(arg) for arg in args)
        return Term(make("call", t.node, *values, value=traced[is_team]))

    return call


def number(x: Any) -> Node:
    """The tree of a term or an exact Python number."""
    if isinstance(x, Term):
        return x.node
    if isinstance(x, Rational):
        return nodes.const(Fraction(int(x.numerator), int(x.denominator)))
    if not isinstance(x, float):
        raise InputError(f"A formula works with terms, ints and Fractions, not with {type(x).__name__}.")
    # A float counts as exact when it is a short decimal that binary holds in full, such as 0.5.
    if isfinite(x) and len(str(x).strip("-0.")) <= 12 and Fraction(str(x)) == x:
        return nodes.const(Fraction(x))
    hint = Fraction(x).limit_denominator(10**6) if isfinite(x) else Fraction(1, 3)
    raise InputError(f"The float {x} is not exact. Write Fraction({hint.numerator}, {hint.denominator}).")


def _condition(x: Any) -> Node:
    node = number(x)
    if not node.condition:
        raise InputError(
            "A number stands where a condition should. Compare it, in brackets: (x > 0) & (y > 0)."
        )
    return node


def _team(a: Any) -> Node:
    if isinstance(a, Team):
        return a.team
    if isinstance(a, Term) or not hasattr(a, "__index__") or operator.index(a) < 0:
        raise InputError("That is not a team. Use i, the variable of a t.sum(lambda k: ...), or 0, 1, 2, ...")
    return make("team", value=operator.index(a))


def _power(base: Node, exponent: Node) -> Term:
    if not exponent.integer:
        raise InputError(
            "This exponent may not be whole, so the power is not exact. Build it without division."
        )
    if exponent.op == "const" and abs(exponent.value) > MAX_EXPONENT:
        raise InputError(f"This exponent is too large. Keep it within {MAX_EXPONENT}.")
    return Term(nodes.power(base, exponent))
