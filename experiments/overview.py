"""The project in one picture: `python -m experiments.overview FILE.svg`."""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace

import numpy as np

from experiments.files import read_table
from experiments.plots import write_plot
from lowrank import Factored, Verification, verify
from lowrank.drawing.bars import PRIME
from lowrank.drawing.rank_curve import rank_curve
from protocols.canvas import palette
from protocols.canvas.grids import View, shades
from protocols.canvas.pictured import Picture, Pictured
from protocols.canvas.scene import Scene, below, beside, label, titled
from protocols.canvas.words import TIMES
from protocols.drawing.masks import mask_panel
from protocols.support.arrays import Floats
from protocols.support.errors import InputError
from rectangles.drawing.tiles import tiling_panel
from rectangles.tiling import Tiling

_PERIOD, _K = 3, 2
_SIZE, _CORNER, _BANDS = 180, 12, 18
_HEIGHTS = ("#1b3a6b", "#2f7f9f", "#5fb08a", "#c9d67c", "#d9a55b", "#9c5f3f", "#f7f3ee")


@dataclass(frozen=True)
class Overview(Pictured):
    """The demo: a real run of `verify` on which rank k fails and the theorem's rank does not."""

    seed: int = 0

    def _picture(self) -> Picture:
        return Picture(self._scene)

    def _scene(self) -> Scene:
        result = verify(read_table("matplotlib:elevation"), f"toeplitz:p={_PERIOD}", _K, seed=self.seed)
        return below(_maps(result), _reason(result), gap=22)


def _maps(result: Verification) -> Scene:
    """The data and three answers, on one colour scale."""
    e, q = result.evidence, result.quantities
    observed = _blocks(e.problem.mask.dense().astype(np.float64))
    view = replace(View.of(observed.shape, _SIZE), ticks=False)
    truth = _blocks(e.problem.values) / observed

    def panel(title: str, cells: Floats, note: str, colour: str = palette.MUTED) -> Scene:
        heights = _blocks(cells * e.problem.mask.dense()) / observed
        shares = (heights - truth.min() / 2) / (truth.max() - truth.min() / 2)
        colours = shades(np.round(shares * _BANDS) / _BANDS, _HEIGHTS)
        return below(view.panel(title, colours), label(note, 11, colour, width=_SIZE), gap=5)

    def svd(name: str, rank: int) -> Scene:
        answer = Factored(tuple(factor[:, :rank] for factor in e.heuristic.factors))
        cost = e.problem.cost(answer)
        verdict, words = ("holds", "within") if cost <= q.bound else ("fails", "above")
        note = f"error {cost / q.mass:.1%}: {words} the bound"
        return panel(f"Plain SVD, rank {name} = {rank}", answer.dense(), note, palette.VERDICTS[verdict])

    return beside(
        panel("An elevation map", e.problem.values, "a third of its cells are hidden"),
        panel(
            f"Best rank-{e.k} fit found",
            e.witness.dense(),
            f"error {q.opt_upper / q.mass:.1%}; NP-hard in general",
        ),
        svd("k", e.k),
        svd(f"k{PRIME}", q.rank),
    )


def _blocks(cells: Floats) -> Floats:
    """Sums over squares of one period, in which hidden cells would otherwise beat against the pixels."""
    count = len(cells) // _PERIOD
    whole = cells[: count * _PERIOD, : count * _PERIOD]
    sums: Floats = whole.reshape(count, _PERIOD, count, _PERIOD).sum(axis=(1, 3))
    return sums


def _reason(result: Verification) -> Scene:
    """Where k' comes from, and how near it is to the rank that was needed."""
    e, tiles = result.evidence, len(result.evidence.partition.ones)
    corner = View(e.problem.shape, (np.arange(_CORNER),) * 2, _SIZE, ticks=False)
    mask = mask_panel(e.problem.mask, corner, "The mask, in one corner")
    hidden = f"Dark cells are hidden. The maps average the others over {_PERIOD}{TIMES}{_PERIOD} squares."
    tiling = Tiling.of(e.partition, corner, e.problem.mask).regrouped()
    rank = f"Reordered, it has {tiles} tiles, so the theorem gives rank k{PRIME} = {tiles}k."
    needed = f"Error as a share of the data's mass. Rank {result.least_rank} is the first that is enough."
    return beside(
        below(mask, label(hidden, 10, palette.MUTED, width=_SIZE), gap=5),
        tiling_panel(tiling, "A protocol tiles it", rank),
        titled("The SVD's error at each rank", rank_curve(result, 260, _SIZE - 42, tiles=False), needed),
    )


if __name__ == "__main__":
    try:
        if len(sys.argv) != 2:
            raise InputError("usage: python -m experiments.overview FILE.svg")
        write_plot(sys.argv[1], Overview())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
