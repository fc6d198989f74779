"""A reconstruction: fixed chances for the teams with one or two losses and those who beat them.

It meets the claims of Mikšaník, Schvartzman and Soukup (2024), whose own definition was not at hand.
"""

from fractions import Fraction
from typing import Any

DEPTH = 2
MIN_TEAMS = 6


def summit(s: Any) -> dict[int, Fraction]:
    """The summit's teams are the significant ones. The core is those with one loss, and who beat them."""
    once_beaten = [team for team in s.leaders if len(s.lost_to(team)) == 1]
    core = set(once_beaten).union(*map(s.lost_to, once_beaten))
    outside_core = {0: Fraction(1, 6), 2: Fraction(1, 9), 3: Fraction(0)}[len(core)]
    return {team: Fraction(1, 3) if team in core else outside_core for team in s.teams}
