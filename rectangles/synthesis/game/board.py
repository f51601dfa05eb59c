"""What the game is played on, and what a protocol may spend."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from protocols.function import Function, accepts
from protocols.masks.bands import BandMask, GridBandMask
from protocols.masks.blocks import BlockMask
from protocols.masks.explicit import FullMask
from protocols.masks.mask import Mask
from protocols.masks.monotone import MonotoneMask
from protocols.masks.sparse import SparseMask
from protocols.support.arrays import Bools, Ints, Shape, show_shape
from protocols.support.errors import InputError
from protocols.tree import ALICE, BOB
from rectangles.synthesis.game.candidate import Candidate
from rectangles.tables.reduction import Reduced, reduce, reduce_function

HELD_CELLS = 2**22
"""Above so many merged cells, no game is played, and a mask that has a formula stays implicit."""


@dataclass(frozen=True)
class Budget:
    """What each coin's tree may do. A *tile* is a non-empty rectangle labelled 1.

    A one-sided tree never answers 1 on a hidden cell. In a one-way tree Alice speaks, and then Bob answers.
    """

    amount: int
    unit: Literal["tiles", "bits"] = "tiles"
    one_sided: bool = True
    one_way: bool = False

    @property
    def tiles(self) -> int:
        """The most tiles. Two leaves below one node can be merged if both say 1, so B bits give 2^(B - 1)."""
        return self.amount if self.unit == "tiles" else 1 << max(0, self.amount - 1)

    @property
    def speakers(self) -> tuple[int, ...]:
        """Who may speak first."""
        return (ALICE,) if self.one_way else (ALICE, BOB)

    def admits(self, candidate: Candidate) -> bool:
        """Whether what a candidate states of its tiles or bits, and of its false 1s, is within the budget."""
        spent = candidate.tiles if self.unit == "tiles" else getattr(candidate.source, "bits", None)
        return spent is not None and spent <= self.amount and not (self.one_sided and candidate.false_one)


@dataclass(frozen=True, eq=False)
class Board:
    """A table with its equal rows, and its equal columns, merged. That changes no error.

    Index i went to `classes[axis][i]`. `held` is the merged table, or None for a large mask with a formula.
    """

    target: Mask | Function
    classes: tuple[Ints, Ints]
    held: Reduced | None

    @staticmethod
    def of(target: Mask | Function) -> Board:
        """Merge the equal rows and the equal columns of a matrix."""
        if len(target.shape) != 2:
            raise InputError(
                f"the best protocol is sought for two players, but the mask is {show_shape(target.shape)}"
            )
        if isinstance(target, Function):
            reduced = reduce_function(target)
        elif (keys := _keys(target)) is None:
            reduced = reduce(target.dense())
        else:
            rows, columns = (np.unique(key, return_inverse=True)[1] for key in keys)
            board = Board(target, (rows, columns), None)
            if math.prod(board.shape) > HELD_CELLS:
                return board
            reduced = reduce(target.block(board.firsts))
            reduced = replace(reduced, classes=(reduced.classes[0][rows], reduced.classes[1][columns]))
        return Board(target, reduced.classes, reduced)

    def parted_by(self, values: Any) -> Board:
        """The board that merges only what is also equal in this table of numbers."""
        cells = self.reduced.cells[np.ix_(*self.classes)]
        codes = np.unique(values, return_inverse=True)[1].reshape(cells.shape)
        finer = Board(self.target, reduce(codes * len(self.reduced.answers) + cells).classes, None)
        return replace(
            finer, held=replace(self.reduced, cells=cells[np.ix_(*finer.firsts)], classes=finer.classes)
        )

    @cached_property
    def firsts(self) -> tuple[Ints, ...]:
        """For each axis and each merged index, the first of the table's own that it stands for."""
        return tuple(np.unique(classes, return_index=True)[1] for classes in self.classes)

    @property
    def shape(self) -> Shape:
        """The number of distinct rows, and of distinct columns."""
        return tuple(map(len, self.firsts))

    @property
    def reduced(self) -> Reduced:
        """The merged table, of a board that holds it."""
        assert self.held is not None
        return self.held

    @cached_property
    def observed(self) -> Bools:
        """The merged cells in which only 1 is right. A promise is thus read as a mask with `free` cells."""
        if isinstance(self.target, Mask):
            return self.reduced.cells
        return ~self._accepts(0)

    @cached_property
    def free(self) -> Bools | None:
        """The merged cells outside a promise, in which no output is wrong. A mask has None."""
        return None if isinstance(self.target, Mask) else self._accepts(0) & self._accepts(1)

    def _accepts(self, output: int) -> Bools:
        right: Bools = accepts(self.target, output)[self.target.answer_numbers(self.firsts)]
        return right

    @property
    def mask(self) -> Mask:
        """The mask, of a board that was made from one."""
        assert isinstance(self.target, Mask)
        return self.target

    def cells(self, rows: Ints, columns: Ints) -> Bools:
        """The merged mask on these merged rows and columns."""
        if self.held:
            return self.observed.take(rows, 0).take(columns, 1)
        return self.mask.block((self.firsts[0][rows], self.firsts[1][columns]))

    def ones_within(self, axis: int, chosen: Bools) -> Ints:
        """For each merged index of the other axis, its observed cells among those chosen on this one."""
        if self.held:
            counts: Ints = self.observed.compress(chosen, axis).sum(axis=axis)
            return counts
        picked = np.zeros((self.target.shape[axis], 1))
        picked[self.firsts[axis][chosen]] = 1
        totals = self.mask.times(picked, transposed=axis == 0)
        return np.array(np.rint(totals[self.firsts[1 - axis], 0]), dtype=np.int64)

    @cached_property
    def ones(self) -> tuple[Ints, ...]:
        """For each axis, the observed cells of each merged row or column."""
        return tuple(self.ones_within(other, np.ones(self.shape[other], dtype=bool)) for other in (1, 0))


def _keys(mask: Mask) -> tuple[Ints, ...] | None:
    """For a mask with a formula, a number for each row and column, which only equal ones share."""
    match mask:
        case BlockMask() | SparseMask():
            return mask.keys
        case MonotoneMask():
            return mask.prefixes, mask.positions
        case BandMask() | GridBandMask():
            return tuple(map(np.arange, mask.shape))
        case FullMask():
            return tuple(np.zeros(side, dtype=np.int64) for side in mask.shape)
    return None
