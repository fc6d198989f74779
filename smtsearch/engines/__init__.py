"""The searches: one package for each value of `--engine`. None knows a rule by name.

`base.py` says what a package must offer, and what it may.
"""

from importlib import import_module

from smtsearch.engines.base import Engine

ENGINES = (
    "summit",
    "edges",
    "profile",
    "enumerate",
    "hunt",
)
"""Each engine, by the name of its package."""


def engine_named(name: str) -> Engine:
    return import_module(f"smtsearch.engines.{name}")
