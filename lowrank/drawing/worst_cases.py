"""The worst data for a mask, and the multiplier or the protocol that bounds it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from lowrank.drawing.excess import bracket_panel, curves_panel
from lowrank.drawing.matrices import Heat
from lowrank.worst_case.curve import WorstCases
from lowrank.worst_case.results import SafeRank, WorstCase
from protocols.canvas.grids import MOST_SHOWN, View
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, below, beside, headed
from protocols.canvas.words import by
from protocols.support.labels import index_name
from protocols.support.text import counted


def matrix_panel(case: WorstCase, name: str, size: float = 220) -> Scene:
    """`data`, `heuristic`, `residual` or `unsafe`, on the rows and columns that the data uses."""
    source, piece = case.source, case.piece
    if name == "unsafe":
        assert isinstance(case, SafeRank) and case._unsafe
        _, source, piece = case._unsafe
    # A pattern is clearest in its own order, and anything else in the mask's.
    order = [np.argsort(side) if source == "ascent" else np.arange(len(side)) for side in piece.sides]
    sides = [side[places] for side, places in zip(piece.sides, order, strict=True)]
    observed = case.mask.block(sides)
    values = piece.data[np.ix_(*order)] * observed
    left, singular, right = np.linalg.svd(values, full_matrices=False)
    heuristic = left[:, : case.rank] * singular[: case.rank] @ right[: case.rank]
    title, cells = {
        "data": (f"Worst data at rank {case.rank}", values),
        "unsafe": (f"Data that defeats rank {getattr(case, 'unsafe_rank', None)}", values),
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
    shown, note = np.ix_(*view.sides), f"{by(observed.shape)} cells of the mask; {source}"
    hidden = None if name == "heuristic" else ~observed[shown]
    return below(heat.panel(view, title, cells[shown], note, hidden), heat.legend(hidden is not None), gap=8)


def coins_panel(case: WorstCase, size: float = 220) -> Scene:
    """One coin of the multiplier that sets the ceiling, beside one of the best protocol, on one scale."""
    view = View.labelled(case.shape, size, MOST_SHOWN, case.mask.labels or ())
    heat, panels = Heat(1.5), []
    core, multiplier = case._behind.core, case._behind.ceiling.multiplier
    if core and multiplier:
        left, right = core.spread(multiplier.left[0], 0, axis=0), core.spread(multiplier.right[0], 1, axis=1)
        note = f"rank {len(right)}; one of {counted(len(multiplier.left), 'coin')}"
        panels.append(heat.panel(view, "A multiplier", left[view.sides[0]] @ right[:, view.sides[1]], note))
    for distribution in case.distributions[:1]:
        partition = distribution.partition(next(distribution.coins.draws(1, case.seed)))
        note = f"{counted(len(partition.ones), 'tile')}; one of {counted(distribution.size, 'coin')}"
        panels.append(
            heat.panel(view, "A partition's outputs", 1.0 * partition.output()[np.ix_(*view.sides)], note)
        )
    mask = heat.panel(
        view, "The mask", case.mask.block(view.sides).astype(np.float64), "1 where a cell is observed"
    )
    return below(beside(*panels, mask), heat.legend(hidden=False), gap=8)


def _headed(case: WorstCase, *rows: Scene) -> Scene:
    subtitle = (
        f"The excess is the heuristic's cost less that of a rank-{case.k} witness, as a share of the mass. "
        "The data is zero outside the rows and columns shown."
    )
    if case.hidden_mass is not None:
        subtitle += f" A witness's hidden cells hold at most {case.hidden_mass:g} times the mass."
    return headed(f"The worst case under a {case.mask.structure} mask, {by(case.shape)}", subtitle, *rows)


@picture_of.register
def _(case: WorstCase) -> Picture:
    defeated = isinstance(case, SafeRank) and case.unsafe_rank is not None
    names = ("data", "heuristic", "residual", *["unsafe"] * defeated)
    matrices = {name: partial(matrix_panel, case, name) for name in names}

    def whole() -> Scene:
        row = beside(*(matrices[name]() for name in (("unsafe", "data") if defeated else names)))
        coins = [coins_panel(case)] if case._behind.ceiling.multiplier else []
        return _headed(case, row, bracket_panel(case), *coins)

    others = {"excess": partial(bracket_panel, case), "multiplier": partial(coins_panel, case)}
    return Picture(whole, panels=matrices | others)


@picture_of.register
def _(curve: WorstCases) -> Picture:
    shown = [curve.cases[at] for at in sorted({0, (len(curve) - 1) // 2, len(curve) - 1})]
    panels: dict[str, Callable[[], Scene]] = {
        "excess": lambda: curves_panel(curve.cases),
        "data": lambda: beside(*(matrix_panel(case, "data", 180) for case in shown)),
    }
    return Picture(lambda: _headed(shown[0], *(panel() for panel in panels.values())), panels=panels)
