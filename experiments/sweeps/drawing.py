"""The picture of a sweep: the heuristic's cost under its bound, both as shares of the mass."""

from __future__ import annotations

import statistics
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.files.options import brief
from experiments.sweeps.result import Sweep
from protocols.canvas.figures import house_style
from protocols.canvas.palette import ALARM, MUTED, PAPER, SERIES, SHADE
from protocols.canvas.pictured import Picture, picture_of
from protocols.text import printable

Rows = Sequence[Mapping[str, Any]]

_MOST_PANELS = 12
_MOST_TICKS = 8
_ALONG = ("asked_rank", "eps", "n", "k", "order")
_LINES: dict[str, dict[str, Any]] = {
    "bound": {"label": "bound", "color": SERIES[1], "linestyle": "--", "marker": "_", "markersize": 12},
    "heuristic_cost": {"label": "heuristic's cost (median)", "color": SERIES[0]},
    "opt_lower": {"label": "lower bound on OPT", "color": MUTED, "linestyle": ":", "marker": "_"},
}
_MARKS: dict[str, dict[str, Any]] = {
    "holds": {"marker": "o", "color": SERIES[0], "markersize": 4},
    "vacuous": {"marker": "o", "color": SERIES[0], "markerfacecolor": PAPER, "markersize": 6},
    "fails": {"marker": "X", "color": ALARM, "markersize": 8},
}
_FLOOR = 1e-9  # 0 has no logarithm, and an exact fit would squeeze the other points together


def sweep_figure(rows: Rows, axes: Sequence[str]) -> Figure:
    along = next((name for name in (*_ALONG, *axes) if name in axes), "k")
    others = [name for name in axes if name not in (along, "seed")]
    panels: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        panels.setdefault(", ".join(f"{name} = {_text(row[name])}" for name in others), []).append(row)
    shown = list(panels.items())[:_MOST_PANELS]
    across = 2 if len(shown) == 4 else min(3, len(shown))
    down = -(-len(shown) // across)
    with house_style():
        figure = Figure(figsize=(max(6.5, 3.6 * across), 1 + 2.8 * down), layout="constrained")
        grid = figure.subplots(down, across, sharey=True, squeeze=False)
        for panel, (title, members) in zip(grid.flat, shown, strict=False):
            _draw(panel, members, along)
            panel.set_title(textwrap.fill(title, 40), fontsize=10)
        for panel in grid.flat[len(shown) :]:
            panel.remove()
        for panel in grid[:, 0]:
            panel.set_ylabel("share of the mass")
        errors = sum(row["verdict"] == "error" for row in rows)
        notes = [f"the first {len(shown)} of {len(panels):,} panels"] * (len(shown) < len(panels))
        notes += [f"{errors:,} of {len(rows):,} runs ended in an error"] * bool(errors)
        figure.suptitle("; ".join(["The heuristic and its bound", *notes]))
        seen = {row["verdict"] for row in rows}
        keys = [Line2D([], [], **style) for style in _LINES.values()]
        keys += [Line2D([], [], ls="", label=name, **style) for name, style in _MARKS.items() if name in seen]
        figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw(panel: Axes, rows: Rows, along: str) -> None:
    values = list(dict.fromkeys(row[along] for row in rows))
    numeric = along in _ALONG and None not in values
    place = {value: value if numeric else index for index, value in enumerate(values)}
    values.sort(key=place.__getitem__)
    drawn = [row for row in rows if row["verdict"] != "error" and row["mass"]]
    panel.set(xscale="log" if numeric else "linear", yscale="log", xlabel=along.removeprefix("asked_"))
    for column, style in _LINES.items():
        shares: dict[Any, list[float]] = {}
        for row in drawn:
            if row[column] or column != "opt_lower":
                shares.setdefault(place[row[along]], []).append(_share(row, column))
        x = sorted(shares)
        line: dict[str, Any] = {} if numeric else {"linestyle": ""}
        panel.plot(x, [statistics.median(shares[at]) for at in x], **style | line)
    for verdict, style in _MARKS.items():
        runs = [row for row in drawn if row["verdict"] == verdict]
        panel.plot(
            [place[r[along]] for r in runs], [_share(r, "heuristic_cost") for r in runs], ls="", **style
        )
    ticks = values[:: -(-len(values) // _MOST_TICKS)]
    slant: dict[str, Any] = {} if numeric else {"rotation": 25, "ha": "right"}
    panel.set_xticks([place[value] for value in ticks], [_text(value) for value in ticks], **slant)
    panel.set_xticks([], minor=True)
    low, high = place[values[0]], place[values[-1]]
    panel.set_xlim((low / 1.2, high * 1.2) if numeric else (low - 0.5, high + 0.5))
    panel.plot([low], [1], alpha=0)  # the whole mass stays in view, and an empty panel has a scale
    panel.yaxis.set_major_formatter("{x:g}")
    panel.yaxis.set_minor_formatter("")
    panel.grid(color=SHADE)
    panel.spines[["top", "right"]].set_visible(False)
    if not drawn:
        panel.text(0.5, 0.5, "no run to show", transform=panel.transAxes, ha="center", color=MUTED)


def _share(row: Mapping[str, Any], column: str) -> float:
    return max(_FLOOR, float((row[column] or 0) / row["mass"]))


def _text(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else printable(brief(str(value), 30))


@picture_of.register
def _(sweep: Sweep) -> Picture:
    return Picture(lambda: sweep_figure(sweep.rows, sweep.axes))
