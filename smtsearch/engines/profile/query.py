"""Cases of the profile reduction as exact SMT-LIB 2: for Z3 to decide, and for export."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb

from smtsearch.core.errors import Undecided
from smtsearch.core.properties import Margin
from smtsearch.core.smtlib import apply, assertion, comment, integer, real
from smtsearch.engines.profile.case_scripts import form_text, obligation_lines, row_text, script
from smtsearch.reduction.algebra import Monomial, Polynomial
from smtsearch.reduction.cases import Case, Split
from smtsearch.reduction.intervals import raised
from smtsearch.reduction.profiles import Profiles

_MOST_VALUES = 2000


class Query:
    """The integer variables of one obligation, and terms over them."""

    def __init__(self, space: Profiles, prefix: str) -> None:
        self._space, self.prefix = space, prefix
        self._definitions: list[str] = []
        self._named: dict[str, str] = {}
        self.linear = True

    def name(self, variable: int) -> str:
        groups = self._space.groups
        if variable >= len(groups):
            return f"{self.prefix}_slack_{variable - len(groups) + 1}"
        return f"{self.prefix}_count_{groups[variable].beaten_by}_{groups[variable].level}"

    def condition(self, case: Case, goals: Sequence[Margin[Polynomial]]) -> str:
        """That every goal is met, for a profile in the case."""

        def level(p: Polynomial) -> str:
            return apply("+", (f"(* {real(c)} {self._product(case, m)})" for m, c in p.items()), "0.0")

        return apply("and", (f"({'>' if strict else '>='} {level(p)} 0.0)" for p, strict in goals), "true")

    def lines(self, tree: Sequence[Split | str]) -> list[str]:
        space, names = self._space, [self.name(variable) for variable in range(self._space.variables)]
        lines = [f"(declare-const {name} Int)" for name in names]
        for variable, name in enumerate(names):
            lines.append(
                assertion(f"(<= 0 {name} {space.m if variable < len(space.groups) else comb(space.m, 2)})")
            )
        # Each row of Landau's theorem is the count that it was solved for.
        lemmas = {
            label: row_text(row._replace(coefficients=(*row.coefficients, (e, -1))), self.name).replace(
                ">=", "="
            )
            for e, (label, row) in enumerate(Case(space).rows().items())
        }
        return lines + self._definitions + obligation_lines(self.prefix, lemmas, tree, self.name)

    def _product(self, case: Case, monomial: Monomial) -> str:
        """Every factor but one is spelled out by its values, if they are few, to keep the query linear."""
        symbols = self._space.symbols
        ranked = sorted(monomial, key=lambda s: (-self._space.rank(symbols[s]), symbols[s]))
        text = "1.0"
        for number in ranked:
            symbol = symbols[number]
            low, high = case.span(symbols.exponent(number))
            form = self._define("Int", form_text(symbol.form, self.name))
            if symbol.kind == "form" and (text == "1.0" or high - low > _MOST_VALUES):
                self.linear &= text == "1.0"
                text = f"(to_real {form})" if text == "1.0" else f"(* (to_real {form}) {text})"
            elif high - low > _MOST_VALUES:
                raise Undecided("an exponent takes too many values to be written out")
            else:
                values = {
                    x: x if symbol.kind == "form" else raised(symbol.base, x) for x in range(low, high + 1)
                }
                choices = (
                    f"(ite (= {form} {integer(x)}) (* {real(y)} {text}) 0.0)" for x, y in values.items()
                )
                text = apply("+", choices, "0.0")
            text = self._define("Real", text)
        return text

    def _define(self, sort: str, text: str) -> str:
        if text not in self._named:
            self._named[text] = f"{self.prefix}_term_{len(self._named)}"
            self._definitions.append(f"(define-fun {self._named[text]} () {sort} {text})")
        return self._named[text]


def whole_script(header: Sequence[str], parts: Sequence[tuple[Query, Sequence[Split | str]]]) -> str:
    """Satisfiable exactly when one of the trees has a profile that meets its leaf."""
    logic = "QF_LIRA" if all(query.linear for query, _ in parts) else "QF_NIRA"
    lines = [line for query, tree in parts for line in query.lines(tree)]
    return script(map(comment, header), logic, lines, [query.prefix for query, _ in parts])


def decide(space: Profiles, case: Case, goals: Sequence[Margin[Polynomial]], effort: int) -> list[int] | None:
    """A profile in the case that meets the goals, or None if none does. Undecided if `effort` runs out."""
    import z3

    query = Query(space, "case")
    inside = [row_text(row, query.name) for row in case.splits]
    leaf = apply("and", [*inside, query.condition(case, goals)], "true")
    context = z3.Context()
    solver = z3.SimpleSolver(ctx=context)
    solver.set(rlimit=effort)
    solver.from_string("\n".join([*query.lines([leaf]), assertion(query.prefix)]))
    answer = solver.check()
    if answer == z3.unsat:
        return None
    if answer != z3.sat:
        raise Undecided("Z3 gave up")
    model = solver.model()
    return [model.eval(z3.Int(query.name(v), context), True).as_long() for v in range(space.variables)]
