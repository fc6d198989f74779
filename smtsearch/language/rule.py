"""A loaded rule: run its file, trace its formula, and call its lottery with care."""

from __future__ import annotations

import ast
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from numbers import Rational
from types import ModuleType
from typing import TYPE_CHECKING, Any

from smtsearch.core.errors import InputError, suggestion
from smtsearch.core.tournament import Tournament
from smtsearch.language import nodes
from smtsearch.language.catalogue import RuleSource
from smtsearch.language.interpreter import interpret
from smtsearch.language.nodes import Formula
from smtsearch.language.terms import Field, Team, Term, number

if TYPE_CHECKING:
    from smtsearch.language.summits import SummitRule

Chances = tuple[Fraction, ...] | None
"""Every team's chance, or None where the rule is undefined."""


@dataclass(frozen=True, eq=False)
class Rule:
    """A rule with its parameters set. It has a formula, a lottery, or both."""

    source: RuleSource
    params: Mapping[str, Fraction]
    summary: str
    formula: Formula | None
    lottery: Callable[[Tournament], Chances] | None
    max_teams: int | None = None
    """The file's `MAX_TEAMS`: the largest tournament that the rule evaluates in reasonable time."""
    only_n: int | None = None
    """For a rule that `design` saved: the one size that it is defined on."""
    min_teams: int = 2
    """The file's `MIN_TEAMS`: the least n on which the rule is defined."""
    summit: SummitRule | None = None
    """The file's `summit`. Unless the file has a `lottery` of its own, `lottery` is `summit.lottery`."""

    @property
    def name(self) -> str:
        return self.source.name

    def ensure_defined(self, n: int) -> None:
        if self.only_n not in (None, n):
            raise InputError(f"{self.name} is defined on {self.only_n} teams only. Use --n {self.only_n}.")
        if n < self.min_teams:
            raise InputError(
                f"{self.name} is defined from {self.min_teams} teams on, not on {n}. "
                f"Give {self.min_teams} teams or more."
            )

    def chances(self, t: Tournament) -> Chances:
        """The plain numeric value: from `lottery`, or without one, from interpreting `formula`."""
        if self.lottery is not None:
            return self.lottery(t)
        assert self.formula is not None
        return interpret(self.formula, t)


class _Parameter(Fraction):
    """A Fraction that, when whole, also serves in `range` and slices."""

    def __index__(self) -> int:
        if self.denominator != 1:
            raise TypeError(f"the parameter {self} must be a whole number here")
        return self.numerator

    def __pow__(self, other: Any) -> Any:
        # Some versions of Fraction would try a float first, and overflow.
        return NotImplemented if isinstance(other, Term) else super().__pow__(other)


def run_rule_file(source: RuleSource) -> Rule:
    """Run a Python rule file. Whatever goes wrong in it becomes an InputError that names the line."""
    module = ModuleType(f"smtsearch_rule_{source.name}")
    module.__file__ = source.path
    sys.modules[module.__name__] = module
    with _blaming(source):
        exec(compile(source.content, source.path, "exec", dont_inherit=True), module.__dict__)
    formula, lottery, summit = (getattr(module, name, None) for name in ("formula", "lottery", "summit"))
    if not any(map(callable, (formula, lottery, summit))):
        raise InputError(f"{source.path} defines no rule. Define formula(t, i), lottery(t) or summit(s).")
    formula_takes = _defaults(source, formula, "formula(t, i)", 2)
    lottery_takes = _defaults(source, lottery, "lottery(t)", 1)
    summit_takes = _defaults(source, summit, "summit(s)", 1)
    params = _settle(source, formula_takes | summit_takes, lottery_takes)

    def bound(function: Any, takes: Mapping[str, object]) -> Any:
        return partial(function, **{name: _Parameter(params[name]) for name in takes})

    max_teams = getattr(module, "MAX_TEAMS", None)
    if max_teams is not None and not isinstance(max_teams, int):
        raise InputError(f"{source.path}: MAX_TEAMS must be a whole number, such as 12.")
    min_teams = getattr(module, "MIN_TEAMS", 2)
    if not isinstance(min_teams, int):
        raise InputError(f"{source.path}: MIN_TEAMS must be a whole number, such as 6.")
    summit_rule = None
    if callable(summit):
        from smtsearch.language.summits import SummitRule

        depth = getattr(module, "DEPTH", None)
        summit_rule = SummitRule(bound(summit, summit_takes), depth, partial(_blaming, source))
    from_summit = summit_rule.lottery if summit_rule else None
    return Rule(
        source,
        params,
        (module.__doc__ or "").strip().partition("\n")[0],
        _trace(source, bound(formula, formula_takes)) if callable(formula) else None,
        partial(_draw, source, bound(lottery, lottery_takes)) if callable(lottery) else from_summit,
        max_teams,
        min_teams=max(2, min_teams),
        summit=summit_rule,
    )


def digest(source: RuleSource) -> str:
    """A fingerprint of the rule's code that ignores comments, docstrings, layout and Python's version."""
    from hashlib import sha256

    if isinstance(source.content, bytes):
        return sha256(source.content).hexdigest()

    def spell(tree: object) -> str:
        if isinstance(tree, list):
            texts = (x for x in tree if not (isinstance(x, ast.Expr) and isinstance(x.value, ast.Constant)))
            return ",".join(map(spell, texts))
        if not isinstance(tree, ast.AST):
            return ascii(tree)
        fields = ((name, spell(value)) for name, value in ast.iter_fields(tree) if value is not None)
        return f"{type(tree).__name__}({';'.join(f'{name}={text}' for name, text in sorted(fields) if text)})"

    with _blaming(source):
        return sha256(spell(ast.parse(source.content, source.path)).encode()).hexdigest()


def _defaults(source: RuleSource, function: Any, usage: str, fixed: int) -> dict[str, Fraction | None]:
    """The function's numeric keyword parameters; None for one without a default."""
    if not callable(function):
        return {}
    parameters = [p for p in inspect.signature(function).parameters.values() if p.kind != p.VAR_KEYWORD]
    if len(parameters) < fixed:
        raise InputError(f"{source.path}: too few arguments. Define it as {usage}.")
    found: dict[str, Fraction | None] = {}
    for p in parameters[fixed:]:
        if p.default is p.empty and p.kind != p.VAR_POSITIONAL:
            found[p.name] = None
        elif isinstance(p.default, Rational | float):
            try:
                found[p.name] = number(p.default).value
            except InputError as error:
                line = inspect.unwrap(function).__code__.co_firstlineno
                raise InputError(f"{source.path}, line {line}: the default of {p.name}: {error}") from None
    return found


def _settle(
    source: RuleSource, formula: dict[str, Fraction | None], lottery: dict[str, Fraction | None]
) -> dict[str, Fraction]:
    defaults, given = formula | lottery, dict(source.params)
    for name in given:
        if name not in defaults:
            advice = suggestion(name, defaults) if defaults else "It takes none: drop --param."
            raise InputError(f"{source.name} has no parameter {name!r}. {advice}")
    params = {}
    for name, default in defaults.items():
        value = given.get(name, default)
        if value is None:
            raise InputError(f"{source.name} has no default for {name}. Set it with --param {name}=2.")
        if name not in given and formula.get(name, default) != default:
            raise InputError(
                f"{source.path}: formula and lottery have different defaults for {name}. Use one."
            )
        params[name] = value
    return params


def _trace(source: RuleSource, function: Callable[[Field, Team], object]) -> Formula:
    team = nodes.variable()
    with _blaming(source):
        try:
            chance = number(function(Field(nodes.EVERYONE), Team(team)))
        except ZeroDivisionError:
            raise InputError("The formula divides a constant by zero. Check it and its parameters.") from None
        if not chance.free <= {team}:
            raise InputError("A team is used outside the lambda that it belongs to. Keep it inside.")
    return Formula(team, chance)


def _draw(source: RuleSource, function: Callable[[Tournament], Any], t: Tournament) -> Chances:
    with _blaming(source, t):
        try:
            result = function(t)
            if isinstance(result, Mapping | set) or not hasattr(result, "__iter__"):
                raise InputError(
                    f"lottery returned {type(result).__name__}. Return a list, one chance a team."
                )
            chances = list(result)
        except ZeroDivisionError:
            return None
        if len(chances) != t.n:
            raise InputError(f"lottery returned {len(chances)} chances for {t.n} teams. Return one a team.")
        return tuple(x if type(x) is Fraction else _exact(x) for x in chances)


def _exact(x: object) -> Fraction:
    if not isinstance(x, Rational):
        raise InputError(
            f"lottery returned the {type(x).__name__} {x!r:.40}, which is not exact. "
            "Return ints or Fractions: write Fraction(a, b) for a / b."
        )
    return Fraction(int(x.numerator), int(x.denominator))


@contextmanager
def _blaming(source: RuleSource, t: Tournament | None = None) -> Iterator[None]:
    """Report anything that the rule's own code raises as bad input, at its last line in the rule's file."""
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        line = error.lineno if isinstance(error, SyntaxError) else None
        frame = error.__traceback__
        while frame is not None:
            if frame.tb_frame.f_code.co_filename == source.path:
                line = frame.tb_lineno
            frame = frame.tb_next
        place = source.path + (f", line {line}" if line else "")
        place += f", on the tournament {t}" if t is not None and t.n <= 12 else ""
        if isinstance(error, InputError):
            raise InputError(f"{place}: {error}") from None
        cause = error.msg if isinstance(error, SyntaxError) else str(error)
        raise InputError(f"{place}: {type(error).__name__}: {cause[:200]}. Mend the rule file.") from None
