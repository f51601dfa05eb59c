"""The one reduction: equal rows and equal columns are merged, and unconnected parts are taken apart."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protocols.function import Function
from protocols.support.arguments import stream
from protocols.support.arrays import Bools, Ints, Shape
from rectangles.partition import Partition
from rectangles.rectangle import Rectangle
from rectangles.tables.bitsets import BitRectangle, as_set, flags, members, row_sets
from rectangles.tables.classes import slice_classes

_LISTABLE = 2**25  # cells times labels


@dataclass(frozen=True, eq=False)
class Reduced:
    """The distinct rows and columns of a table, in order of appearance. `classes[axis][i]` is where i went.

    A cell holds a place in `answers`, and an answer is the set of the right labels. A label is a place in
    `outputs`. For a mask, all three are simply 0 and 1.
    """

    cells: NDArray[Any]
    classes: tuple[Ints, Ints]
    answers: tuple[frozenset[int], ...] = (frozenset({0}), frozenset({1}))
    outputs: tuple[Any, ...] = (0, 1)

    @property
    def shape(self) -> Shape:
        """The shape of the table itself."""
        return len(self.classes[0]), len(self.classes[1])

    @cached_property
    def total(self) -> bool:
        """Whether every cell has exactly one right label."""
        return all(len(answer) == 1 for answer in self.answers)

    @cached_property
    def needed(self) -> list[int]:
        """The labels that are the only right one somewhere, or would be, for a mask."""
        return sorted({min(answer) for answer in self.answers if len(answer) == 1})

    @property
    def listable(self) -> bool:
        """Whether there is time and room for a table of each label."""
        return len(self.outputs) <= 2 or len(self.outputs) * self.cells.size <= _LISTABLE

    def right(self, label: int, alone: bool = False) -> Bools:
        """The cells in which this label is right, or in which no other is."""
        wanted = [label in answer and not (alone and len(answer) > 1) for answer in self.answers]
        found: Bools = self.cells == wanted.index(True) if sum(wanted) == 1 else np.take(wanted, self.cells)
        return found

    def sides(self, rectangle: BitRectangle) -> tuple[Ints, ...]:
        """The table's own rows and columns in a rectangle of the reduced one."""
        sides = zip(rectangle, self.cells.shape, self.classes, strict=True)
        return tuple(np.flatnonzero(flags(side, n)[classes]) for side, n, classes in sides)

    def spread(self, rectangle: BitRectangle) -> BitRectangle:
        """The same rectangle, as sets."""
        rows, columns = rectangle if self.cells.shape == self.shape else map(as_set, self.sides(rectangle))
        return rows, columns

    def lift(self, rectangle: BitRectangle, label: int = 1) -> Rectangle:
        """A rectangle of the reduced table, as one of the table itself."""
        return Rectangle(self.sides(rectangle), self.outputs[label])

    def partition(self, labelled: Iterable[tuple[BitRectangle, int]]) -> Partition:
        """Labelled rectangles of the reduced table, as a partition of the table itself."""
        return Partition(self.shape, tuple(self.lift(rectangle, label) for rectangle, label in labelled))


def reduce(cells: NDArray[Any]) -> Reduced:
    """Merge equal rows and equal columns. That changes no measure but the discrepancy.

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


def reduce_function(function: Function) -> Reduced:
    """Outside the promise every label is right."""
    outputs = function.outputs or (0,)
    label_of, every = {output: label for label, output in enumerate(outputs)}, frozenset(range(len(outputs)))
    sets = [
        every if answer is None else frozenset(map(label_of.__getitem__, answer))
        for answer in function.answers
    ]
    places = {answer: place for place, answer in enumerate(dict.fromkeys(sets))}
    table = np.array([places[answer] for answer in sets], dtype=function.table.dtype)[function.table]
    return replace(reduce(table), answers=tuple(places), outputs=outputs)


def components(cells: Bools) -> Iterator[tuple[Ints, Ints]]:
    """The rows and columns of each connected part of the ones. No tile meets two parts."""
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
        rng = stream(0)
        short = min(cells.shape)
        shared = rng.choice(short, min(short, side), replace=False)
        more = short + rng.choice(max(cells.shape) - short, side - len(shared), replace=False)
        both = np.concatenate([shared, more])
        cells = cells[np.ix_(*(np.sort(both[both < length]) for length in cells.shape))]
    return reduce(cells).cells
