"""The part of a mask that a multiplier has to fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lowrank.worst_case.multipliers.multiplier import Multiplier
from protocols.support.arguments import check_dense
from protocols.support.arrays import Bools, Floats, Ints
from rectangles.tables.reduction import Reduced


@dataclass(frozen=True, eq=False)
class Core:
    """A mask without its empty rows and columns, and with one of each set of equal rows or columns.

    A multiplier of the core gives one of the mask with the same rank and the same errors: it is 0 on the
    empty rows and columns, and the same on equal ones.
    """

    observed: Bools
    places: tuple[Ints, Ints]
    """For each row and each column of the mask, its place in the core, or -1 if it is empty."""

    @staticmethod
    def of(reduced: Reduced) -> Core:
        """The core of a mask whose equal rows and columns are merged already."""
        cells = reduced.right(1)
        kept = [np.asarray(cells.any(axis=1 - axis)) for axis in (0, 1)]
        rows, columns = (
            np.where(used, np.cumsum(used) - 1, -1)[classes]
            for used, classes in zip(kept, reduced.classes, strict=True)
        )
        return Core(cells[np.ix_(*kept)], (rows, columns))

    def spread(self, array: Floats, along: int, axis: int) -> Floats:
        """An array whose axis `along` runs over the core's rows or columns, for those of the mask."""
        places = self.places[axis]
        spread: Floats = np.moveaxis(array, along, -1)[..., places] * (places >= 0)
        return np.moveaxis(spread, -1, along)

    def copies(self, axis: int) -> Ints:
        """For each row or each column of the core, how many of the mask's it stands for."""
        return np.bincount(self.places[axis][self.places[axis] >= 0])

    def on_the_mask(self, multiplier: Multiplier) -> Multiplier:
        """The multiplier of the mask that one of the core gives."""
        coins, _, rank = multiplier.left.shape
        check_dense((coins, rank, max(map(len, self.places))), "the multiplier's factor")
        left, right = self.spread(multiplier.left, 1, axis=0), self.spread(multiplier.right, 2, axis=1)
        return Multiplier(left, right, multiplier.probabilities)
