"""The explorers of an inspection and of the best protocols."""

from __future__ import annotations

import math

import numpy as np

from protocols.pages.page import Page, page_of
from protocols.support.text import counted
from rectangles.distribution import Distribution
from rectangles.explorer.boards import Board
from rectangles.explorer.page import explorer
from rectangles.inspecting.record import bits_in_words
from rectangles.inspecting.result import Inspection
from rectangles.optimal.results import Best, BestCurve
from rectangles.profile import measure

_MOST_POINTS = 4


@page_of.register
def inspection_page(found: Inspection) -> Page:
    cells = [found.cell.index] if found.cell else []
    if found.false_claims and found.error.any.cell:
        cells.append(found.error.any.cell)
    return explorer(found.mask, [_board(one) for one in (found, *found.compared)], cells)


def _board(found: Inspection) -> Board:
    facts = ""
    if found.rounds is not None:
        facts = f"{bits_in_words(found).capitalize()}, in {counted(found.rounds, 'round')}."
    erring = found.cell.erring_coins[:1] if found.cell else ()
    return Board(found.distribution, found.coin, found.error, found.seed, facts, found.false_claims, erring)


@page_of.register
def best_page(found: Best) -> Page:
    return explorer(found.mask, [_best_board(found)])


@page_of.register
def curve_page(curve: BestCurve) -> Page:
    """The protocols of a few budgets side by side, among them the least and the greatest."""
    places = np.linspace(0, len(curve) - 1, min(len(curve), _MOST_POINTS)).round().astype(int)
    note = f"The page shows {len(places)} of the {len(curve)} budgets." if len(places) < len(curve) else ""
    return explorer(curve.mask, [_best_board(curve.points[place]) for place in places], note=note)


def _best_board(found: Best) -> Board:
    distribution = Distribution.of(found.protocol, found.mask)
    facts = f"At most {counted(found.tiles, 'tile')} and {counted(found.bits, 'bit')}. {_lower_end(found)}"
    coin = next(distribution.coins.draws(1, found.seed))
    return Board(distribution, coin, measure(distribution, found.mask, found.seed)[0], found.seed, facts)


def _lower_end(found: Best) -> str:
    """What is proved of every protocol that could have taken part."""
    kinds = [word for word, so in (("one-sided", found.one_sided), ("one-way", found.limits.one_way)) if so]
    rivals = " ".join(["Any", *kinds, "protocol"])
    if found.tiles_lower is not None:
        return f"{rivals} with the error asked for needs {counted(found.tiles_lower, 'tile')}."
    budget = counted(found.limits.amount, found.limits.unit.removesuffix("s"))
    percent = math.floor(1000 * found.error_lower) / 10  # rounded down, so that it stays a lower bound
    where = "under the given inputs" if found.distributional else "in some cell"
    return f"{rivals} with {budget} errs at least {percent:g}% {where}."
