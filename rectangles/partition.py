"""Labelled rectangles that tile a grid, or, from a protocol with guesses, cover it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.support.arguments import check_dense, check_kind, check_shape
from protocols.support.arrays import Ints, Shape, show_shape
from protocols.support.errors import InputError
from protocols.support.labels import Labels, briefly, shown
from protocols.support.matching import has_labels, keeps_order, places_in
from rectangles.rectangle import Rectangle, side_tables

_PAINT_LIMIT = 2**22


class NoSuchCell(InputError, IndexError):
    """A refusal that a caller may also catch as the error that any indexing raises."""


@dataclass(frozen=True, eq=False, repr=False)
class Partition(Pictured):
    """Labelled rectangles that tile a grid, such as those of one coin of a protocol.

    ``partition[i, j]`` is the `Rectangle` that holds a cell.
    Building one does not prove that it tiles, so that a checker can be shown a broken one: `validate` does.

    Parameters
    ----------
    shape : tuple of int
        The length of each axis of the grid.
    rectangles : sequence of Rectangle
        The rectangles. Iterating over the partition gives them back.
    cover : bool, default False
        Whether they may overlap. A cell's output is then 1 if some tile holds it.
    axis_labels : tuple, optional
        The labels of the mask that it was made for. It meets any other mask by them.

    Raises
    ------
    InputError
        If the shape is past the limits, or a rectangle has not one side for each axis.

    Examples
    --------
    >>> halves = Partition((2, 3), [Rectangle(([0, 1], [0, 2])), Rectangle(([0, 1], [1]), label=0)])
    >>> halves.validate()
    >>> print(halves)
    A . A
    A . A
    >>> halves[1, 2].shape
    (2, 2)
    """

    shape: Shape
    rectangles: tuple[Rectangle, ...]
    cover: bool = False
    axis_labels: Labels = ()

    def __post_init__(self) -> None:
        check_shape(self.shape)
        object.__setattr__(self, "shape", tuple(self.shape))
        object.__setattr__(self, "rectangles", tuple(check_kind("rectangles", self.rectangles, Iterable)))
        for number, rectangle in enumerate(self.rectangles):
            if not isinstance(rectangle, Rectangle) or len(rectangle.sides) != len(self.shape):
                raise InputError(f"rectangle {number} must be a Rectangle with {len(self.shape)} sides")

    def __len__(self) -> int:
        return len(self.rectangles)

    def __iter__(self) -> Iterator[Rectangle]:
        return iter(self.rectangles)

    def __getitem__(self, cell: tuple[int, ...]) -> Rectangle:
        """The rectangle that holds a cell. In a cover, that is its first tile if it has one."""
        whole = isinstance(cell, tuple) and all(isinstance(index, Integral) for index in cell)
        if not whole or len(cell) != len(self.shape):
            raise NoSuchCell(
                f"a partition takes a cell of {len(self.shape)} indices, not {briefly(cell)}; "
                "its rectangles by number are in .rectangles"
            )
        if not all(0 <= index < side for index, side in zip(cell, self.shape, strict=True)):
            raise NoSuchCell(f"the cell {briefly(cell)} lies outside the grid of {show_shape(self.shape)}")
        for rectangle in (*self.ones, *self.rectangles):
            if cell in rectangle:
                return rectangle
        raise NoSuchCell(f"no rectangle holds the cell {briefly(cell)}")

    def __repr__(self) -> str:
        kind = "cover" if self.cover else "partition"
        return f"<{kind} of {show_shape(self.shape)}: {len(self)} rectangles, {len(self.ones)} labelled 1>"

    def __str__(self) -> str:
        from rectangles.tiling import Tiling, spread  # it loads the canvas, which most commands never need

        return "\n".join(map(" ".join, Tiling.of(self, spread(self.shape)).letters()))

    @cached_property
    def ones(self) -> tuple[Rectangle, ...]:
        """The non-empty rectangles labelled 1. They alone cost rank."""
        return tuple(rectangle for rectangle in self.rectangles if rectangle.label == 1 and rectangle.cells)

    @cached_property
    def boolean(self) -> bool:
        """Whether every label is 0 or 1."""
        return all(rectangle.label in (0, 1) for rectangle in self.rectangles)

    @property
    def tiles(self) -> tuple[Rectangle, ...]:
        """The rectangles that pictures colour: the ones, or all if some label is neither 0 nor 1."""
        return self.ones if self.boolean else self.rectangles

    def output(self) -> Any:
        """Give the output in every cell.

        Returns
        -------
        ndarray
            It is Boolean if every label is 0 or 1, and else holds the labels as objects.

        Raises
        ------
        InputError
            If the grid has too many cells to hold.
        """
        check_dense(self.shape)
        answers = np.zeros(self.shape, dtype=bool if self.boolean else object)
        for rectangle in self.tiles:
            whole = np.empty((), dtype=answers.dtype)  # so that a tuple stays one label
            whole[()] = rectangle.label
            answers[rectangle.index] = whole
        return answers

    @cached_property
    def overlap(self) -> int:
        """The most tiles on one cell."""
        return deepest(self.ones, self.shape)

    def validate(self) -> None:
        """Check that the rectangles tile the grid. Those of a cover only have to lie inside it.

        Raises
        ------
        InputError
            If they do not. The message names the offending rectangles.
        """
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
        """Give the rectangles as ``--save`` writes them.

        Returns
        -------
        dict of ndarray
            ``side0``, ``side1``, ... are Boolean, with a row for each rectangle and a column for each index.
            ``labels`` holds each rectangle's output: as a number if all are whole numbers, and else as text.

        Raises
        ------
        InputError
            If the tables would have too many cells.
        """
        outputs = [rectangle.label for rectangle in self]
        numbers = self.boolean or all(isinstance(output, int) and abs(output) < 2**63 for output in outputs)
        labels = np.array(
            outputs if numbers else list(map(shown, outputs)), np.int8 if self.boolean else None
        )
        return {"labels": labels, **side_tables([rectangle.sides for rectangle in self], self.shape)}


def longest_conversation(partition: Partition) -> int:
    """The most bits that lead to any rectangle, or 0 if they came from no tree."""
    return max((rectangle.bits or 0 for rectangle in partition), default=0)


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
    if len(rectangles) ** 2 * max(shape) <= 2**26:  # so few need no sparse tables, and so no SciPy
        members = side_tables([rectangle.sides for rectangle in rectangles], shape).values()
        pairs = np.argwhere(np.triu(np.logical_and.reduce([table @ table.T for table in members]), 1))
        return (int(pairs[0, 0]), int(pairs[0, 1])) if len(pairs) else None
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


def matched(partition: Partition, labels: Labels) -> Partition:
    """The partition on a grid with these labels. One that has none of its own goes by position."""
    if labels is partition.axis_labels or not has_labels(labels):
        return partition
    order, places = places_in(partition.axis_labels, labels, "the mask")
    if keeps_order(order, places):
        return replace(partition, axis_labels=labels)
    moves = list(zip(order, places, strict=True))

    def moved(rectangle: Rectangle) -> Rectangle:
        sides = (
            rectangle.sides[axis] if at is None else np.flatnonzero(np.isin(at, rectangle.sides[axis]))
            for axis, at in moves
        )
        return replace(rectangle, sides=tuple(sides))

    shape = tuple(partition.shape[axis] if at is None else len(at) for axis, at in moves)
    return Partition(shape, tuple(one for one in map(moved, partition) if one.cells), partition.cover, labels)
