"""Labelled rectangles that tile a grid, or, from a protocol with guesses, cover it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from protocols.arrays import Bools, Ints, Shape, show_shape
from protocols.canvas.pictured import Pictured
from protocols.errors import InputError
from protocols.limits import check_dense
from rectangles.letters import draw_tiles
from rectangles.rectangle import Rectangle, side_tables

_PAINT_LIMIT = 2**22


@dataclass(frozen=True, eq=False, repr=False)
class Partition(Pictured):
    """The rectangles of one coin. In a `cover` they may overlap, and a cell is 1 if a 1-rectangle holds it.

    Building one does not prove that it tiles, so that a checker can be shown a broken one: `validate` does.
    """

    shape: Shape
    rectangles: tuple[Rectangle, ...]
    cover: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "rectangles", tuple(self.rectangles))
        for number, rectangle in enumerate(self.rectangles):
            if len(rectangle.sides) != len(self.shape):
                raise InputError(f"rectangle {number} needs {len(self.shape)} sides")

    def __len__(self) -> int:
        return len(self.rectangles)

    def __iter__(self) -> Iterator[Rectangle]:
        return iter(self.rectangles)

    def __repr__(self) -> str:
        kind = "cover" if self.cover else "partition"
        return f"<{kind} of {show_shape(self.shape)}: {len(self)} rectangles, {len(self.ones)} labelled 1>"

    def __str__(self) -> str:
        return "\n".join(draw_tiles(self))

    @cached_property
    def ones(self) -> tuple[Rectangle, ...]:
        """The non-empty rectangles labelled 1. They alone cost rank."""
        return tuple(rectangle for rectangle in self.rectangles if rectangle.label == 1 and rectangle.cells)

    def output(self) -> Bools:
        """W', the answer in every cell."""
        check_dense(self.shape)
        answers = np.zeros(self.shape, dtype=bool)
        for rectangle in self.ones:
            answers[rectangle.index] = True
        return answers

    @cached_property
    def overlap(self) -> int:
        """The most 1-rectangles on one cell."""
        return deepest(self.ones, self.shape)

    def validate(self) -> None:
        """Raise `InputError`, naming the offender, unless the rectangles tile the grid or are a cover."""
        for axis, length in enumerate(self.shape):
            self._validate_axis(axis, length)
        if self.cover:
            return
        tiles = math.prod(self.shape) <= _PAINT_LIMIT and deepest(self.rectangles, self.shape) <= 1
        if not tiles and (pair := _overlapping_pair(self.rectangles, self.shape)):
            first, second = pair
            pairs = zip(self.rectangles[first].sides, self.rectangles[second].sides, strict=True)
            cell = tuple(int(np.intersect1d(a, b)[0]) for a, b in pairs)
            raise InputError(f"rectangles {first} and {second} overlap at the cell {cell}")
        uncovered = math.prod(self.shape) - sum(rectangle.cells for rectangle in self.rectangles)
        if uncovered:
            raise InputError(f"the rectangles leave {uncovered:,} cells of the grid uncovered")

    def _validate_axis(self, axis: int, length: int) -> None:
        for number, rectangle in enumerate(self.rectangles):
            side = rectangle.sides[axis]
            if len(side) and not (side[0] >= 0 and side[-1] < length and (side[1:] > side[:-1]).all()):
                raise InputError(f"side {axis} of rectangle {number} must increase from 0 to below {length}")

    def arrays(self) -> dict[str, Any]:
        """`side0`, `side1`, ... (rectangles x that axis's length) and `labels`."""
        labels = np.array([rectangle.label for rectangle in self], dtype=np.int8)
        return {"labels": labels, **side_tables([rectangle.sides for rectangle in self], self.shape)}


def deepest(rectangles: Sequence[Rectangle], shape: Shape) -> int:
    """The most rectangles on one cell."""
    if math.prod(shape) > _PAINT_LIMIT and _overlapping_pair(rectangles, shape) is None:
        return int(any(rectangle.cells for rectangle in rectangles))
    check_dense(shape, "the overlap count")
    depth = np.zeros(shape, dtype=np.int32)
    for rectangle in rectangles:
        depth[rectangle.index] += 1
    return int(depth.max())


def _overlapping_pair(rectangles: Sequence[Rectangle], shape: Shape) -> tuple[int, int] | None:
    """Two rectangles meet when their sides meet on every axis. The axis with the least sharing goes first."""
    if len(rectangles) < 2:
        return None
    tables = [incidence([r.sides[axis] for r in rectangles], length) for axis, length in enumerate(shape)]
    sharing = [float(np.square(table.sum(axis=0), dtype=np.float64).sum()) for table in tables]
    sparsest = tables[int(np.argmin(sharing))]
    transposed = sparsest.T.tocsr()
    for first, rectangle in enumerate(rectangles):
        suspects = np.unique((sparsest[[first]] @ transposed).indices)
        suspects = suspects[suspects > first]
        for table, side, length in zip(tables, rectangle.sides, shape, strict=True):
            if table is not sparsest and len(suspects):
                chosen = np.zeros(length, dtype=bool)
                chosen[side] = True
                suspects = suspects[table[suspects] @ chosen]
        if len(suspects):
            return first, int(suspects[0])
    return None


def incidence(sides: Sequence[Ints], length: int) -> Any:
    """The sparse Boolean table of sides x indices."""
    from scipy.sparse import csr_array

    starts = np.cumsum([0, *map(len, sides)])
    return csr_array(
        (np.ones(starts[-1], dtype=bool), np.concatenate(sides), starts), shape=(len(sides), length)
    )
