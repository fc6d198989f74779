"""The `rules` command: prints each rule, its parameters and how far each engine takes it."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from smtsearch.api import listing
from smtsearch.cli import options as o
from smtsearch.cli.output import Display, aligned
from smtsearch.engines import ENGINES
from smtsearch.formats.text import settings


def rules(
    rule: Annotated[
        list[str] | None,
        Option("--rule", metavar="RULE", help="Only this rule, which may be a file of your own."),
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Which rules are there, and which engines take each?"""
    found, display = listing.rules(*o.split_commas(rule)), Display(as_json)
    if as_json:
        for info in found:
            display.show(info, [])
        return
    rows = [
        (i.name, settings(i.params), *(str(i.engines.get(engine, "-")) for engine in ENGINES)) for i in found
    ]
    display.text(
        [
            "The largest n that each engine takes:",
            "",
            *aligned([("rule", "parameters", *ENGINES), *rows], left=2),
        ]
    )
    display.text(aligned([(info.name, info.summary) for info in found], left=2))
