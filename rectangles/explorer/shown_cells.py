"""Which cells the page shows: all of them if they are few enough, and else a sample."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from protocols.canvas.grids import sample
from protocols.canvas.words import by
from protocols.support.arrays import Ints, Shape
from rectangles.compiler import Sides

MATRIX_CELLS = 512 * 512
TENSOR_CELLS = 4 * MATRIX_CELLS
_LONGEST_SIDE = 4096
_FEWEST_SLICES = 4


def shown_sides(measured: Sides, most_cells: int, wanted: Sequence[Sequence[int]]) -> Sides:
    """Some of the `measured` indices of each axis, and those of the `wanted` cells as far as there is room.

    A tensor keeps its slices whole for as long as it can, and shows fewer of them.
    """
    lengths = [len(side) for side in measured]
    slices = min(_FEWEST_SLICES, math.prod(lengths[2:]))
    counts = _fitted(lengths[:2], min(MATRIX_CELLS, most_cells // slices))
    counts += _fitted(lengths[2:], most_cells // math.prod(counts))
    sides = [side[sample(len(side), count)] for side, count in zip(measured, counts, strict=True)]
    for axis, indices in enumerate(zip(*wanted, strict=True)):
        sides[axis] = _with(sides[axis], list(dict.fromkeys(indices)))
    return tuple(sides)


def _fitted(lengths: Sequence[int], most_cells: int) -> list[int]:
    """The lengths, with the longest cut down alike until their product is at most `most_cells`.

    >>> _fitted([2000, 16], 512 * 512), _fitted([2000, 2000], 512 * 512)
    ([2000, 16], [512, 512])
    """
    for longest in range(_LONGEST_SIDE, 0, -1):
        counts = [min(length, longest) for length in lengths]
        if math.prod(counts) <= most_cells:
            break
    return counts


def _with(side: Ints, wanted: list[int]) -> Ints:
    """As many indices, among which are those that are wanted. Each takes the place of its nearest."""
    side, wanted = side.copy(), wanted[: len(side)]
    for index in wanted:
        if index not in side:
            free = np.flatnonzero(~np.isin(side, wanted))
            side[free[np.abs(side[free] - index).argmin()]] = index
    return np.sort(side)


def sample_note(shape: Shape, sides: Sides) -> str:
    """A sentence on what is left out, if anything is."""
    counts = tuple(map(len, sides))
    return "" if counts == shape else f"The page shows a sample of {by(counts)} of the {by(shape)} cells."
