"""The explorer of a verification, in which each tile also shows its block of the data and its fit."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from lowrank.data.problem import dense
from lowrank.drawing.matrices import Heat
from lowrank.proof.verification import Verification
from protocols.canvas.words import real_number
from protocols.masks.mask import Mask
from protocols.pages.page import Page
from rectangles.compiler import Sides
from rectangles.explorer.boards import Board
from rectangles.explorer.packing import packed_array
from rectangles.explorer.page import explorer
from rectangles.profile import measure

_FEW_CELLS = 64
_WIDEST_RANGE = 1e30  # which a float of 32 bits still holds


def verification_page(result: Verification, mask: Mask) -> Page:
    """`mask` is the result's own, with the labels of the data."""
    problem = result.evidence.problem
    summary = (
        f"Verdict: {result.verdict}. The heuristic of rank {result.rank:,} costs "
        f"{real_number(result.heuristic_cost)}, and the bound is {real_number(result.bound)}."
    )
    board = Board(
        result.distribution,
        result.coin,
        measure(result.distribution, mask, result.seed)[0],
        result.seed,
        summary,
    )
    # A sample would miss data that lies on a few rows and columns, as a hard instance does.
    few = np.count_nonzero(problem.stored) <= _FEW_CELLS
    cells = np.transpose(problem.values.nonzero()).tolist() if few else []
    return explorer(mask, [board], cells, partial(_fits, result))


def _fits(result: Verification, sides: Sides) -> dict[str, Any]:
    """Z on the cells shown, and each tile's fit on those of them that it holds, one tile after another."""
    evidence = result.evidence
    problem, norm = evidence.problem, evidence.model.norm
    data = dense(problem.block(sides))
    top = Heat.of(data).top
    blocks = [np.zeros(0)]
    for one, fit in zip(evidence.partition.ones, evidence.comparison.tiles, strict=True):
        places = [np.flatnonzero(np.isin(own, shown)) for own, shown in zip(one.sides, sides, strict=True)]
        shown = all(map(len, places))
        blocks.append(fit.restrict(places).dense().ravel() if shown else np.zeros(0))

    def scaled(cells: Any) -> dict[str, str]:
        return packed_array(np.clip(cells / top, -_WIDEST_RANGE, _WIDEST_RANGE).astype(np.float32))

    return {
        "k": evidence.k,
        "top": top,
        "data": scaled(data),
        "blocks": scaled(np.concatenate(blocks)),
        "starts": np.cumsum(list(map(len, blocks))).tolist(),
        "errors": evidence.comparison.errors(problem, evidence.partition, norm),
        "mass": result.mass,
    }
