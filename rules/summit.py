"""A summit table designed to be 2-NM at λ = 1 and 2-MNM at δ = 3/2.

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
    "B": [(3, 13), (7, -3)],
    "BC": [(0, 17), (2, 8), (2, 8)],
    "B CD": [(3, 12), (7, -2), (1, 1), (1, 1)],
    "C A": [(9, -7), (1, 7), (5, 0)],
    "C AC": [(6, 0), (0, 7), (7, -1)],
    "C AD": [(6, 0), (0, 7), (7, -4), (1, 1)],
    "CD AD": [(2, 11), (0, 17), (2, 2), (3, 2)],
    "CD AE": [(2, 11), (0, 14), (2, 4), (2, 4), (2, 2)],
    "B C A": [(5, 0), (5, 0), (5, 0)],
    "B DE AB": [(6, -5), (7, 0), (0, 5), (1, 0), (1, 0)],
    "C A BD": [(8, -1), (2, 1), (5, 0), (0, 0)],
    "C AD BD": [(6, 0), (1, 3), (7, -3), (1, 0)],
    "C AD BE": [(5, -1), (1, 3), (7, -2), (1, 0), (1, 0)],
    "D A AB": [(8, -1), (2, 1), (0, 0), (5, 0)],
    "D AD AB": [(7, -3), (1, 2), (0, 3), (7, -2)],
    "D AE AB": [(6, 0), (1, 2), (0, 3), (7, -5), (1, 0)],
    "BD CD AD": [(2, 7), (2, 7), (2, 7), (4, -1)],
    "BD CE AE": [(2, 4), (2, 9), (2, 6), (2, 1), (3, 0)],
    "BD CE AF": [(2, 6), (2, 6), (2, 6), (2, 0), (2, 0), (2, 0)],
    "DE AE AB": [(3, 7), (2, 6), (0, 12), (2, 0), (3, 0)],
    "DE AF AB": [(3, 4), (2, 6), (0, 11), (2, 2), (2, 2), (2, -1)],
    "B CE AD AB": [(5, 2), (7, -2), (1, 0), (1, 0), (1, 0)],
    "C A BD AB": [(8, 0), (2, 0), (5, 0), (0, 0)],
    "C AE BD AB": [(5, 5), (1, 0), (7, -5), (1, 0), (1, 0)],
    "E AC AD AB": [(5, 5), (1, 0), (1, 0), (1, 0), (7, -5)],
    "CE AE BD AB": [(3, 3), (3, 4), (2, 2), (2, 2), (3, -1)],
    "CE AF BD AB": [(3, 2), (3, 2), (2, 4), (2, 1), (2, -1), (2, -2)],
    "EF AC AD AB": [(4, 3), (2, 1), (2, 1), (2, 1), (2, 0), (2, 0)],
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
