"""Pictures of witnesses and tournaments, and plots of constants. The suffix of the file picks the format."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from smtsearch.core.errors import InputError
from smtsearch.core.files import ensure_writable, write_atomically

if TYPE_CHECKING:
    from smtsearch.core.results import TightResult, Witness
    from smtsearch.core.tournament import Tournament
    from smtsearch.formats.pictures.scene import Scene

PLOT_SUFFIXES = (".svg", ".png", ".pdf")
DRAW_SUFFIXES = (*PLOT_SUFFIXES, ".tex", ".dot")
MAX_DRAWN_TEAMS = 200
MAX_DRAWN_TOURNAMENTS = 60


def ensure_drawable(path: str | os.PathLike[str], n: int = 0) -> None:
    """Refuse a file that cannot be drawn to, or a picture of too many teams, before any long work is done."""
    _ensure(Path(path), DRAW_SUFFIXES)
    if n > MAX_DRAWN_TEAMS:
        raise InputError(
            f"A picture shows at most {MAX_DRAWN_TEAMS} teams, and this one would have {n}. "
            "Drop --draw; --json gives the whole tournament."
        )


def ensure_plottable(path: str | os.PathLike[str]) -> None:
    """Refuse a file that cannot be plotted to, before any long work is done."""
    _ensure(Path(path), PLOT_SUFFIXES)


def draw_witness(
    witness: Witness, path: str | os.PathLike[str], title: str = "", teams: Sequence[str] | None = None
) -> None:
    """Draw the tournament before and after, or as a results grid past 10 teams. `teams` names them."""
    from smtsearch.formats.pictures.pages import witness_page

    ensure_drawable(path, witness.before.n)
    if teams is not None and len(teams) != witness.before.n:
        raise InputError(f"There are {len(teams)} names for {witness.before.n} teams. Give one a team.")
    _write(witness_page(witness, title, teams), Path(path))


def draw_tournaments(
    tournaments: Sequence[Tournament], path: str | os.PathLike[str], title: str = ""
) -> None:
    """Draw tournaments labelled T1, T2, … Of a long list, the first are drawn and the picture says so."""
    from smtsearch.formats.pictures.pages import tournaments_page

    if not tournaments:
        raise InputError("There is no tournament to draw. Give at least one.")
    ensure_drawable(path, max(t.n for t in tournaments))
    _write(tournaments_page(tournaments, title, MAX_DRAWN_TOURNAMENTS), Path(path))


def plot_constants(results: Sequence[TightResult], path: str | os.PathLike[str]) -> None:
    """Plot tight constants against n: a panel for each measure, and a line for each rule."""
    ensure_plottable(path)
    if not results:
        raise InputError("There is no constant to plot. Give at least one result of `tight`.")
    from smtsearch.formats.pictures.plot import plot

    write_atomically(Path(path), plot(results, Path(path).suffix.lower()))


def _ensure(path: Path, suffixes: Sequence[str]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"Cannot tell what kind of picture {path} is. "
            f"End its name with {', '.join(suffixes[:-1])} or {suffixes[-1]}."
        )
    ensure_writable(path)


def _write(scene: Scene, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".tex":
        from smtsearch.formats.pictures.tikz import to_tikz

        data = to_tikz(scene).encode()
    elif suffix == ".dot":
        from smtsearch.formats.pictures.dot import to_dot

        data = to_dot(scene).encode()
    else:
        from smtsearch.formats.pictures.canvas import paint

        data = paint(scene, suffix)
    write_atomically(path, data)
