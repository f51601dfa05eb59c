"""The explorer of a verification: the proof, and for each tile its block of Z, its fit and its error."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.problem import dense
from lowrank.drawing.matrices import Heat
from lowrank.proof.verification import Verification
from protocols.masks.mask import Mask
from protocols.pages.page import Page
from protocols.pages.report import Lead, PageReport
from protocols.support.arrays import Floats
from protocols.support.text import counted, percent
from rectangles.compiler import Sides
from rectangles.explorer.compressing import packed_array
from rectangles.explorer.page import explorer
from rectangles.explorer.shown import ShownProtocol
from rectangles.profile import measure
from rectangles.rectangle import Rectangle
from rectangles.tiling import tile_name

_FEW_CELLS = 64
_WIDEST_RANGE = 1e30  # which a float of 32 bits still holds
_ROUNDING = 1e-13
_MOST_EXACT_BYTES = 1_600_000
_MOST_LISTED_TILES = 200
_TERMS_ON_THE_GRID = {
    "missed": ("missed",),
    "leaked": ("leaked",),
    "tiles": ("inside", "rank(Lbar)"),
}
"""For each thing that the grid can light, the terms of a link's formula that speak of it."""


def verification_page(result: Verification, mask: Mask) -> Page:
    """`mask` is the result's own, with the labels of the data."""
    problem, distribution = result.evidence.problem, result.distribution
    shown = ShownProtocol(distribution, result.coin, measure(distribution, mask, result.seed)[0], result.seed)
    # A sample would miss data that lies on a few rows and columns, as a hard instance does.
    few = np.count_nonzero(problem.stored) <= _FEW_CELLS
    cells = np.transpose(problem.values.nonzero()).tolist() if few else []
    report = PageReport(result.summary(), leads={link.name: _leads(link.formula) for link in result.steps})
    return explorer("verify", report, mask, [shown], cells, fits=partial(_fits, result))


def _leads(formula: str) -> list[Lead]:
    return [
        Lead(name, "spotlight", name)
        for name, terms in _TERMS_ON_THE_GRID.items()
        if any(term in formula for term in terms)
    ]


def _fits(result: Verification, sides: Sides) -> dict[str, Any]:
    """Z on the cells shown, and each tile's difference from its fit on those of them that it holds."""
    evidence = result.evidence
    data = dense(evidence.problem.block(sides))
    heat = Heat.of(data)
    pairs = zip(evidence.partition.ones, evidence.comparison.tiles, strict=True)
    differences = [_difference(data, sides, one, fit) for one, fit in pairs]
    errors = evidence.comparison.errors(evidence.problem, evidence.partition, evidence.model.norm)
    return {
        "k": evidence.k,
        "top": heat.top,
        "tops": [(Heat.of(block) if block.any() else heat).top for block in differences],
        **_packed_data(data, heat.top),
        "differences": _packed_roughly(np.concatenate([np.zeros(0), *differences]), heat.top),
        "starts": np.cumsum([0, *map(len, differences)]).tolist(),
        "errors": [f"{error:.6g}" for error in errors],
        "shares": [_share(error, result) for error in errors],
        "inside": f"{result.quantities.inside:.6g}",
        "ledger": _ledger(result, errors),
        "losses": _losses(result),
    }


def _difference(data: Floats, sides: Sides, tile: Rectangle, fit: Factored) -> Floats:
    """Z less the fit, on those cells of a tile that the page shows, in row order."""
    in_tile = [np.flatnonzero(np.isin(own, shown)) for own, shown in zip(tile.sides, sides, strict=True)]
    on_page = [np.flatnonzero(np.isin(shown, own)) for own, shown in zip(tile.sides, sides, strict=True)]
    block = data[np.ix_(*on_page)]
    if not block.size:
        return np.zeros(0)
    difference: Floats = (block - fit.restrict(in_tile).dense()).ravel()
    difference[np.abs(difference) <= _ROUNDING * np.abs(block).max()] = 0  # its own scale would magnify these
    return difference


def _packed_data(data: Floats, top: float) -> dict[str, Any]:
    """The very values if the page has room for them, and else their first digits."""
    exact = packed_array(data.astype(np.float64))
    if len(exact["bytes"]) <= _MOST_EXACT_BYTES:
        return {"data": exact, "unit": 1, "exact": True}
    return {"data": _packed_roughly(data, top), "unit": top, "exact": False}


def _packed_roughly(cells: Floats, unit: float) -> dict[str, str]:
    return packed_array(np.clip(cells / unit, -_WIDEST_RANGE, _WIDEST_RANGE).astype(np.float32))


def _share(error: float, result: Verification) -> str:
    """An error as a share of `inside`, unless that is only rounding."""
    inside, mass = result.quantities.inside, result.quantities.mass
    return percent(error / inside, decimals=1) if inside > _ROUNDING**2 * mass else ""


def _ledger(result: Verification, errors: list[float]) -> list[dict[str, Any]]:
    """The tiles from the greatest error down. Of very many, the last ones share a row."""
    ones = result.evidence.partition.ones
    order = sorted(range(len(errors)), key=lambda tile: -errors[tile])

    def row(tiles: list[int]) -> dict[str, Any]:
        error, alone = math.fsum(errors[tile] for tile in tiles), len(tiles) == 1
        return {
            "tile": tiles[0] if alone else None,
            "name": tile_name(tiles[0]) if alone else f"{len(tiles):,} more",
            "cells": f"{sum(ones[tile].cells for tile in tiles):,}",
            "error": f"{error:.6g}",
            "share": _share(error, result),
        }

    groups = [*([tile] for tile in order[:_MOST_LISTED_TILES]), order[_MOST_LISTED_TILES:]]
    return [row(tiles) for tiles in groups if tiles]


def _losses(result: Verification) -> list[dict[str, str]]:
    """How many cells the verified coin misses and leaks, in the whole table, beside those two terms."""
    mask, partition = result.evidence.problem.mask, result.evidence.partition
    if partition.cover:
        in_tiles = partition.output()
        covered, leaked = int(in_tiles.sum()), int((in_tiles & ~mask.dense()).sum())
    else:
        covered = sum(one.cells for one in partition.ones)
        leaked = sum(mask.hidden_in(one.sides) for one in partition.ones)
    losses = [("missed", mask.observed - (covered - leaked), result.quantities.missed)]
    if leaked or result.evidence.eps2:
        losses.append(("leaked", leaked, result.quantities.leaked))
    return [
        {"name": name, "cells": counted(count, f"{name} cell"), "mass": f"{mass:.6g}"}
        for name, count, mass in losses
    ]
