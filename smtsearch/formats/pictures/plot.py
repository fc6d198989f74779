"""Tight constants against n, through Matplotlib."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, nan
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter, MaxNLocator, NullFormatter

from smtsearch.core.numbers import INF, Bound
from smtsearch.core.results import TightResult
from smtsearch.formats.pictures.canvas import house_style, saved
from smtsearch.formats.series import Series, all_series
from smtsearch.formats.text import printable

# Okabe and Ito's colours. Seven colours and eight markers give 56 different lines.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#1A1A1A")
_MARKERS = "osD^vP*h"
_LARGEST = Fraction(10**100)
_STRIPS = {"∞": 1.06, "no lottery": -0.09}
"""What has no place on the scale goes on a strip above or below it, at this height in the panel."""


def plot(results: Sequence[TightResult], suffix: str) -> bytes:
    series = all_series(results)
    rules = list(dict.fromkeys(s.rule for s in series))
    symbols = list(dict.fromkeys(s.symbol for s in series))
    styles: dict[str, dict[str, Any]] = {
        rule: {
            "color": _COLOURS[at % len(_COLOURS)],
            "marker": _MARKERS[at % len(_MARKERS)],
            "ms": 4.5,
            "lw": 1.2,
        }
        for at, rule in enumerate(rules)
    }
    handles = [Line2D([], [], **styles[rule]) for rule in rules]
    labels = [printable(rule, 40) for rule in rules]
    if any(_unsettled(result) for result in results):
        handles.append(Line2D([], [], color="#666666", marker="o", mfc="white", ms=4.5, ls=":"))
        labels.append("bounds only")
    width = max(4.6, 3.3 * len(symbols))
    across = max(1, min(len(labels), int(width / (0.7 + 0.075 * max(map(len, labels))))))
    with house_style():
        figure = Figure(figsize=(width, 3 + 0.2 * ceil(len(labels) / across)), layout="constrained")
        sizes = [result.n for result in results]
        for at, symbol in enumerate(symbols):
            axes = figure.add_subplot(1, len(symbols), at + 1, xlim=(min(sizes) - 0.5, max(sizes) + 0.5))
            _panel(axes, [s for s in series if s.symbol == symbol], styles)
        legend = figure.legend(
            handles, [""] * len(labels), loc="outside lower center", ncols=across, frameon=False
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)  # Passed to `legend`, a name that starts with _ could be dropped.
        return saved(figure, suffix)


def _panel(axes: Axes, series: Sequence[Series], styles: dict[str, dict[str, Any]]) -> None:
    bounds = [b for s in series for r in s.results.values() for b in (r.value, r.lower, r.upper)]
    finite = [_height(bound) for bound in bounds if isinstance(bound, Fraction)]
    positive = [height for height in finite if height > 0]
    if positive and max(positive) > 60 * max(1, min(positive)):
        axes.set_yscale("log" if min(finite) > 0 else "symlog")
        axes.yaxis.set_major_formatter(LogFormatter(labelOnlyBase=True))
        axes.yaxis.set_minor_formatter(NullFormatter())
    elif not finite:
        axes.set_yticks([])
    strips: dict[str, list[tuple[int, str]]] = {}
    for s in series:
        results, style = [s.results[n] for n in sorted(s.results)], styles[s.rule]
        axes.plot([r.n for r in results], [_height(r.value) for r in results], **style)
        for r in results:
            if _unsettled(r):
                _bracket(axes, r, style)
            elif r.value == INF or r.verdict == "violated":
                strips.setdefault("∞" if r.value == INF else "no lottery", []).append((r.n, s.rule))
    for name, marks in strips.items():
        _strip(axes, name, marks, styles)
    axes.margins(y=0.1)
    axes.set_xlabel("teams, n")
    axes.set_ylabel(f"least {series[0].symbol}" if series[0].symbol else "")
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#E4E6E8", linewidth=0.6)


def _bracket(axes: Axes, result: TightResult, style: dict[str, Any]) -> None:
    """Hollow marks at the bounds. Where there is no upper one, a stub points up."""
    ends = [_height(result.lower), _height(result.upper)]
    axes.plot([result.n] * 2, ends, **style, mfc="white", ls=":")
    if isinstance(result.lower, Fraction) and not isinstance(result.upper, Fraction):
        stub = {"arrowstyle": "<-", "color": style["color"], "lw": 0.8, "shrinkA": 0, "shrinkB": 3}
        axes.annotate("", (result.n, ends[0]), (0, 14), textcoords="offset points", arrowprops=stub)


def _strip(axes: Axes, name: str, marks: list[tuple[int, str]], styles: dict[str, dict[str, Any]]) -> None:
    height, across = _STRIPS[name], axes.get_xaxis_transform()
    if height < 0:
        axes.spines["bottom"].set_position(("axes", 1.7 * height))
    rule_line = Line2D([0, 1], [height] * 2, color="#BBBBBB", lw=0.6, ls="--", clip_on=False)
    rule_line.set_transform(axes.transAxes)
    axes.add_artist(rule_line)
    size = 12 if name == "∞" else 7
    axes.text(
        -0.02, height, name.replace(" ", "\n"), transform=axes.transAxes, ha="right", va="center", size=size
    )
    for n, rule in marks:
        sharing = [other for m, other in marks if m == n]
        shift = (sharing.index(rule) - (len(sharing) - 1) / 2) * min(0.2, 0.8 / len(sharing))
        axes.plot([n + shift], [height], **styles[rule], transform=across, clip_on=False, scaley=False)


def _unsettled(result: TightResult) -> bool:
    return result.value is None and (result.lower is not None or result.upper is not None)


def _height(bound: Bound | None) -> float:
    return float(min(bound, _LARGEST)) if isinstance(bound, Fraction) else nan
