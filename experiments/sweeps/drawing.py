"""The picture of a sweep. By default it is the heuristic's cost under its bound, as shares of the mass."""

from __future__ import annotations

import math
import statistics
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from experiments.files.options import brief
from experiments.sweeps.plot import Rows, SweepPlot, grouped, value
from experiments.sweeps.result import Sweep
from experiments.sweeps.rows import COLUMNS
from protocols.canvas.figures import house_style
from protocols.canvas.palette import ALARM, INK, MUTED, PAPER, SERIES, SHADE
from protocols.canvas.pictured import Picture, picture_of
from protocols.support.text import printable

Style = dict[str, Any]

_MOST_PANELS = 12
_MOST_TICKS = 8
_COLOURS = (*SERIES, "#117733", "#88ccee", "#aa4499", "#44aa99", "#999933", "#882255", "#777777")
_SHAPES = "os^Dv<>ph*"
_COST = "heuristic_cost/mass"
_SHARES: dict[str, Style] = {
    "bound/mass": {"label": "bound", "color": SERIES[1], "linestyle": "--", "marker": "_", "markersize": 12},
    _COST: {"label": "heuristic's cost (median)", "color": SERIES[0]},
    "opt_lower/mass": {"label": "lower bound on OPT", "color": MUTED, "linestyle": ":", "marker": "_"},
}
_MARKS: dict[str, Style] = {
    "holds": {"markersize": 4},
    "vacuous": {"markerfacecolor": PAPER, "markersize": 6},
    "fails": {"marker": "X", "markeredgecolor": ALARM, "markersize": 8},
}
_FLOOR = 1e-9  # 0 has no logarithm, and an exact fit would squeeze the other points together
_WIDE = 20
"""The ratio of the largest value to the smallest from which an axis of results is logarithmic."""


def sweep_figure(plot: SweepPlot) -> Figure:
    by_panel, by_line = plot.layout()
    panels, lines = grouped(plot.rows, by_panel), list(grouped(plot.rows, by_line))
    shown = list(panels.items())[:_MOST_PANELS]
    tints: dict[tuple[Any, ...], Style] = {
        key: {"color": colour, "marker": shape}
        for key, colour, shape in zip(lines, _COLOURS, _SHAPES, strict=False)
    }
    curves = {plot.y: {"color": SERIES[0]}} if plot.y else _SHARES
    across = 2 if len(shown) == 4 else min(3, len(shown))
    down = math.ceil(len(shown) / across)
    with house_style():
        figure = Figure(figsize=(max(6.5, 3.6 * across), 1 + 2.8 * down), layout="constrained")
        grid = figure.subplots(down, across, sharey=True, squeeze=False)
        for panel, (key, members) in zip(grid.flat, shown, strict=False):
            place = _horizontal(panel, members, plot.x or plot.step)
            for line, rows in grouped(members, by_line).items():
                if line in tints:
                    # Along an axis of names, each line is moved a little, so that none hides another.
                    aside = 0.5 * (lines.index(line) + 0.5) / len(tints) - 0.25
                    places = place and {name: at + aside for name, at in place.items()}
                    _draw(panel, plot, rows, places, curves, tints[line], tinted=bool(by_line))
            _vertical(panel, plot)
            panel.set_title(textwrap.fill(_setting(by_panel, key), 40), fontsize=10)
        for panel in grid.flat[len(shown) :]:
            panel.remove()
        for panel in grid[:, 0]:
            panel.set_ylabel(_name(plot.y) if plot.y else "share of the mass")
        notes = [] if plot.y else ["The heuristic and its bound"]
        if len(shown) < len(panels):
            notes.append(f"the first {len(shown)} of {len(panels):,} panels")
        if len(tints) < len(lines):
            notes.append(f"the first {len(tints)} of {len(lines):,} lines")
        if errors := sum(row["verdict"] == "error" for row in plot.rows):
            notes.append(f"{errors:,} of {len(plot.rows):,} runs ended in an error")
        if notes:
            figure.suptitle("; ".join(notes))
        if keys := _legend(plot, by_line, tints):
            figure.legend(handles=keys, loc="outside lower center", ncols=3, handlelength=3, frameon=False)
    return figure


def _legend(plot: SweepPlot, by_line: list[str], tints: Mapping[tuple[Any, ...], Style]) -> list[Line2D]:
    styles: list[Style] = []
    neutral: Style = {}
    if by_line:  # The colours then tell the lines apart, so the other entries have none.
        styles += [tint | {"label": _setting(by_line, key)} for key, tint in tints.items()]
        neutral = {"color": INK}
    if not plot.y:
        styles += [style | neutral for style in _SHARES.values()]
    verdicts = {row["verdict"] for row in plot.rows} & _MARKS.keys()
    if verdicts != {"holds"}:
        dot = {"linestyle": "", "marker": "o", "color": SERIES[0]} | neutral
        styles += [dot | mark | {"label": verdict} for verdict, mark in _MARKS.items() if verdict in verdicts]
    return [Line2D([], [], **style) for style in styles]


def _draw(
    panel: Axes,
    plot: SweepPlot,
    rows: Rows,
    place: Mapping[Any, float] | None,
    curves: Mapping[str, Style],
    tint: Style,
    tinted: bool,
) -> None:
    """A line through the medians of each step, and a dot a run. `place` positions names along x."""

    def points(rows: Rows, column: str) -> list[tuple[float, float]]:
        found = []
        for row in rows:
            x, y = value(row, horizontal), value(row, column)
            if place:
                x = place[x]
            is_empty_bound = column == "opt_lower/mass" and y == 0
            if x is not None and y is not None and not is_empty_bound:
                found.append((x, y if plot.y else max(_FLOOR, y)))
        return found

    horizontal = plot.x or plot.step
    steps = grouped(rows, [horizontal if place else plot.step]).values()
    for column, style in curves.items():
        found = filter(None, (points(step, column) for step in steps))
        medians = sorted(tuple(map(statistics.median, zip(*step, strict=True))) for step in found)
        own: Style = {"color": tint["color"]} if tinted else {}
        joined: Style = {"linestyle": ""} if place else {}
        panel.plot([x for x, _ in medians], [y for _, y in medians], **style | own | joined)
    for verdict, style in _MARKS.items():
        dots = points([row for row in rows if row["verdict"] == verdict], plot.y or _COST)
        panel.plot([x for x, _ in dots], [y for _, y in dots], linestyle="", **tint | style)


def _horizontal(panel: Axes, rows: Rows, column: str) -> dict[Any, float] | None:
    """Set the axis up. If its values are names, give the place of each."""
    values = [key for (key,) in grouped(rows, [column])]
    panel.set_xlabel(_name(column))
    numbers = sorted(x for x in values if isinstance(x, int | float) and not isinstance(x, bool))
    if not numbers or (None in values and column.startswith("asked_")):
        ticks = values[:: math.ceil(len(values) / (3 * _MOST_TICKS))]
        place = {name: float(index) for index, name in enumerate(values)}
        panel.set_xticks([place[name] for name in ticks], list(map(_text, ticks)), rotation=25, ha="right")
        panel.set_xlim(-0.5, len(values) - 0.5)
        return place
    if numbers[0] > 0 and column != "seed":
        panel.set(xscale="log", xlim=(numbers[0] / 1.2, numbers[-1] * 1.2))
        ticks = numbers[:1]
        least_ratio = (numbers[-1] / numbers[0]) ** (1 / _MOST_TICKS)  # Closer ticks' labels would overlap.
        for number in numbers:
            if number / ticks[-1] > least_ratio:
                ticks.append(number)
        panel.set_xticks(ticks, list(map(_text, ticks)))
        panel.set_xticks([], minor=True)
    return None


def _vertical(panel: Axes, plot: SweepPlot) -> None:
    heights = [y for row in plot.rows if (y := value(row, plot.y or _COST)) is not None]
    if not any(len(line.get_xydata()) for line in panel.lines):  # type: ignore[arg-type]
        panel.text(0.5, 0.5, "no run to show", transform=panel.transAxes, ha="center", color=MUTED)
    if not plot.y:  # An unseen point at 1 keeps the whole mass in view, and gives an empty panel a scale.
        panel.plot([panel.get_xlim()[0]], [1], alpha=0)
    if not plot.y or (heights and 0 < _WIDE * min(heights) <= max(heights)):
        panel.set_yscale("log")
    elif COLUMNS.get(plot.y) is int:
        panel.yaxis.set_major_locator(MaxNLocator(integer=True))
    panel.yaxis.set_major_formatter("{x:g}")
    panel.yaxis.set_minor_formatter("")
    panel.grid(color=SHADE)
    panel.spines[["top", "right"]].set_visible(False)


def _name(column: str) -> str:
    return printable(column.removeprefix("asked_"))


def _setting(columns: Sequence[str], values: Sequence[Any]) -> str:
    return ", ".join(f"{printable(name)} = {_text(x)}" for name, x in zip(columns, values, strict=True))


def _text(cell: Any) -> str:
    return f"{cell:.4g}" if isinstance(cell, float) else printable(brief(str(cell), 30))


@picture_of.register
def _(plot: SweepPlot) -> Picture:
    return Picture(lambda: sweep_figure(plot))


@picture_of.register
def _(sweep: Sweep) -> Picture:
    return picture_of(sweep.plot())
