"""A summit table designed to be 3-SNM at α = 2/5.

Written by `smtsearch design`. `smtsearch check --n all` proves the table's properties afresh.
"""

from itertools import permutations
from string import ascii_uppercase as LETTERS
from typing import Any

DEPTH = 2
DENOMINATOR = 15

# A row's name lists who beat each of the leaders A, B, … in turn: in "C AD", A lost to C, and B to A and D.
# Its pairs (a, b) give the teams A, B, … the chances (a + b/n) / DENOMINATOR. Other teams share the rest.
TABLE: dict[str, list[tuple[int, int]]] = {
    "": [],
    "B": [(6, 0), (9, 0)],
    "BC": [(3, 6), (3, 6), (3, 6)],
    "B CD": [(4, 0), (9, 0), (1, 0), (1, 0)],
    "C A": [(9, 0), (4, 0), (2, 0)],
    "C AC": [(5, 0), (4, 0), (6, 0)],
    "C AD": [(9, 0), (3, 0), (3, 0), (0, 0)],
    "CD AD": [(4, 1), (2, 1), (3, 1), (5, 1)],
    "CD AE": [(5, 2), (1, 2), (2, 2), (2, 2), (3, 2)],
    "B C A": [(5, 0), (5, 0), (5, 0)],
    "B DE AB": [(5, 0), (8, 0), (0, 0), (1, 0), (1, 0)],
    "C A BD": [(6, 0), (3, 0), (3, 0), (3, 0)],
    "C AD BD": [(6, 0), (1, 0), (5, 0), (3, 0)],
    "C AD BE": [(6, 0), (3, 0), (6, 0), (0, 0), (0, 0)],
    "D A AB": [(9, 0), (3, 0), (3, 0), (0, 0)],
    "D AD AB": [(6, 0), (3, 0), (0, 0), (6, 0)],
    "D AE AB": [(6, 0), (3, 0), (3, 0), (3, 0), (0, 0)],
    "BD CD AD": [(4, 0), (4, 0), (4, 0), (3, 0)],
    "BD CE AE": [(4, 0), (4, 0), (5, 0), (1, 0), (1, 0)],
    "BD CE AF": [(4, 0), (4, 0), (4, 0), (1, 0), (1, 0), (1, 0)],
    "DE AE AB": [(6, 0), (5, 0), (1, 0), (0, 0), (3, 0)],
    "DE AF AB": [(6, 0), (4, 0), (1, 0), (2, 0), (2, 0), (0, 0)],
    "B CE AD AB": [(3, 0), (6, 0), (3, 0), (3, 0), (0, 0)],
    "C A BD AB": [(6, 0), (3, 0), (3, 0), (3, 0)],
    "C AE BD AB": [(6, 0), (3, 0), (3, 0), (3, 0), (0, 0)],
    "E AC AD AB": [(9, 0), (2, 0), (2, 0), (2, 0), (0, 0)],
    "CE AE BD AB": [(6, 0), (3, 0), (3, 0), (3, 0), (0, 0)],
    "CE AF BD AB": [(6, 0), (3, 0), (3, 0), (3, 0), (0, 0), (0, 0)],
    "EF AC AD AB": [(5, 0), (2, 0), (2, 0), (2, 0), (2, 0), (2, 0)],
    "BC DE BD AE AC": [(3, 0), (3, 0), (3, 0), (3, 0), (3, 0)],
}


def summit(s: Any) -> dict[int, Any]:
    """Letter the leaders in every order, until the summit spells the name of a row."""
    for leaders in permutations(s.leaders):
        beaten = {team: [team in s.lost_to(leader) for leader in leaders[::-1]] for team in s.teams}
        teams = [*leaders, *sorted(set(s.teams) - set(leaders), key=beaten.__getitem__)]
        letter = dict(zip(teams, LETTERS, strict=False))
        name = " ".join("".join(sorted(letter[team] for team in s.lost_to(leader))) for leader in leaders)
        if name in TABLE:
            cells = zip(teams, TABLE[name], strict=True)
            return {team: (a + b / s.n) / DENOMINATOR for team, (a, b) in cells}
    raise LookupError("the table has no row for this summit")
