"""The `design` command: flags go in, and each rule or proof comes out in words or JSON."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from smtsearch.api.design import DesignOptions, each_design
from smtsearch.api.sizes import is_range
from smtsearch.cli import options as o
from smtsearch.cli.output import Display, exit_code, note
from smtsearch.core.designs import DesignResult
from smtsearch.core.errors import InputError
from smtsearch.core.properties import read_name
from smtsearch.formats import pictures, summit_tables
from smtsearch.formats.text import aligned

_MAX_LOTTERIES = 12
_MAX_SUMMITS = 30
_MAX_ARGUMENT = 12_000  # Characters.


def design(
    n: Annotated[
        str,
        Option(
            "--n",
            metavar="N",
            help="The number of teams, up to 9: 6, or a range such as 3..7. Or one rule for all, or for 6..",
        ),
    ],
    lambda_: o.Lambda = None,
    slack: o.Slack = None,
    delta: o.Delta = None,
    alpha: o.Alpha = None,
    k: o.K = 2,
    axiom: o.Axioms = None,
    for_: Annotated[
        str | None,
        Option(
            "--for",
            metavar="MEASURE",
            help="Find the least lambda, delta or alpha that a rule with the other properties meets.",
            rich_help_panel="Properties",
        ),
    ] = None,
    no_monotone: Annotated[
        bool,
        Option("--no-monotone", help="Include rules that are not monotone.", rich_help_panel="Properties"),
    ] = False,
    depth: Annotated[
        int | None,
        Option(
            "--depth",
            metavar="D",
            help="With --n all: search only summit rules of this depth. By default 1, 2 and 3 are tried.",
        ),
    ] = None,
    as_json: o.Json = False,
    expect: o.Expect = None,
    save: o.Save = None,
    draw: o.Draw = None,
    bare: Annotated[
        bool, Option("--bare", help="Draw no title and no caption.", rich_help_panel="Output")
    ] = False,
    timeout: o.Timeout = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Does any rule have these properties? The verdict is exists, impossible (with a proof) or unknown.

    It searches all Condorcet-consistent, monotone rules. A rule that it saves can be passed to --rule.
    With --n all, --save FILE.py writes the rule as a rule file, and --draw draws its table.

    Example: smtsearch design --lambda 1 --delta 3/2 --n all
    """
    expected = None if expect is None else read_name(expect, ("exists", "impossible", "unknown"), "verdict")
    if draw is not None:
        pictures.ensure_drawable(draw)
    elif bare:
        raise InputError("--bare changes the picture, and none is asked for. Add --draw FILE.")
    options = DesignOptions(lambda_=lambda_, slack=slack, delta=delta, alpha=alpha, k=k, for_=for_)
    options |= {"axiom": o.split_commas(axiom), "monotone": not no_monotone, "depth": depth}
    options |= {"save": save, "timeout": timeout, "jobs": jobs, "scheduler": scheduler}
    results = []
    with Display(as_json) as display:
        for result in each_design(n, options, display.progress):
            brief = [" ".join([f"{result}.", *_remarks(result, brief=True)])]
            display.show(result, brief if is_range(n) else _explanation(result))
            results.append(result)
    if save is not None and save.lower().endswith(".py") and results[0].saved is None:
        note(f"No rule was found, so {save} was not written.")
    if draw is not None:
        _draw(results, draw, bare)
    raise Exit(exit_code([result.verdict for result in results], expected))


def _draw(results: list[DesignResult], path: Path, bare: bool) -> None:
    """The table for every n, or else the first proof."""
    proved = next((result for result in results if result.tournaments), None)
    if results[0].table is not None:
        from smtsearch.formats.pictures.summits import draw_summits

        draw_summits(results[0].table, path, f"A rule that is {results[0].met.wanted}", bare=bare)
    elif proved is not None:
        pictures.draw_proof(replace(proved, question=proved.refuted), path, bare=bare)
    else:
        note(f"There is no proof of impossibility, so {path} was not drawn.")


def _explanation(result: DesignResult) -> Iterator[str]:
    yield from (f"{result}.", "")
    if result.argument and result.question.onwards:
        claim = "No smaller bound is met" if result.verdict == "exists" else "There is none"
        yield from (f"{claim} even on {result.refuted.n} teams alone.", "")
    if result.argument and len(result.argument) <= _MAX_ARGUMENT:
        yield from (*result.argument.splitlines(), "")
    elif result.argument:
        yield f"The proof, on {len(result.tournaments)} tournaments, is too long to print."
    lotteries = result.evidence.get("rule", {}).get("lotteries", {})
    table = result.table
    if table is not None and len(table.rows) <= _MAX_SUMMITS:
        yield from (*summit_tables.key(table).splitlines(), "")
        yield from (*aligned(summit_tables.printed_rows(table), left=1), "")
    elif 0 < len(lotteries) <= _MAX_LOTTERIES:
        yield from ("One rule that does it, on each tournament up to renaming the teams:", "")
        heads = ["tournament", *(f"team {team}" for team in range(result.question.n))]
        yield from (*aligned([heads, *([code, *chances] for code, chances in lotteries.items())], left=1), "")
    elif (lotteries or table) and not result.saved:
        yield "Add --save FILE to keep the rule."
    yield from _remarks(result, brief=False)


def _remarks(result: DesignResult, brief: bool) -> Iterator[str]:
    if result.reason:
        yield f"No verdict: {result.reason}."
    if result.unchecked:
        yield f"Not certified: {result.unchecked}."
    if result.checked and not brief:
        yield f"Checked in exact arithmetic: {result.checked}."
    if result.saved:
        yield f"Saved to {result.saved}."
