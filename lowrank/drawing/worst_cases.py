"""The worst data for a mask, and its excess beside the ceiling."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lowrank.drawing.bars import PART_COLOURS, Bar, bar_scene
from lowrank.drawing.matrices import Heat
from lowrank.worst_case.results import WorstCase, WorstCases
from protocols.canvas import palette
from protocols.canvas.grids import View, swatch
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Box, Lines, Mark, Scene, Text, below, beside, headed, titled
from protocols.canvas.words import by, real_number
from protocols.support.labels import index_name

_LEAST_SHARE = 1e-5


def matrix_panel(case: WorstCase, name: str, size: float = 220) -> Scene:
    """`data`, `heuristic` or `residual`, on the rows and columns that the data uses."""
    # A pattern is clearest in its own order, and anything else in the mask's.
    order = [
        np.argsort(side) if case.source == "ascent" else np.arange(len(side)) for side in case.piece.sides
    ]
    sides = [side[places] for side, places in zip(case.piece.sides, order, strict=True)]
    observed = case.mask.block(sides)
    values = case.piece.data[np.ix_(*order)] * observed
    left, singular, right = np.linalg.svd(values, full_matrices=False)
    heuristic = left[:, : case.rank] * singular[: case.rank] @ right[: case.rank]
    title, cells = {
        "data": (f"Worst data at rank {case.rank}", values),
        "heuristic": (f"Heuristic of rank {case.rank}", heuristic),
        "residual": ("Residual, on its own scale", values - heuristic),
    }[name]
    heat = Heat.of(cells * observed, Heat.of(values)) if name == "residual" else Heat.of(values)
    names = [[index_name(case.mask, axis, index) for index in side] for axis, side in enumerate(sides)]
    view = View.of(observed.shape, size, labels=names)
    if min(view.cell) < 9:  # too small for names, and a scale suits only the indices 0, 1, 2, ...
        view = replace(
            view, labels=(), ticks=all(np.array_equal(side, np.arange(len(side))) for side in sides)
        )
    shown, note = np.ix_(*view.sides), f"{by(observed.shape)} cells of the mask; {case.source}"
    hidden = None if name == "heuristic" else ~observed[shown]
    return below(heat.panel(view, title, cells[shown], note, hidden), heat.legend(hidden is not None), gap=8)


def bracket_panel(case: WorstCase) -> Scene:
    parts = (("reached", case.excess, "error"), ("?", max(0, case.ceiling - case.excess), "lost"))
    key = beside(
        swatch(f"this data: {real_number(case.excess)}", PART_COLOURS["error"]),
        swatch(f"? other data might reach the ceiling, {real_number(case.ceiling)}", PART_COLOURS["lost"]),
    )
    return titled("Excess and ceiling", below(bar_scene(Bar(parts), case.ceiling, 420), key, gap=8))


def curves_panel(cases: Sequence[WorstCase], width: float = 400, height: float = 200) -> Scene:
    """The scale is logarithmic, so that a constant ratio is a constant gap. Zero has a line of its own."""
    from matplotlib.ticker import MaxNLocator

    first, last = cases[0].rank, cases[-1].rank
    shares = [share for case in cases for share in (case.excess, case.ceiling)]
    decades = max(1, -math.floor(math.log10(min((s for s in shares if s >= _LEAST_SHARE), default=1))))
    span = height - 24 * (min(shares) < _LEAST_SHARE)

    def x(rank: float) -> float:
        return 14 + (width - 28) * ((rank - first) / (last - first) if last > first else 0.5)

    def y(share: float) -> float:
        return span * -math.log10(share) / decades if share >= _LEAST_SHARE else height

    marks: list[Mark] = []
    levels = [10.0**-decade for decade in range(decades + 1)]
    if span < height:
        levels.append(0)
    for level in levels:
        marks.append(Lines(0, y(level), [[(0, 0), (width, 0)]], palette.SHADE))
        marks.append(Text(-5, y(level), f"{level:g}", 9, palette.MUTED, "right"))
    marks.append(Box(0, 0, width, height, None, palette.RULE))
    ticks = {round(tick) for tick in MaxNLocator(8, integer=True).tick_values(first, last + 0.5)}
    marks += [
        Text(x(r), height + 11, str(r), 9, palette.MUTED, "center")
        for r in sorted(ticks)
        if first <= r <= last
    ]
    marks.append(Text(width / 2, height + 25, "rank of the heuristic", 10, palette.MUTED, "center"))
    for name, colour, radius in (("ceiling", palette.SERIES[1], 0), ("excess", palette.SERIES[0], 3)):
        points = [(x(case.rank), y(getattr(case, name))) for case in cases]
        marks.append(Lines(0, 0, [points], colour, 1.6))
        marks += [Box(a - 3, b - 3, 6, 6, colour, radius=radius) for a, b in points if len(points) <= 48]
    chart = Scene(width + 42, height + 40, [Scene(width, height, marks, x=42, y=6)])
    key = below(
        swatch("ceiling: no data passes it", palette.SERIES[1]),
        swatch("excess of the worst data found", palette.SERIES[0]),
        gap=6,
    )
    return titled("Excess and ceiling, as shares of the mass", beside(chart, key, gap=12, align=0.05))


def _headed(case: WorstCase, *rows: Scene) -> Scene:
    subtitle = (
        f"The excess is the heuristic's cost less that of a rank-{case.k} witness, as a share of the mass. "
        "The data is zero outside the rows and columns shown."
    )
    return headed(f"The worst case under a {case.mask.structure} mask, {by(case.shape)}", subtitle, *rows)


@picture_of.register
def _(case: WorstCase) -> Picture:
    matrices = {name: partial(matrix_panel, case, name) for name in ("data", "heuristic", "residual")}
    return Picture(
        lambda: _headed(case, beside(*(panel() for panel in matrices.values())), bracket_panel(case)),
        panels={**matrices, "excess": partial(bracket_panel, case)},
    )


@picture_of.register
def _(curve: WorstCases) -> Picture:
    shown = [curve.cases[at] for at in sorted({0, (len(curve) - 1) // 2, len(curve) - 1})]
    panels: dict[str, Callable[[], Scene]] = {
        "excess": lambda: curves_panel(curve.cases),
        "data": lambda: beside(*(matrix_panel(case, "data", 180) for case in shown)),
    }
    return Picture(lambda: _headed(shown[0], *(panel() for panel in panels.values())), panels=panels)
