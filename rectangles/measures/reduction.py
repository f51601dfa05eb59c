"""The one reduction: equal rows and equal columns are merged, and unconnected parts are taken apart."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from protocols.arrays import Bools, Ints, Shape
from rectangles.measures.bitsets import Tile, flags, members, row_sets
from rectangles.rectangle import Rectangle
from rectangles.synthesis.classes import slice_classes


@dataclass(frozen=True, eq=False)
class Reduced:
    """The distinct rows and columns of a mask, in order of appearance. `classes[axis][i]` is where i went."""

    cells: Bools
    classes: tuple[Ints, Ints]

    @property
    def shape(self) -> Shape:
        """The shape of the mask itself."""
        return len(self.classes[0]), len(self.classes[1])

    def lift(self, tile: Tile, label: int = 1) -> Rectangle:
        """A rectangle of the reduced matrix, as one of the mask."""
        sides = zip(tile, self.cells.shape, self.classes, strict=True)
        return Rectangle(tuple(np.flatnonzero(flags(side, n)[classes]) for side, n, classes in sides), label)


def reduce(cells: Bools) -> Reduced:
    """Merge equal rows and equal columns. No measure but discrepancy can tell.

    >>> reduce(np.array([[1, 1, 0], [1, 1, 0], [0, 0, 1]], dtype=bool)).classes
    (array([0, 0, 1]), array([0, 0, 1]))
    """
    classes = []
    for axis in (0, 1):
        sorted_classes, firsts = slice_classes(cells, axis)
        classes.append(firsts.argsort().argsort()[sorted_classes])
        if len(firsts) < cells.shape[axis]:
            cells = cells.take(np.sort(firsts), axis)
    return Reduced(cells, (classes[0], classes[1]))


def components(cells: Bools) -> Iterator[tuple[Ints, Ints]]:
    """The rows and columns of each connected part of the ones. No 1-rectangle meets two parts."""
    rows, columns = row_sets(cells), row_sets(cells.T)
    placed = 0
    for start, row in enumerate(rows):
        if not row or placed >> start & 1:
            continue
        part_rows, part_columns, fresh = 0, 0, 1 << start
        while fresh:
            part_rows |= fresh
            reached = _union(rows, fresh) & ~part_columns
            part_columns |= reached
            fresh = _union(columns, reached) & ~part_rows
        placed |= part_rows
        yield np.fromiter(members(part_rows), np.int64), np.fromiter(members(part_columns), np.int64)


def _union(sets: list[int], chosen: int) -> int:
    union = 0
    for index in members(chosen):
        union |= sets[index]
    return union


def sample(cells: Bools, side: int) -> Bools:
    """A reduced submatrix of at most `side` x `side`, whose measures are at most those of the whole.

    Both axes take their indices from one shuffle, so that structure along the diagonal survives.
    """
    if max(cells.shape) > side:
        rng = np.random.default_rng(0)
        short = min(cells.shape)
        shared = rng.choice(short, min(short, side), replace=False)
        more = short + rng.choice(max(cells.shape) - short, side - len(shared), replace=False)
        both = np.concatenate([shared, more])
        cells = cells[np.ix_(*(np.sort(both[both < length]) for length in cells.shape))]
    return reduce(cells).cells
