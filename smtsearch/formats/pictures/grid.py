"""A large tournament as a results grid: a dark cell where the row's team beats the column's."""

from collections.abc import Collection, Mapping, Sequence
from itertools import groupby

from smtsearch.core.tournament import Tournament
from smtsearch.formats.pictures.scene import Box, Label, Shape


def grid(
    t: Tournament,
    names: Sequence[str] | None = None,
    beside: Mapping[str, Sequence[str]] | None = None,
    coalition: Collection[int] = (),
    flipped: Collection[tuple[int, int]] = (),
) -> list[Shape]:
    """The shapes, with the teams in order of wins. `beside` holds columns of text, by heading and team."""
    order = sorted(range(t.n), key=t.wins, reverse=True)
    cell = max(6.0, min(14.0, 420 / t.n))
    size, side = min(8.5, 0.8 * cell), cell * t.n

    def label(team: int, x: float, y: float, text: str, upright: bool = False) -> Label:
        colour = "member" if team in coalition else "ink"
        return Label(x, y, text, size, "left" if upright else "right", colour, team in coalition, upright)

    def colour(i: int, j: int) -> str:
        if i == j:
            return "paper"
        if (i, j) in flipped:
            return "flipped"
        if i in coalition or j in coalition:
            return "member" if t.beats(i, j) else "tint"
        return "match" if t.beats(i, j) else "pale"

    shapes: list[Shape] = [Box(0, 0, side, side, "pale")]
    for row, i in enumerate(order):
        column = 0
        for shade, run in groupby(colour(i, j) for j in order):
            length = len(list(run))
            if shade != "pale":
                shapes.append(Box(column * cell, row * cell, length * cell, cell, shade))
            column += length
    gap = cell / 20
    for at in range(1, t.n):
        shapes += [
            Box(0, at * cell - gap / 2, side, gap, "paper"),
            Box(at * cell - gap / 2, 0, gap, side, "paper"),
        ]
    for at, i in enumerate(order):
        name, middle = names[i] if names else str(i), (at + 0.5) * cell
        shapes += [label(i, -3, middle, name), label(i, middle, -3, name, upright=True)]
    right = side
    for heading, texts in (beside or {}).items():
        widest = max(Label(0, 0, text, size, bold=True).length for text in [heading, *texts])
        right += widest + size
        shapes.append(Label(right, -size, heading, size, "right", "note"))
        shapes += [label(i, right, (at + 0.5) * cell, texts[i]) for at, i in enumerate(order)]
    return shapes
