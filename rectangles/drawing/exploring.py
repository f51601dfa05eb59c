"""The explorers of an inspection and of the best protocols."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from protocols.canvas.figures import inline_svg, to_figure
from protocols.pages.page import Page, page_of
from protocols.pages.report import Lead, PageReport
from protocols.support.options import option
from protocols.support.summary import Summary
from protocols.support.text import counted
from rectangles.distribution import Distribution
from rectangles.drawing.best_protocols import curve_panel, hard_panel
from rectangles.explorer.page import Budgets, explorer
from rectangles.explorer.shown import ShownProtocol
from rectangles.explorer.shown_cells import MATRIX_CELLS
from rectangles.inspecting.result import Inspection
from rectangles.optimal.results import Best, BestCurve
from rectangles.profile import measure

_FEWEST_OPENED, _MOST_OPENED = 4, 32  # budgets, of which a larger table has room for fewer


@page_of.register
def inspection_page(found: Inspection) -> Page:
    cells = [found.cell.index] if found.cell else []
    if found.false_claims and found.error.any.cell:
        cells.append(found.error.any.cell)
    protocols = [
        ShownProtocol(one.distribution, one.coin, one.error, one.seed, one.cell)
        for one in (found, *found.compared)
    ]
    return explorer("inspect", PageReport(found.summary()), found.mask, protocols, cells)


@page_of.register
def best_page(found: Best) -> Page:
    return _budgets_page([found], found.summary())


@page_of.register
def curve_page(curve: BestCurve) -> Page:
    return _budgets_page(curve.points, curve.summary())


def _budgets_page(points: Sequence[Best], summary: Summary) -> Page:
    """The curve of all the budgets, and the protocols of as many as there is room for, evenly spread."""
    mask = points[0].mask
    room = max(_FEWEST_OPENED, min(_MOST_OPENED, _FEWEST_OPENED * MATRIX_CELLS // math.prod(mask.shape)))
    places = np.linspace(0, len(points) - 1, min(len(points), room)).round().astype(int)
    held = [points[place] for place in places]
    amounts = [found.limits.amount for found in held]
    note = ""
    if len(held) < len(points):
        other = next(found.limits for found in points if found.limits.amount not in amounts)
        note = (
            f"The page has room for the protocols of {len(held)} of the {len(points)} budgets. To open "
            f"another, run best with that budget alone, such as {option(other.unit, other.amount)}."
        )
    hard = [inline_svg(to_figure(hard_panel(found)), "The hard distribution") for found in held]
    curve = inline_svg(to_figure(curve_panel(points)), "The error against the budget")
    leads = {str(amount): [Lead("open", "openBudget", str(amount))] for amount in amounts}
    budgets = Budgets(amounts, hard, len(held) // 2, note)
    return explorer(
        "best", PageReport(summary, [curve], leads), mask, list(map(_shown, held)), budgets=budgets
    )


def _shown(found: Best) -> ShownProtocol:
    distribution = Distribution.of(found.protocol, found.mask)
    coin = next(distribution.coins.draws(1, found.seed))
    profile = measure(distribution, found.mask, found.seed)[0]
    return ShownProtocol(distribution, coin, profile, found.seed, name=_budget_name(found))


def _budget_name(found: Best) -> str:
    return counted(found.limits.amount, found.limits.unit.removesuffix("s"))
