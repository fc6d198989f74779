"""Tight constants as CSV and as a LaTeX table."""

import csv
import io
from collections.abc import Sequence
from fractions import Fraction

from smtsearch.core.numbers import Bound, show
from smtsearch.core.results import TightResult
from smtsearch.formats.series import all_series
from smtsearch.formats.text import brief, decimal, latex, settings, spreadsheet_cell

_HEADER = ("rule", "params", "n", "property", "k", "value", "decimal", "lower", "upper", "verdict", "engine")


def to_csv(results: Sequence[TightResult]) -> str:
    """One line a result, with the keys and exact values of its JSON, and the value as a decimal."""
    out = io.StringIO()
    writer = csv.DictWriter(out, _HEADER, lineterminator="\n")
    writer.writeheader()
    for result in results:
        bounds = {"value": result.value, "lower": result.lower, "upper": result.upper}
        row = {key: show(bound) for key, bound in bounds.items() if bound is not None}
        writer.writerow(
            {
                **row,
                "rule": spreadsheet_cell(result.rule),
                "params": spreadsheet_cell(settings(result.params)),
                "n": result.n,
                "property": result.property,
                "k": None if result.property == "lottery" else result.k,
                "decimal": decimal(result.value, 10)
                if isinstance(result.value, Fraction)
                else row.get("value"),
                "verdict": result.verdict,
                "engine": result.engine,
            }
        )
    return out.getvalue()


def to_latex(results: Sequence[TightResult]) -> str:
    """A `tabular` that needs no package: rules and measures against n, with the longer list down the page."""
    series = all_series(results)
    sizes = sorted({result.n for result in results})
    names = [s.rule if at == 0 or s.rule != series[at - 1].rule else "" for at, s in enumerate(series)]
    rules, measures = [latex(name) for name in names], [latex(s.symbol) for s in series]
    cells = [[_cell(s.results.get(n)) for n in sizes] for s in series]
    if len(series) <= len(sizes):
        spans = (
            rf"\multicolumn{{{sum(s.rule == name for s in series)}}}{{c}}{{{latex(name)}}}"
            for name in names
            if name
        )
        shape, head = "r" + "c" * len(series), [["", *spans], ["$n$", *measures]]
        body = [[str(n), *row] for n, *row in zip(sizes, *cells, strict=True)]
    else:
        shape, head = "ll" + "c" * len(sizes), [["Rule", "", *(f"$n = {n}$" for n in sizes)]]
        body = [[rule, measure, *row] for rule, measure, row in zip(rules, measures, cells, strict=True)]
    lines = [
        r"{\renewcommand{\arraystretch}{1.4}%",
        rf"\begin{{tabular}}{{{shape}}}",
        r"\hline",
        *(" & ".join(row) + r" \\" for row in head),
        r"\hline",
        *(" & ".join(row) + r" \\" for row in body),
        r"\hline",
        r"\end{tabular}}",
    ]
    return "\n".join(lines) + "\n"


def _cell(result: TightResult | None) -> str:
    if result is None:
        return ""
    if result.property == "lottery":
        return "no lottery" if result.verdict == "violated" else "?"
    if result.value is not None:
        return f"${_number(result.value)}$"
    if result.lower is not None and isinstance(result.upper, Fraction):
        return f"$[{_number(result.lower)}, {_number(result.upper)}]$"
    if result.lower is not None:
        return rf"$\ge {_number(result.lower)}$"
    return rf"$\le {_number(result.upper)}$" if isinstance(result.upper, Fraction) else "?"


def _number(value: Bound) -> str:
    text = brief(value, 17).replace("∞", r"\infty").replace("≈ ", r"{\approx}\,")
    if "/" in text:
        return r"\frac{{{}}}{{{}}}".format(*text.split("/"))
    digits, _, exponent = text.partition("e")
    return rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else text
