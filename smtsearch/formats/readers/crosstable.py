"""A square table of results, in which a cell says how the row's team fared against the column's."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from smtsearch.core.errors import InputError
from smtsearch.formats.readers.round_robin import MAX_TEAMS, RoundRobin, assemble, draw, ensure_size, numbered
from smtsearch.formats.readers.rows import MAX_TITLE_ROWS, Row, folded, unaccented
from smtsearch.formats.readers.scores import DRAWS, LOSSES, WINS, lead, readings, split_score
from smtsearch.formats.text import named, quoted

_BLANKS = frozenset(
    {"", "-", "--", "---", "x", "×", "*", ".", "/", "\\", "na", "n/a", "#n/a", "nan", "none", "null"}
)
_TOTALS = ("total", "sum", "wins", "losses")
_TALLIES = (*_TOTALS, "w", "l", "d", "won", "lost", "drawn", "draws", "pts", "points", "score")


def read_crosstable(rows: Sequence[Row]) -> RoundRobin | None:
    """The round robin, or None if the rows are not a square table."""
    for at, header in enumerate(rows[:MAX_TITLE_ROWS]):
        headings = [unaccented(cell) for cell in header.cells]
        below = rows[at + 1 : at + 2 * MAX_TEAMS]
        body = [row for row in below if len(row.cells) > 1 or unaccented(row.cells[0]) in headings]
        width = max((len(row.cells) for row in body), default=1)
        for key in dict.fromkeys([0, 1, 2, width - 1]):
            shared = {unaccented(row.cell(key)) for row in body} & set(headings) - {""}
            if len(shared) >= 2 and 2 * len(shared) > len(body) and not _repeats(headings, shared):
                if unaccented(header.cell(key)) not in shared:
                    return _read_named(header, body, key)
                if key == 0 and len(header.cells) < width:
                    # R writes no cell above the names of the rows.
                    return _read_named(Row(header.line, ["", *header.cells]), body, key)
        if sum(map(bool, headings)) >= max(3, width - 1):
            break  # This row is no title, so what follows are results.
    return _read_nameless(rows)


def _read_nameless(rows: Sequence[Row]) -> RoundRobin | None:
    """An adjacency matrix: the lines that hold mostly 0s and 1s."""
    if not any(map(_holds_bits, rows[:MAX_TITLE_ROWS])):
        return None
    matrix = [row for row in rows if _holds_bits(row)]
    n, width = len(matrix), max(len(row.cells) for row in matrix)
    titled = all(_holds_bits(row) or len(row.cells) < max(2, width) for row in rows)
    return read_square(numbered(n), matrix) if n > 1 and titled and width in (n - 1, n) else None


def _holds_bits(row: Row) -> bool:
    return 3 * sum(map(_is_bit, row.cells)) >= 2 * len(row.cells) and any(map(readings, row.cells))


def read_square(teams: Sequence[str], rows: Sequence[Row], noun: str = "Line") -> RoundRobin:
    """The round robin in which `rows[i].cell(j)` is how team i fared against team j."""
    ensure_size(len(teams))

    def results() -> Iterator[tuple[int, int, str]]:
        places = [f"{noun} {row.line}" for row in rows]
        for i, row in enumerate(rows):
            own = row.cell(i)
            if folded(own) in WINS or any(readings(own)) or split_score(own):
                yield i, i, places[i]
        for i, j in combinations(range(len(teams)), 2):
            ours, theirs = rows[i].cell(j), rows[j].cell(i)
            if readings(ours) and readings(theirs):  # Each team's own score, of which 1 and 0 are a case.
                if ahead := lead(ours, theirs, places[i]):
                    ours, theirs = "W" if ahead > 0 else "L", ""
                elif readings(ours) == {0}:
                    continue
                elif readings(ours) != {1}:
                    raise draw(places[i], teams[i], teams[j])
            for a, b, cell in ((i, j, ours), (j, i, theirs)):
                if (won := _won(cell, teams[a], teams[b], places[a])) is not None:
                    yield (a, b, places[a]) if won else (b, a, places[a])

    return assemble(teams, results())


def _repeats(headings: Sequence[str], shared: set[str]) -> bool:
    """Whether few headings are different, as when the row is a match or a row of 0s and 1s."""
    return sum(heading in shared for heading in headings) >= 1.5 * len(shared)


def _is_bit(cell: str) -> bool:
    return folded(cell) in _BLANKS or readings(cell) in ({0}, {1})


def _read_named(header: Row, body: Sequence[Row], key: int) -> RoundRobin:
    """`key` is the column of the rows' names. Columns and rows of totals are left out."""
    ensure_size(max(2, len(body) - MAX_TITLE_ROWS))
    others = {at: heading for at, heading in enumerate(header.cells) if heading and at != key}
    accents_matter = len(set(map(unaccented, others.values()))) < len(set(map(folded, others.values())))
    spelling = folded if accents_matter else unaccented
    by_name: dict[str, Row] = {}
    for row in body:
        name = spelling(row.cell(key))
        if name and name not in _TOTALS and by_name.setdefault(name, row) is not row:
            raise InputError(f"{row.place}: {named(row.cell(key))} has a second row. Keep one row a team.")
    columns: dict[str, int] = {}
    for at, heading in others.items():
        if spelling(heading) in by_name and columns.setdefault(spelling(heading), at) != at:
            raise InputError(f"{header.place}: {named(heading)} has a second column. Keep one column a team.")
    for name, row in by_name.items():
        if name not in columns:
            raise InputError(
                f"{row.place}: {named(row.cell(key))} has a row but no column. "
                f"Spell each team as on line {header.line}."
            )
    first, last = min(columns.values()), max(columns.values())
    for at, heading in others.items():
        cells = [row.cell(at) for row in by_name.values()]
        if spelling(heading) not in columns and _holds_results(heading, cells, first < at < last):
            raise InputError(
                f"{header.place}: {named(heading)} has a column but no row. Add its row, "
                "or remove the column."
            )
    rows = [Row(by_name[name].line, [by_name[name].cell(at) for at in columns.values()]) for name in columns]
    teams = [header.cells[at] for at in columns.values()]
    if all(map(str.isdecimal, teams)) and first > key + 1:
        # As in chess: the columns are numbered, and each row has a number and then a name.
        spelled = [by_name[name].cell(key + 1) for name in columns]
        teams = spelled if all(spelled) and len(set(spelled)) == len(teams) else teams
    return read_square(teams, rows)


def _holds_results(heading: str, cells: Sequence[str], between_teams: bool) -> bool:
    """Whether a column with no row of its own is a team's, rather than a total or a remark."""
    if folded(heading) in _TALLIES:
        return False
    results = [c for c in cells if folded(c) in WINS | LOSSES or readings(c) in ({0}, {1}) or split_score(c)]
    return between_teams or len(results) == len(cells)


def _won(cell: str, team: str, opponent: str, place: str) -> bool | None:
    """Whether the cell says that `team` won; None if it is blank."""
    word = folded(cell)
    if word in WINS or readings(cell) == {1}:
        return True
    if word in LOSSES or readings(cell) in ({0}, {-1}):
        return False
    if word in (folded(team), folded(opponent)) and not readings(cell):
        return word == folded(team)
    if word in _BLANKS:
        return None
    score = split_score(cell)
    if word in DRAWS or (score and not lead(*score, place)):
        raise draw(place, team, opponent)
    if score:
        return lead(*score, place) > 0
    raise InputError(
        f"{place}: {quoted(cell)} does not say whether {named(team)} beat {named(opponent)}. "
        "Write 1 or 0, W or L, or a score such as 24-17."
    )
