"""Trees of cases as SMT-LIB 2: the parts that one n and all n have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from smtsearch.core.smtlib import apply, assertion, integer
from smtsearch.reduction.cases import Row, Split
from smtsearch.reduction.symbols import Form


def form_text(form: Form, name: Callable[[int], str]) -> str:
    return apply("+", (name(v) if c == 1 else f"(* {integer(c)} {name(v)})" for v, c in form), "0")


def row_text(row: Row, name: Callable[[Any], str], number: Callable[[int], str] = integer) -> str:
    left = apply("+", (f"(* {number(c)} {name(column)})" for column, c in row.coefficients), number(0))
    return f"({'>' if row.strict else '>='} {left} {number(-row.constant)})"


def obligation_lines(
    prefix: str, lemmas: Mapping[str, str], tree: Sequence[Split | str], name: Callable[[int], str]
) -> list[str]:
    """Declare a boolean called `prefix` that implies the lemmas and the leaf of the tree that applies.

    The tree is listed depth first, the side above a split before the other.
    """
    lines = [f"(declare-const {prefix} Bool)"]
    lines += (
        assertion(f"(=> {prefix} {text})", f"{prefix}_lemma_{label.replace(' ', '_')}")
        for label, text in lemmas.items()
    )
    done: list[str] = []
    for at, node in reversed(list(enumerate(tree))):
        if isinstance(node, Split):
            node = f"(ite (> {form_text(node.form, name)} {integer(node.at)}) {done.pop()} {done.pop()})"
        lines.append(f"(define-fun {prefix}_case_{at} () Bool {node})")
        done.append(f"{prefix}_case_{at}")
    return [*lines, assertion(f"(=> {prefix} {done.pop()})", f"{prefix}_violation")]


def script(header: Iterable[str], logic: str, lines: Iterable[str], prefixes: Iterable[str]) -> str:
    start = [*header, "(set-info :smt-lib-version 2.6)", f"(set-logic {logic})"]
    return "\n".join([*start, *lines, assertion(apply("or", prefixes, "false")), "(check-sat)", ""])
