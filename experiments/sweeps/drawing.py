"""The picture of a sweep: a line through the medians over the seeds, and a mark for every run.

A run that has no height, since it ended in an error or lacks a value, is marked above its panel.
"""

from __future__ import annotations

import math
import textwrap
from collections import Counter
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from experiments.sweeps.plot import COST, MOST_PANELS, SweepPlot
from experiments.sweeps.pooling import (
    Rows,
    SweptValue,
    count_above,
    grouped,
    pooled,
    reading,
    standing,
    value,
)
from experiments.sweeps.result import Sweep
from experiments.sweeps.scales import Horizontal, set_vertical
from experiments.sweeps.words import setting, words_for
from protocols.canvas.figures import house_style
from protocols.canvas.palette import ALARM, INK, MUTED, PAPER, SERIES
from protocols.canvas.pictured import Picture, picture_of

Style = dict[str, Any]

_COLOURS = (*SERIES, "#117733", "#88ccee", "#aa4499", "#44aa99", "#999933", "#882255", "#777777")
_SHAPES = "osDP*phv8H"
_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (1, 4)))
_SHARES: dict[str, Style] = {
    "bound/mass": {"label": "bound", "color": SERIES[1], "linestyle": "--", "marker": "_", "markersize": 12},
    COST: {"label": "heuristic's cost (median)", "color": SERIES[0]},
    "opt_lower/mass": {"label": "lower bound on OPT", "color": MUTED, "linestyle": ":", "marker": "_"},
}
_ABOVE, _EMPTY = "above k'", "no value"
_DOTS: dict[str, Style] = {
    "holds": {"markersize": 4},
    "done": {"markersize": 4},
    "vacuous": {"markerfacecolor": PAPER, "markersize": 6},
    "fails": {"marker": "X", "markeredgecolor": ALARM, "markersize": 8},
    _ABOVE: {"marker": "^", "markersize": 10, "markerfacecolor": "none"},
}
_OFF_THE_SCALE: dict[str, Style] = {
    "error": {"label": "ended in an error", "marker": "x", "markersize": 6, "markeredgewidth": 1.5},
    _EMPTY: {"label": _EMPTY, "marker": "d", "markersize": 6, "markerfacecolor": PAPER},
}
_FLOOR = 1e-9  # 0 has no logarithm, and an exact fit would squeeze the other points together
_STRIP = 7
"""The height in points, over a panel, of the marks for runs that have no height of their own."""


def sweep_figure(plot: SweepPlot) -> Figure:
    by_panel, by_line = plot.layout()
    shown = list(grouped(plot.rows, by_panel).items())[:MOST_PANELS]
    tints: dict[tuple[Any, ...], Style] = {
        key: {"color": colour, "marker": shape}
        for key, colour, shape in zip(grouped(plot.rows, by_line), _COLOURS, _SHAPES, strict=False)
    }
    off_the_scale = Counter(why for row in plot.rows if (why := _why_off_the_scale(plot, row)))
    across = 2 if len(shown) == 4 else min(3, len(shown))
    down = math.ceil(len(shown) / across)
    with house_style():
        keys = _legend(plot, by_line, tints, off_the_scale)
        width = max(6.5, 3.6 * across)
        key_width = 0.75 + 0.075 * max((len(str(key.get_label())) for key in keys), default=0)  # in inches
        columns = max(1, min(4, int(width / key_width)))
        height = 0.8 + 2.8 * down + 0.22 * math.ceil(len(keys) / columns)
        figure = Figure(figsize=(width, height), layout="constrained")
        grid = figure.subplots(down, across, sharey=True, squeeze=False)
        for panel, (key, members) in zip(grid.flat, shown, strict=False):
            horizontal = Horizontal(panel, plot, members)
            for line, rows in grouped(members, by_line).items():
                if line in tints:
                    aside = list(tints).index(line) - (len(tints) - 1) / 2
                    _Pen(panel, plot, horizontal, tints[line] if by_line else {}, aside, len(tints)).draw(
                        rows
                    )
            set_vertical(panel, plot)
            title = textwrap.fill(setting(by_panel, key), 40)
            panel.set_title(title, fontsize=10, pad=6 + (2 * _STRIP if off_the_scale else 0))
        for panel in grid.flat[len(shown) :]:
            panel.remove()
        for panel in grid[:, 0]:
            panel.set_ylabel(textwrap.fill(_vertical_words(plot), 32))
        if notes := "; ".join(_notes(plot, off_the_scale)):
            figure.suptitle(textwrap.fill(notes[0].upper() + notes[1:], int(12 * width)), fontsize=10)
        if keys:
            figure.legend(
                handles=keys, loc="outside lower center", ncols=columns, handlelength=3, frameon=False
            )
    return figure


class _Pen:
    """Draws the runs of one setting on one panel.

    `tint` is the setting's colour and shape, or empty if it is the only one. Where the marks of the `count`
    settings would hide each other, this one's stand `aside` by so many steps.
    """

    def __init__(
        self, panel: Axes, plot: SweepPlot, horizontal: Horizontal, tint: Style, aside: float, count: int
    ) -> None:
        self.panel, self.plot, self.horizontal, self.tint, self.aside = panel, plot, horizontal, tint, aside
        self.shift = 0 if horizontal.is_joined else 0.5 * aside / count

    def draw(self, rows: Rows) -> None:
        points = grouped(rows, [self.plot.pooled_by]).values()
        placed = [(x, runs) for runs in points if (x := self._x(runs)) is not None]
        placed.sort(key=lambda point: point[0])
        xs = [x for x, _ in placed]
        medians = {column: [self._y(runs, column) for _, runs in placed] for column in self.plot.curves}
        if self.plot.is_band:
            self._band(xs, *map(_numbers, medians.values()))
        for column, style in _curve_styles(self.plot).items():
            colour = self.tint.get("color", style["color"])
            self._line(xs, medians[column], style | {"color": colour})
            if column == COST or not self.plot.is_shares:
                shape = self.tint.get("marker", "o" if self.plot.is_shares else style["marker"])
                self._dots(rows, column, {"color": colour, "marker": shape})
        self._strip(rows)

    def _x(self, runs: Rows) -> float | None:
        if self.plot.by_name:
            return self.horizontal.place(value(runs[0], self.plot.horizontal)) + self.shift
        found = pooled(runs, self.plot.horizontal)
        return None if found is None else found.median.number

    def _y(self, runs: Rows, column: str) -> SweptValue | None:
        if (found := pooled(runs, column)) is None:
            return None
        if not self.plot.is_shares:
            return found.median
        proves_nothing = column == "opt_lower/mass" and found.median.number == 0
        return None if proves_nothing else SweptValue(max(_FLOOR, found.median.number))

    def _band(self, xs: list[float], upper: list[float], lower: list[float]) -> None:
        colour = self.tint.get("color", SERIES[0])
        if self.horizontal.is_joined and len(xs) > 1:
            self.panel.fill_between(xs, lower, upper, color=colour, alpha=0.15, linewidth=0)
        else:
            self.panel.vlines(xs, lower, upper, color=colour, alpha=0.25, linewidth=8)

    def _line(self, xs: list[float], medians: list[SweptValue | None], style: Style) -> None:
        """The line breaks where a median is missing, and is faint where one is only a lower bound."""
        if not self.horizontal.is_joined:
            style = style | {"linestyle": "", "marker": "_", "markersize": 12}
        elif not self.plot.is_shares:
            style = style | {"marker": ""}
        exact = [None if one is None or one.relation else one for one in medians]
        if exact != medians:
            self.panel.plot(xs, _numbers(medians), alpha=0.3, **style)
        self.panel.plot(xs, _numbers(exact), **style)

    def _dots(self, rows: Rows, column: str, style: Style) -> None:
        dots: dict[str, list[tuple[float, float]]] = {}
        for row in rows:
            x, y = self._x([row]), self._y([row], column)
            if x is None or y is None:
                continue
            kind = standing(row)
            if _is_above(self.plot, row, column):
                # The triangle points along the axis on which the true value lies further.
                dots.setdefault(_ABOVE if y.relation else "beyond", []).append((x, y.number))
                if kind in ("holds", "done"):
                    continue
            dots.setdefault(kind, []).append((x, y.number))
        marks = {_ABOVE: _DOTS[_ABOVE], "beyond": _DOTS[_ABOVE] | {"marker": ">"}} | _DOTS
        for kind, mark in marks.items():
            if kind in dots:
                self.panel.plot(*zip(*dots[kind], strict=True), linestyle="", **style | mark)

    def _strip(self, rows: Rows) -> None:
        """Mark each run that has no height above the panel. One with no x either is at the right corner."""
        found = Counter((why, self._x([row])) for row in rows if (why := _why_off_the_scale(self.plot, row)))
        for (why, x), count in found.items():
            frame = self.panel.transAxes if x is None else self.panel.get_xaxis_transform()
            steps = 0.0 if self.shift and x is not None else self.aside
            shares_its_place = all((other, x) in found for other in _OFF_THE_SCALE)
            up = _STRIP * (2 if shares_its_place and why == "error" else 1)
            moved = offset_copy(frame, self.panel.get_figure(), 14 * steps, up, "points")  # type: ignore[arg-type]
            colour = self.tint.get("color", ALARM if why == "error" else INK)
            place = 1 if x is None else x
            mark = Line2D([place], [1], color=colour, transform=moved, clip_on=False, **_OFF_THE_SCALE[why])
            self.panel.add_artist(mark)
            if count > 1:
                self.panel.text(place, 1, f"  {count}", transform=moved, color=colour, va="center", size=7)


def _numbers(readings: list[SweptValue | None]) -> list[float]:
    return [math.nan if one is None else float(one.number) for one in readings]


def _is_above(plot: SweepPlot, row: Mapping[str, Any], column: str) -> bool:
    columns = [column] if plot.by_name else [column, plot.horizontal]
    return any(count_above([row], name) for name in columns)


def _why_off_the_scale(plot: SweepPlot, row: Mapping[str, Any]) -> str | None:
    if row["verdict"] == "error":
        return "error"
    return _EMPTY if any(reading(row, column) is None for column in plot.figures) else None


def _curve_styles(plot: SweepPlot) -> dict[str, Style]:
    if plot.is_shares:
        return _SHARES
    looks = zip(plot.curves, _COLOURS, _SHAPES, _DASHES, strict=False)
    return {
        column: {
            "label": words_for(column, plot.rows[0]),
            "color": SERIES[0] if plot.is_band else colour,
            "marker": shape,
            "linestyle": dashes,
        }
        for column, colour, shape, dashes in looks
    }


def _vertical_words(plot: SweepPlot) -> str:
    """The words for one curve, or else the kind of number that all the curves are."""
    if plot.is_shares:
        return "share of the mass"
    if len(plot.curves) == 1:
        return words_for(plot.curves[0], plot.rows[0])
    for noun in ("rank", "tiles", "error"):
        if all(noun in column and "/" not in column for column in plot.curves):
            return noun
    if plot.is_band:
        return "excess, as a share of the mass"
    return ", ".join(words_for(column, plot.rows[0]) for column in plot.curves)


def _notes(plot: SweepPlot, off_the_scale: Counter[str]) -> list[str]:
    notes = ["The heuristic and its bound"] if plot.is_shares else []
    of_all = f"of {len(plot.rows):,} runs"
    if errors := off_the_scale["error"]:
        notes.append(f"{errors:,} {of_all} ended in an error")
    if empty := off_the_scale[_EMPTY]:
        notes.append(f"a value is missing in {empty:,} {of_all}")
    if above := sum(any(count_above([row], column) for column in plot.figures) for row in plot.rows):
        notes.append(f"the rank is above k' in {above:,} {of_all}")
    return [*notes, *plot.overflow()]


def _legend(
    plot: SweepPlot, by_line: list[str], tints: Mapping[tuple[Any, ...], Style], off_the_scale: Counter[str]
) -> list[Line2D]:
    styles: list[Style] = []
    neutral: Style = {}
    if by_line:  # The colours then tell the settings apart, so the other entries have none.
        styles += [tint | {"label": setting(by_line, key)} for key, tint in tints.items()]
        neutral = {"color": INK}
    if len(plot.curves) > 1:
        unmarked = {"marker": ""} if by_line and not plot.is_shares else {}
        styles += [style | neutral | unmarked for style in _curve_styles(plot).values()]
    kinds = set(map(standing, plot.rows)) - {"error"}
    if kinds <= {"holds", "done"}:
        kinds = set()
    if any(count_above(plot.rows, column) for column in plot.figures):
        kinds.add(_ABOVE)
    dot = {"linestyle": "", "marker": "o", "color": SERIES[0]} | neutral
    styles += [dot | mark | {"label": kind} for kind, mark in _DOTS.items() if kind in kinds]
    for why in off_the_scale:
        colour = {"color": ALARM if why == "error" else INK} | neutral
        styles.append({"linestyle": ""} | _OFF_THE_SCALE[why] | colour)
    return [Line2D([], [], **style) for style in styles]


@picture_of.register
def _(plot: SweepPlot) -> Picture:
    return Picture(lambda: sweep_figure(plot))


@picture_of.register
def _(sweep: Sweep) -> Picture:
    return picture_of(sweep.plot())
