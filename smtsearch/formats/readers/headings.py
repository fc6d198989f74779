"""What the columns of a match list hold, by their headings or by the user's word."""

import re
from collections.abc import Mapping

from smtsearch.core.errors import InputError
from smtsearch.core.properties import read_name
from smtsearch.formats.readers.rows import Row, folded, unaccented
from smtsearch.formats.text import quoted

ROLES = ("winner", "loser", "team1", "team2", "score1", "score2", "score")
_LAYOUTS: tuple[tuple[str, ...], ...] = (
    ("winner", "loser"),
    ("team1", "team2", "winner"),
    ("team1", "team2", "score1", "score2"),
    ("team1", "team2", "score"),
)

# A heading is a side, a noun, or both. One with any other word, such as `Home tries`, is another column.
_SIDES = {
    "winner": "winner winners winning won win victor sieger gewinner gagnant vainqueur ganador",
    "loser": "loser losers losing lost defeated beaten verlierer perdant perdedor",
    "1": "home host hosts white heim domicile local",
    "2": "away visitor visitors visiting guest guests road opponent opp black gast exterieur visitante",
}
_SIDES_OF_NOUNS = {"1": "1 a h one first for", "2": "2 b two second against", "winner": "w", "loser": "l"}
_TEAM = "team player side club country nation name school competitor candidate equipe equipo mannschaft"
_SCORE = (
    "score scores goals goal points pts runs sets result tore punkte ergebnis buts goles resultat resultado"
)
_FILLERS = "by of the final full time ft total match game"
_ABBREVIATIONS = {"fthg": "home goals", "ftag": "away goals", "hg": "home goals", "ag": "away goals"}


def read_roles(columns: Mapping[str, str | int]) -> dict[str, str]:
    """The columns that the user named, by role."""
    return {read_name(role, ROLES, "column role"): str(name).strip() for role, name in columns.items()}


def candidates(header: Row, named: Mapping[str, str]) -> dict[str, list[int]]:
    """For each role, the columns that could play it."""
    chosen = {role: _find(header, name) for role, name in named.items()}
    taken = {column for columns in chosen.values() for column in columns}
    found: dict[str, list[int]] = {}
    for column, heading in enumerate(header.cells):
        if column not in taken and (role := _role(heading)):
            found.setdefault(role, []).append(column)
    found |= chosen
    for noun in ("team", "score"):
        bare = [] if noun in named else found.get(noun, [])
        first, second = f"{noun}1", f"{noun}2"
        if len(bare) == 2 and len({re.sub(r"\.1$", "", folded(header.cells[at])) for at in bare}) == 1:
            found = {first: bare[:1], second: bare[1:]} | found
        elif bare and second in found:
            found.setdefault(first, bare)
    return {role: columns for role, columns in found.items() if columns}


def layout(header: Row, named: Mapping[str, str]) -> dict[str, int] | None:
    """The column for each role that is needed, if this row is the header of a match list."""
    found = candidates(header, named)
    usable = (roles for roles in _LAYOUTS if set(named) <= set(roles) <= set(found))
    roles = next(usable, None)
    if roles is None:
        return None
    for role in roles:
        if len(found[role]) > 1:
            one, other = (f"{quoted(header.cell(at))} (column {at + 1})" for at in found[role][:2])
            raise InputError(
                f"{header.place}: both {one} and {other} could be the {role} column. "
                f"Choose one, as in --column {role}={found[role][0] + 1}."
            )
    scored = len(found.get("score1", [])) == len(found.get("score2", [])) == 1
    if scored and roles == ("team1", "team2", "winner") and "winner" not in named:
        roles = (*roles, "score1", "score2")  # To be held against the winner.
    columns = {role: found[role][0] for role in roles}
    if len(set(columns.values())) < len(columns):
        raise InputError("--column gives one column two roles. Name a different column for each.")
    return columns


def _find(header: Row, name: str) -> list[int]:
    """The columns with this heading, or else the one with this number, counting from 1."""
    columns = [at for at, cell in enumerate(header.cells) if unaccented(cell) == unaccented(name)]
    if re.fullmatch("[1-9][0-9]{0,3}", name):
        return [int(name) - 1] if int(name) <= len(header.cells) else columns
    return columns


def _role(heading: str) -> str | None:
    spaced = unaccented(
        re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?i)(?<=score)\.1$|(?<=team)\.1$", "", heading[:80]))
    )
    spaced = re.sub("(team|player|score|goals|points|name)", r" \1 ", _ABBREVIATIONS.get(spaced, spaced))
    words = set(re.findall(r"[^\W\d_]+|\d+", spaced)) - {"s", *_FILLERS.split()}
    score, team = words & set(_SCORE.split()), words & set(_TEAM.split())
    rest = words - score - team
    if not rest:
        return "score" if score else "team" if team - {"name", "country"} else None
    for side, spellings in _SIDES.items():
        if rest <= {*spellings.split(), *(_SIDES_OF_NOUNS[side].split() if score or team else ())}:
            if side.isdigit():
                return ("score" if score else "team") + side
            return None if score else side
    return None
