"""Whole pictures: rings or grids, between a title and a key."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, sqrt
from textwrap import wrap

from smtsearch.core.results import Witness
from smtsearch.core.tournament import Tournament
from smtsearch.formats.pictures.grid import grid
from smtsearch.formats.pictures.ring import ring
from smtsearch.formats.pictures.scene import Label, Scene, Shape
from smtsearch.formats.text import brief, printable

MAX_RING_TEAMS = 10
_NAME_LETTERS = 28
_MAX_CELLS = 40_000
_GAP = 18
_RING_KEY = "Arrows run from winner to loser."
_GRID_KEY = "A dark cell: the row's team beats the column's."


def witness_page(witness: Witness, title: str, teams: Sequence[str] | None) -> Scene:
    names = None if teams is None else [printable(str(name), _NAME_LETTERS) for name in teams]
    before, after, coalition = witness.before, witness.after, witness.coalition
    flipped = [] if after is None else before.flipped_in(after)
    had, has = _chances(witness.p_before, before.n), _chances(witness.p_after, before.n)
    if before.n > MAX_RING_TEAMS:
        beside = {"wins": [_wins(before, after, i) for i in range(before.n)]}
        beside |= {"chance": had} if after is None else {"before": had, "after": has}
        body, key = Scene.around(grid(before, names, beside, coalition, flipped)), _GRID_KEY
        marks = " Blue: the coalition. Orange: a win that is thrown."
    elif after is None:
        body, key, marks = Scene.around(ring(before, names, had)), _RING_KEY + " Fractions are chances.", ""
    else:
        rings = [ring(before, names, had, coalition, flipped), ring(after, names, has, coalition, flipped)]
        body, key = _tiled(rings, ["Before", "After"], 2), _RING_KEY
        marks = f" Blue: the coalition. Orange: the thrown match{'' if len(flipped) == 1 else 'es'}."
    if after is None or witness.p_before is None or witness.p_after is None:
        return _page(body, title, [key + (marks if after else "")])
    totals = (brief(sum(chances, Fraction(0))) for chances in witness.members())
    return _page(body, title, ["The coalition's chance goes from {} to {}.".format(*totals), key + marks])


def tournaments_page(tournaments: Sequence[Tournament], title: str, most: int) -> Scene:
    n = max(t.n for t in tournaments)
    shown = tournaments[: max(1, min(most, _MAX_CELLS // n**2))]
    panels = [ring(t) if n <= MAX_RING_TEAMS else grid(t) for t in shown]
    across = len(shown) if len(shown) <= 4 else ceil(sqrt(len(shown)))
    notes = [_RING_KEY if n <= MAX_RING_TEAMS else _GRID_KEY]
    if len(shown) < len(tournaments):
        notes.append(f"These are the first {len(shown)} of {len(tournaments):,} tournaments.")
    return _page(_tiled(panels, [f"T{at + 1}" for at in range(len(shown))], across), title, notes)


def _chances(chances: Sequence[Fraction] | None, n: int) -> list[str]:
    return ["undefined"] * n if chances is None else [brief(chance) for chance in chances]


def _wins(before: Tournament, after: Tournament | None, team: int) -> str:
    changed = after is not None and after.wins(team) != before.wins(team)
    return f"{before.wins(team)} → {after.wins(team)}" if after and changed else str(before.wins(team))


def _tiled(panels: Sequence[list[Shape]], headings: Sequence[str], across: int) -> Scene:
    """Panels in rows, each under its heading. Their origins line up."""
    whole = Scene.around([Label(0, 0, "", 0), *(shape for panel in panels for shape in panel)])
    origin = whole.shapes[0]
    assert isinstance(origin, Label)
    shapes: list[Shape] = []
    for at, (panel, heading) in enumerate(zip(panels, headings, strict=True)):
        x, y = at % across * (whole.width + _GAP), at // across * (whole.height + 2 * _GAP)
        middle = origin.x if origin.x > whole.width / 4 else whole.width / 2
        shapes.append(Label(x + middle, y - 11, heading, 10, bold=True))
        shapes += Scene(tuple(panel), 0, 0).at(x + origin.x, y + origin.y)
    return Scene.around(shapes)


def _page(body: Scene, title: str, notes: Sequence[str]) -> Scene:
    scale = max(1, body.width / 600)
    width, middle = max(body.width, 260) / scale, body.width / 2
    shapes = body.at(0, 0)
    for at, line in enumerate(reversed(wrap(printable(title, 400), int(width / 6)))):
        shapes.append(Label(middle, -scale * (17 + 14 * at), line, 11 * scale))
    for at, line in enumerate(line for note in notes for line in wrap(note, int(width / 4.2))):
        shapes.append(Label(middle, body.height + scale * (15 + 10.5 * at), line, 7.5 * scale, colour="note"))
    return Scene.around(shapes, margin=6)
