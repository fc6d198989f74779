"""The `design` command: flags go in, and each rule or proof comes out in words or JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated

from typer import Exit, Option

from smtsearch.api.design import DesignOptions, each_design
from smtsearch.api.sizes import is_range
from smtsearch.cli import options as o
from smtsearch.cli.output import Display, aligned, exit_code, note
from smtsearch.core.designs import DesignResult
from smtsearch.core.properties import read_name
from smtsearch.formats import pictures

_MAX_LOTTERIES = 12
_MAX_ARGUMENT = 12_000  # Characters.


def design(
    n: Annotated[
        str, Option("--n", metavar="N", help="The number of teams, up to 9: 6, or a range such as 3..7.")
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
    as_json: o.Json = False,
    expect: o.Expect = None,
    save: o.Save = None,
    draw: o.Draw = None,
    timeout: o.Timeout = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Does any rule have these properties? The verdict is exists, impossible (with a proof) or unknown.

    It searches all Condorcet-consistent, monotone rules. A rule that it saves can be passed to --rule.

    Example: smtsearch design --lambda inf --axiom cover --n 5
    """
    expected = None if expect is None else read_name(expect, ("exists", "impossible", "unknown"), "verdict")
    if draw is not None:
        pictures.ensure_drawable(draw)
    options = DesignOptions(lambda_=lambda_, slack=slack, delta=delta, alpha=alpha, k=k, for_=for_)
    options |= {"axiom": o.split_commas(axiom), "monotone": not no_monotone}
    options |= {"save": save, "timeout": timeout, "jobs": jobs, "scheduler": scheduler}
    results = []
    with Display(as_json) as display:
        for result in each_design(n, options, display.progress):
            brief = [" ".join([f"{result}.", *_remarks(result, brief=True)])]
            display.show(result, brief if is_range(n) else _explanation(result))
            results.append(result)
    proved = next((result for result in results if result.tournaments), None)
    if draw is not None and proved is not None:
        pictures.draw_tournaments(proved.tournaments, draw, str(proved))
    elif draw is not None:
        note(f"There is no proof of impossibility, so {draw} was not drawn.")
    raise Exit(exit_code([result.verdict for result in results], expected))


def _explanation(result: DesignResult) -> Iterator[str]:
    yield from (f"{result}.", "")
    if result.argument and len(result.argument) <= _MAX_ARGUMENT:
        yield from (*result.argument.splitlines(), "")
    elif result.argument:
        yield f"The proof, on {len(result.tournaments)} tournaments, is too long to print."
    lotteries = result.evidence.get("rule", {}).get("lotteries", {})
    if 0 < len(lotteries) <= _MAX_LOTTERIES:
        yield from ("One rule that does it, on each tournament up to renaming the teams:", "")
        heads = ["tournament", *(f"team {team}" for team in range(result.n))]
        yield from (*aligned([heads, *([code, *chances] for code, chances in lotteries.items())], left=1), "")
    elif lotteries and not result.saved:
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
