"""From results to a tournament. Every reader ends here, so every one finds the same faults."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from math import comb

from smtsearch.core.errors import InputError
from smtsearch.core.tournament import Tournament
from smtsearch.formats.text import named

MAX_TEAMS = 1000


@dataclass(frozen=True)
class RoundRobin:
    """A tournament with its teams' names, in order of first appearance."""

    tournament: Tournament
    teams: tuple[str, ...]
    notes: tuple[str, ...] = ()
    """What the reader assumed. The user should see it."""


def numbered(n: int) -> tuple[str, ...]:
    return tuple(map(str, range(n)))


def ensure_size(n: int) -> None:
    if n > MAX_TEAMS:
        raise InputError(f"There are more than {MAX_TEAMS:,} teams, which is the limit. Use fewer.")
    if n < 2:
        raise InputError("A tournament has at least two teams. Give at least one match.")


def draw(place: str, first: str, second: str) -> InputError:
    return InputError(
        f"{place}: {named(first)} and {named(second)} drew. A tournament has no draws: "
        "give the match a winner."
    )


def assemble(teams: Sequence[str], results: Iterable[tuple[int, int, str]]) -> RoundRobin:
    """The round robin with these results, each as (winner, loser, place in the input, such as `Line 4`)."""
    rows = [0] * len(teams)
    places: dict[tuple[int, int], str] = {}
    for winner, loser, place in results:
        if winner == loser:
            raise InputError(
                f"{place}: {named(teams[winner])} plays itself. Mend a name, or remove the match."
            )
        if (loser, winner) in places:
            a, b, earlier = named(teams[winner]), named(teams[loser]), places[loser, winner]
            raise InputError(
                f"{place}: {a} beats {b}, but {b} beats {a} at {earlier[0].lower()}{earlier[1:]}. "
                "Two teams have one result: keep the one that counts."
            )
        places.setdefault((winner, loser), place)
        rows[winner] |= 1 << loser
    ensure_size(len(teams))
    if len(places) < comb(len(teams), 2):
        raise _incomplete(teams, places)
    return RoundRobin(Tournament(tuple(rows)), tuple(teams))


def _incomplete(teams: Sequence[str], places: dict[tuple[int, int], str]) -> InputError:
    from difflib import get_close_matches

    def unmet(i: int, j: int) -> bool:
        return i != j and (i, j) not in places and (j, i) not in places

    n = len(teams)
    count = comb(n, 2) - len(places)
    some = islice((pair for pair in combinations(range(n), 2) if unmet(*pair)), 3)
    listed = "; ".join(f"{named(teams[i])} against {named(teams[j])}" for i, j in some)
    message = "A match is missing" if count == 1 else f"{count:,} matches are missing"
    message += f": {listed}{'; …' if count > 3 else '.'} Every two teams must play: add "
    message += "its result." if count == 1 else "their results."
    rarest = max(range(n), key=lambda i: sum(unmet(i, j) for j in range(n)))
    strangers = [teams[j] for j in range(n) if unmet(rarest, j)]
    place = next((place for pair, place in places.items() if rarest in pair), None)
    if place and not teams[rarest].isdecimal() and 2 * len(strangers) > n:
        alike = get_close_matches(teams[rarest][:60], strangers, n=1, cutoff=0.7)
        guess = f"another spelling of {named(alike[0])}" if alike else "misspelt"
        message += f" Or is {named(teams[rarest])} ({place.lower()}) {guess}?"
    return InputError(message)
