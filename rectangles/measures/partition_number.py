"""The partition number: the fewest rectangles that partition the grid, each with a right output."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import islice

import numpy as np

from protocols.support.arrays import Bools
from rectangles.measures.brackets import MOST_INDICES
from rectangles.measures.deterministic import Deterministic
from rectangles.measures.partition_bounds import RECTANGLE_CELLS, FractionalTiling
from rectangles.measures.search import BracketSearch, Known, Steps, in_turn
from rectangles.measures.zero_one_ranks import BinaryRank, FewestTiles, rank_search
from rectangles.tables.bitsets import BitRectangle, flags
from rectangles.tables.cheap import staircase
from rectangles.tables.reduction import Reduced, reduce
from rectangles.tables.trees import leaves

_SHORT_TRY = 16  # in steps
_MOST_LABELS = 64  # that a formula or a linear program may have


class ByLabel(BracketSearch):
    """For a total function: the sum, over its outputs, of the binary rank of the cells with that output."""

    def __init__(self, reduced: Reduced, ones: BracketSearch | None = None) -> None:
        """A mask is reduced for both of its labels already, and shares the search for its `ones`."""
        if ones:
            rows, columns = reduced.cells.shape
            self.tables = [Reduced(reduced.cells, (np.arange(rows), np.arange(columns)))] * 2
            self.parts = [rank_search(~reduced.cells, BinaryRank), ones]
        else:
            self.tables = [reduce(reduced.right(label)) for label in range(len(reduced.outputs))]
            self.parts = [rank_search(table.cells, BinaryRank) for table in self.tables]
        self.known = Known(0, reduced.cells.size + 1)
        self.add_up()

    def work(self) -> Steps:
        for _ in in_turn(*(part.steps() for part in self.parts)):
            self.add_up()
            yield

    def add_up(self) -> None:
        known = [part.known for part in self.parts]
        if (upper := sum(part.upper for part in known)) < self.known.upper:
            labelled = [(tile, label) for label, part in enumerate(known) for tile in part.witness]
            self.at_most(upper, tuple((self.tables[label].spread(tile), label) for tile, label in labelled))
        self.at_least(sum(part.lower for part in known))


class WithChoice(FewestTiles):
    """Under a promise or for a relation, the labels compete for cells and cannot be taken one by one.

    The leaves of the best tree give an upper bound, the fractional tiling a lower, and SAT closes the gap.
    """

    def __init__(self, trees: Deterministic) -> None:
        self.trees, self.reduced = trees, trees.reduced
        self.known = Known(max(len(self.reduced.needed), min(2, trees.room)), trees.room + 1)
        self._take_leaves()
        self.at_most(trees.room)

    def work(self) -> Steps:
        if not self.reduced.listable:
            return
        self.at_least(len(self.pinned()))
        yield
        yield from in_turn(self._from_trees(), self._by_solvers())

    @cached_property
    def cells(self) -> Bools:  # type: ignore[override]
        return np.stack([self.reduced.right(label) for label in range(len(self.reduced.outputs))])

    def pinned(self) -> list[BitRectangle]:
        right = self.reduced.right
        steps = (staircase(right(label, alone=True), right(label)) for label in self.reduced.needed)
        return [(1 << row, 1 << column) for step in steps for row, column in step]

    def found(self, tiles: list[BitRectangle]) -> None:
        def label(tile: BitRectangle) -> int:
            rows, columns = map(flags, tile, self.cells.shape[1:])
            return int(self.cells[:, rows][:, :, columns].all(axis=(1, 2)).argmax())

        self.at_most(len(tiles), tuple((tile, label(tile)) for tile in tiles))

    def _from_trees(self) -> Steps:
        yield from self.trees.steps()
        self._take_leaves()

    def _by_solvers(self) -> Steps:
        if len(self.reduced.outputs) > _MOST_LABELS:
            return
        if (size := self.reduced.cells.size) <= 2 * RECTANGLE_CELLS:
            program = FractionalTiling(self.cells, int(self.known.upper))
            for _ in islice(program.steps(), None if size <= RECTANGLE_CELLS else _SHORT_TRY):
                self.at_least(math.ceil(program.known.lower))
                if self.known.lower >= program.known.upper:
                    break
                yield
            self.at_least(math.ceil(program.known.lower))
            yield
        grid = np.argwhere(self.cells.any(axis=0))
        yield from self.within_limit(grid, self.descend(grid))

    def _take_leaves(self) -> None:
        if self.trees.room * sum(self.reduced.cells.shape) <= MOST_INDICES:
            labelled = tuple(leaves(self.trees.known.witness, self.trees.table.whole))
            self.at_most(len(labelled), labelled)
