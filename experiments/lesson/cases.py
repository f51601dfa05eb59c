"""What the page cannot work out by itself about a mask: hard data, `bounds` and `worst`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from experiments.lesson.samples import opening_data
from lowrank import worst
from lowrank.data.factored import Factored
from lowrank.instances.planted import Planted
from protocols.canvas.grids import sample
from protocols.masks.mask import Mask
from protocols.support.arrays import Bools, Floats, Ints, show_shape
from protocols.support.labels import index_name
from protocols.support.text import printable
from rectangles.measures import bounds

MOST_SHOWN = 32
KS = (1, 2)  # the ranks that scripts/maths/fit.js can fit
BUDGETS = (1, 2, 4)
"""The ranks at which the student may attack the heuristic, in multiples of k."""

_MARGIN = 0.07  # by which the opening data's excess passes eps
_SEARCH_STEPS = 12  # of `bounds`, which close most brackets at this size
_LONGEST_LABEL = 80


@dataclass(frozen=True, eq=False)
class OfferedMask:
    """A mask that the lesson offers. Of a large one, the page works on a sample of the rows and columns."""

    name: str
    mask: Mask
    eps: float
    seed: int

    @cached_property
    def sides(self) -> tuple[Ints, ...]:
        """The rows and columns on the page. They hold an observed cell, and a hidden one if there is any."""
        sides = tuple(sample(length, MOST_SHOWN) for length in self.mask.shape)
        part, cells = self.mask.block(sides), self.mask.dense()
        if part.min() == part.max() and len(others := np.argwhere(cells != part.flat[0])):
            return tuple(
                side if index in side else np.sort(np.append(side[1:], index))
                for side, index in zip(sides, others[0], strict=True)
            )
        return sides

    @cached_property
    def ones(self) -> Bools:
        return np.array(self.mask.block(self.sides))

    @cached_property
    def opening(self) -> dict[int, Planted]:
        return {k: opening_data(self.ones, k, max(self.eps, 0.25) + _MARGIN, self.seed) for k in KS}

    def content(self) -> dict[str, Any]:
        """The mask's entry in the page's data."""
        best = bounds(self.ones, only="binary_rank,deterministic", steps=_SEARCH_STEPS).brackets
        return {
            "name": self.name,
            "ones": self.ones.astype(int).tolist(),
            "labels": [
                [printable(index_name(self.mask, axis, index))[:_LONGEST_LABEL] for index in side]
                for axis, side in enumerate(self.sides)
            ],
            "sampled_from": "" if self.mask.shape == self.ones.shape else show_shape(self.mask.shape),
            "opening": {k: _with_witness(one.data, one.factors) for k, one in self.opening.items()},
            "best": {
                key: [best[name].lower, best[name].upper]
                for key, name in (("tiles", "binary_rank"), ("bits", "deterministic"))
            },
            "worst": {k: [self._worst(k, k * budget) for budget in BUDGETS] for k in KS},
        }

    def _worst(self, k: int, rank: int) -> dict[str, Any]:
        found = worst(self.ones, k, rank, seed=self.seed, starts=0)
        figures = {"rank": rank, "excess": found.excess, "ceiling": found.ceiling}
        return figures | _with_witness(found.data, found.witness)


def _with_witness(data: Floats, witness: Factored) -> dict[str, Any]:
    cells = [[int(x) if x.is_integer() else x for x in row] for row in data.tolist()]  # shorter in JSON
    return {"data": cells, "witness": [factor.tolist() for factor in witness.factors]}
