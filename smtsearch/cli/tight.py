"""The `tight` command: flags go in, and the constants come out as text, JSON, a table or a plot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from smtsearch.api.keywords import Options
from smtsearch.api.questions import each_tight
from smtsearch.cli import options as o
from smtsearch.cli.check import draw_first_witness
from smtsearch.cli.output import Display, aligned, exit_code
from smtsearch.cli.wording import constant, explanation, headline, remarks
from smtsearch.core.errors import InputError
from smtsearch.core.properties import MEASURES, SYMBOLS, read_name
from smtsearch.core.results import TightResult
from smtsearch.formats import pictures


def tight(
    rule: o.Rules,
    n: o.Sizes,
    param: o.Params = None,
    for_: Annotated[
        list[str] | None,
        Option(
            "--for",
            metavar="MEASURE",
            help="lambda, delta or alpha. Default: all three.",
            rich_help_panel="Properties",
        ),
    ] = None,
    k: o.K = 2,
    as_json: o.Json = False,
    csv: Annotated[bool, Option("--csv", help="Print the table as CSV.", rich_help_panel="Output")] = False,
    latex: Annotated[
        bool, Option("--latex", help="Print the table as LaTeX.", rich_help_panel="Output")
    ] = False,
    plot: Annotated[
        Path | None,
        Option(
            "--plot",
            metavar="FILE",
            help="Plot the constants against n: .svg, .png or .pdf.",
            rich_help_panel="Output",
        ),
    ] = None,
    save: o.Save = None,
    smt2: o.Smt2 = None,
    draw: o.Draw = None,
    engine: o.Engine = "auto",
    timeout: o.Timeout = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
) -> None:
    """What is the least λ, δ or α that the rule meets? Exact, with the manipulation that attains it.

    Example: smtsearch tight --rule count,strength --n 4..12
    """
    if as_json + csv + latex > 1:
        raise InputError("--json, --csv and --latex each take all of the output. Give one of them.")
    if draw is not None:
        pictures.ensure_drawable(draw)
    if plot is not None:
        pictures.ensure_plottable(plot)
    measures = list(
        dict.fromkeys(read_name(name, MEASURES, "measure") for name in o.split_commas(for_) or MEASURES)
    )
    options = Options(
        k=k,
        params=o.read_params(param),
        engine=engine,
        timeout=timeout,
        jobs=jobs,
        scheduler=scheduler,
        save=save,
        smt2=smt2,
    )
    results: list[TightResult] = []
    with Display(as_json) as display:
        try:
            for result in each_tight(o.split_commas(rule), n, measures, options, display.progress):
                results.append(result)
                if as_json:
                    display.show(result, [])
            draw_first_witness(results, draw, named=bool(param))
            if plot is not None:
                pictures.plot_constants(results, plot)
        finally:  # What is known by Ctrl-C or an error is still shown.
            if results and not as_json:
                display.text(
                    _exported(results, csv) if csv or latex else _text(results, measures, bool(param))
                )
    raise Exit(exit_code([result.verdict for result in results], None))


def _exported(results: Sequence[TightResult], csv: bool) -> list[str]:
    from smtsearch.formats.tables import to_csv, to_latex

    return (to_csv if csv else to_latex)(results).splitlines()


def _text(results: Sequence[TightResult], measures: Sequence[str], named: bool) -> list[str]:
    if len(results) == 1:
        return list(explanation(results[0], named))
    rows = [results[at : at + len(measures)] for at in range(0, len(results), len(measures))]
    k = max(result.k for result in results)
    heads = [SYMBOLS[name] + (f" (k = {k})" if k > 2 and name != "lambda" else "") for name in measures]
    table = aligned(
        [("rule", "n", *heads, "engine"), *(tuple(_cells(row, len(measures))) for row in rows)], left=1
    )
    notes = [headline(result, named) for result in results if result.verdict or result.attained is not None]
    notes += (f"{result.rule}, n = {result.n}: {remark}" for result in results for remark in remarks(result))
    if any("≈" in line for line in table):
        notes.append("≈ marks a rounded value; --json and --csv give it exactly.")
    return [*table, *([""] if notes else []), *dict.fromkeys(notes)]


def _cells(row: Sequence[TightResult], width: int) -> Iterator[str]:
    yield from (row[0].rule, str(row[0].n), *map(constant, row), *[""] * (width - len(row)))
    yield ", ".join(dict.fromkeys(result.engine for result in row))
