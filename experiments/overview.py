"""The project in one picture: `python -m experiments.overview FILE.svg`."""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace

from experiments.lesson.cases import smooth_instance
from experiments.plots import write_plot
from lowrank import verify
from lowrank.drawing.bars import LBAR, chain_scene
from lowrank.drawing.matrices import Heat, answer_on, data_on
from protocols.canvas import palette
from protocols.canvas.grids import View
from protocols.canvas.pictured import Picture, Pictured
from protocols.canvas.scene import Scene, below, beside, label, titled
from protocols.errors import InputError
from rectangles.drawing.tiles import Tiling

_SHAPE = (12, 12)


@dataclass(frozen=True)
class Overview(Pictured):
    """A real run of `verify`, small enough that every cell can be seen."""

    seed: int = 0

    def _picture(self) -> Picture:
        return Picture(self._scene)

    def _scene(self) -> Scene:
        result = verify(smooth_instance(_SHAPE, self.seed), "diagonal", k=1, eps=0.34, seed=self.seed)
        e, view = result.evidence, replace(View.of(_SHAPE, 150), ticks=False)
        tiles = Tiling.of(e.partition, view, e.problem.mask).regrouped()
        z = data_on(e.problem, view)
        heat, comparison = Heat.of(z), answer_on(e.comparison.matrix, tiles.view)
        steps = beside(
            heat.panel(
                view, "1. A mask hides cells", z, "Z has zeros in their place.", ~e.problem.mask.dense()
            ),
            titled("2. Two players ask: does our cell count?", result.diagram().scene()),
            tiles.panel("3. The leaves are tiles", "Hatched cells are missed."),
            heat.panel(
                tiles.view,
                "4. An SVD in each tile",
                comparison,
                f"They add up to {LBAR}, of rank {e.comparison.matrix.rank}.",
                over=[tiles.borders(palette.INK)],
            ),
            gap=20,
        )
        moral = (
            "L is the plain SVD of Z, cut to that rank. It never sees the protocol. Yet on the cells that "
            "count, it loses at most what the best rank-1 fit does (OPT), plus a share ε₁ of the mass |Z|."
        )
        chain = beside(chain_scene(result, 300), label(moral, 12, width=350), gap=30, align=0.5)
        return below(
            steps, titled("5. So zeroing the holes and taking one SVD is provably good", chain), gap=18
        )


if __name__ == "__main__":
    try:
        if len(sys.argv) != 2:
            raise InputError("usage: python -m experiments.overview FILE.svg")
        write_plot(sys.argv[1], Overview())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
