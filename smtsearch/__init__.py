"""Find manipulations of tournament rules, or prove that there are none.

The names in `__all__` are the public API. Everything in the subpackages may change.
"""

from smtsearch.api.listing import RuleInfo, rules
from smtsearch.api.questions import check, tight
from smtsearch.api.verifying import verify
from smtsearch.core.document import Verification
from smtsearch.core.errors import Disagreement, InputError
from smtsearch.core.linear import solve_linear
from smtsearch.core.properties import Property
from smtsearch.core.results import CheckResult, TightResult, Witness
from smtsearch.core.tournament import Tournament
from smtsearch.language.terms import Field, Team, Term, binomial, condorcet_or, recursive, where

__all__ = [
    "CheckResult",
    "Disagreement",
    "Field",
    "InputError",
    "Property",
    "RuleInfo",
    "Team",
    "Term",
    "TightResult",
    "Tournament",
    "Verification",
    "Witness",
    "binomial",
    "check",
    "condorcet_or",
    "recursive",
    "rules",
    "solve_linear",
    "tight",
    "verify",
    "where",
]
