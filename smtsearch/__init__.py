"""Find manipulations of tournament rules, or prove that there are none."""

from smtsearch.core.errors import Disagreement, InputError
from smtsearch.core.linear import solve_linear
from smtsearch.core.tournament import Tournament
from smtsearch.language.terms import Field, Team, Term, binomial, condorcet_or, recursive, where

__all__ = [
    "Disagreement",
    "Field",
    "InputError",
    "Team",
    "Term",
    "Tournament",
    "binomial",
    "condorcet_or",
    "recursive",
    "solve_linear",
    "where",
]
