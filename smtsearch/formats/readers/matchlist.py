"""A list of matches: winner and loser, two teams and a winner, or two teams and their scores."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from smtsearch.core.errors import InputError
from smtsearch.formats.readers.headings import candidates, layout
from smtsearch.formats.readers.round_robin import MAX_TEAMS, RoundRobin, assemble, draw, ensure_size
from smtsearch.formats.readers.rows import MAX_TITLE_ROWS, Row, folded, unaccented
from smtsearch.formats.readers.scores import DRAWS, LOSSES, WINS, lead, readings, split_score
from smtsearch.formats.text import named, printable, quoted

_NO_HEADER = Row(0, [])


def read_match_list(rows: Sequence[Row], roles: Mapping[str, str]) -> RoundRobin | None:
    """The round robin, or None if no row is the header of a match list."""
    for at, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if (columns := layout(row, roles)) is not None:
            numbers_only = roles.keys() == columns.keys() and all(map(str.isdecimal, roles.values()))
            if numbers_only and _is_match(rows[at:], _sides(columns)):
                return _read(_NO_HEADER, rows[at:], columns)
            return _read(row, rows[at + 1 :], columns)
    return None if roles else _read_headless(rows)


def unrecognised(rows: Sequence[Row], roles: Mapping[str, str]) -> InputError:
    """Why these rows are no match list."""
    header = max(rows[:MAX_TITLE_ROWS], key=lambda row: (len(candidates(row, roles)), len(row.cells)))
    found = candidates(header, roles)
    headings = printable(", ".join(header.cells), 120)
    for role, name in roles.items():
        if role not in found:
            return InputError(
                f"{header.place}: there is no column {quoted(name)} among {headings}. "
                "Give --column a heading, or a number from 1."
            )
    lacking = "who won" if {"team1", "team2"} <= found.keys() else "the teams and who won"
    return InputError(
        f"{header.place}: cannot tell which columns hold {lacking}: {headings}. Name them, as in "
        "--column winner=2 --column loser=3. The roles are winner and loser, or team1 and team2 with "
        "winner, with score1 and score2, or with score. "
        "A square table names the teams in its header and again in its first column."
    )


def _read_headless(rows: Sequence[Row]) -> RoundRobin | None:
    """Without a header, only rows that hold nothing but the match are read, and the user is told how."""
    lines, rows = len(rows), [row for row in rows if len(row.cells) > 1]
    if 2 * len(rows) <= lines or any(len(row.cells) != len(rows[0].cells) for row in rows):
        return None
    cells = rows[0].cells
    numbers = [at for at, cell in enumerate(cells) if readings(cell)]
    names = [at for at in range(len(cells)) if at not in numbers]
    if len(cells) == 2:
        columns = {"winner": 0, "loser": 1}
    elif len(cells) == 3 and all(folded(row.cells[2]) in map(folded, row.cells[:2]) for row in rows[:3]):
        columns = {"team1": 0, "team2": 1, "winner": 2}
    elif len(names) == len(numbers) == 2 and names[0] == 0:
        columns = {"team1": names[0], "team2": names[1], "score1": numbers[0], "score2": numbers[1]}
    else:
        return None
    if len({tuple(row.cells) for row in rows}) < 3 or not _is_match(rows, _sides(columns)):
        return None
    order = sorted(columns, key=columns.__getitem__)
    note = f"There is no header, so the columns were read as {', '.join(order)}."
    return replace(_read(_NO_HEADER, rows, columns), notes=(note,))


def _sides(columns: Mapping[str, int]) -> list[int]:
    """The two columns that name teams."""
    return [columns[role] for role in (("winner", "loser") if "loser" in columns else ("team1", "team2"))]


def _is_match(rows: Sequence[Row], sides: Sequence[int]) -> bool:
    """Whether the first row is a match rather than a header: one of its teams plays again."""
    first = {unaccented(rows[0].cell(side)) for side in sides}
    return len(rows) == 1 or any(unaccented(row.cell(side)) in first for row in rows[1:] for side in sides)


def _read(header: Row, rows: Sequence[Row], columns: Mapping[str, int]) -> RoundRobin:
    left, right = sides = _sides(columns)
    matches = list(_matches(header, rows, sides))
    if not matches:
        raise InputError(f"{header.place}: no line below this header names two teams. Add one match a line.")
    teams, number = _teams([[row.cells[side] for side in sorted(sides)] for row in matches])

    def results() -> Iterator[tuple[int, int, str]]:
        for row in matches:
            first, second = number[row.cells[left]], number[row.cells[right]]
            ahead = 1 if "loser" in columns or first == second else _outcome(header, row, columns)
            if not ahead:
                raise draw(row.place, teams[first], teams[second])
            yield (first, second, row.place) if ahead > 0 else (second, first, row.place)

    return assemble(teams, results())


def _matches(header: Row, rows: Sequence[Row], sides: Sequence[int]) -> Iterator[Row]:
    """The rows that are matches: not the header again, a caption such as `Round 2`, or a line of totals."""
    left, right = sides
    headings = [folded(header.cell(side)) for side in sides]
    playing = {folded(row.cell(side)) for row in rows if row.cell(left) and row.cell(right) for side in sides}
    for row in rows:
        first, second = row.cell(left), row.cell(right)
        if first and second:
            if header.cells and len(row.cells) > len(header.cells) and len(rows[0].cells) != len(row.cells):
                raise InputError(
                    f"{row.place} has {len(row.cells)} cells, but the header has {len(header.cells)}. "
                    "Put quotation marks around a name that holds the separator."
                )
            if [folded(first), folded(second)] != headings:
                yield row
        elif lone := first or second:
            caption = sum(map(bool, row.cells)) == 1 or folded(lone).startswith(("total", "sum", "#"))
            if folded(lone) in playing or not caption:
                raise InputError(
                    f"{row.place}: {named(lone)} has no opponent. Name both teams, or remove the line."
                )


def _teams(pairs: Sequence[Sequence[str]]) -> tuple[list[str], dict[str, int]]:
    """The teams as first spelled, and the number of every spelling.

    Names that differ only in accents are one team, unless they play each other.
    """
    rivals = {unaccented(a) for a, b in pairs if unaccented(a) == unaccented(b) and folded(a) != folded(b)}
    teams: list[str] = []
    by_key: dict[str, int] = {}
    number: dict[str, int] = {}
    for name in dict.fromkeys(name for pair in pairs for name in pair):
        key = folded(name) if unaccented(name) in rivals else unaccented(name)
        number[name] = by_key.setdefault(key, len(teams))
        if number[name] == len(teams):
            teams.append(name)
        if len(teams) > MAX_TEAMS:
            ensure_size(len(teams))
    return teams, number


def _outcome(header: Row, row: Row, columns: Mapping[str, int]) -> int:
    """1 if team1 won, −1 if team2 did, and 0 for a draw."""
    scores = (row.cell(columns["score1"]), row.cell(columns["score2"])) if "score1" in columns else ("", "")
    column = columns.get("winner", columns.get("score"))
    stated = "" if column is None else row.cell(column)
    if not stated and all(scores):
        return lead(*scores, row.place)
    first, second = (named(row.cells[side]) for side in _sides(columns))
    if column is None or not stated:
        raise InputError(
            f"{row.place}: {first} against {second} has no result. "
            "Every two teams must play, and one must win: fill it in."
        )
    ahead = _stated_outcome(header, row, columns, stated)
    if ahead is None:
        or_score = ", or a score such as 24-17" if "score" in columns else ""
        raise InputError(
            f"{row.place}: {quoted(stated)} does not say whether {first} or {second} won. "
            f"Write the winner's name{or_score}."
        )
    if ahead and all(map(readings, scores)) and lead(*scores, row.place) == -ahead:
        raise InputError(
            f"{row.place}: the winner is {first if ahead > 0 else second}, "
            f"but {first} against {second} ended "
            f"{'-'.join(scores)}. Mend the line, or let the winner count with --column winner={column + 1}."
        )
    return ahead


def _stated_outcome(header: Row, row: Row, columns: Mapping[str, int], cell: str) -> int | None:
    """The outcome by one cell: the winner's name or column, a score such as 24-17, or W or L."""
    names, headings = ([line.cell(side) for side in _sides(columns)] for line in (row, header))
    for spelling in (folded, unaccented):
        if spelling(cell) in map(spelling, names):
            return 1 if spelling(cell) == spelling(names[0]) else -1
    word = folded(cell)
    sides = [word in (heading, heading.removesuffix("team").strip(" _")) for heading in map(folded, headings)]
    if sides[0] != sides[1]:
        return 1 if sides[0] else -1
    if "score" in columns and (both := split_score(cell)):
        return lead(*both, row.place)
    # Only against an "opponent" is it clear whose result a W or an L is.
    if folded(headings[1]).startswith("opp") and word in WINS | LOSSES:
        return 1 if word in WINS else -1
    return 0 if word in DRAWS else None
