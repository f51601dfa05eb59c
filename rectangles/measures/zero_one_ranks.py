"""The fewest tiles that cover the ones (the Boolean rank) or partition them (the binary rank)."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import combinations, count, islice

import numpy as np

from protocols.support.arrays import Bools, Ints
from rectangles.measures.covering import cover_by_branching
from rectangles.measures.essential import LISTABLE_CELLS, essential_ones, greedy_covers, widened
from rectangles.measures.fooling import FoolingSet
from rectangles.measures.peeling import Peeling, TooManyRectanglesError
from rectangles.measures.rank import rank_floors
from rectangles.measures.sat import tiles_by_sat
from rectangles.measures.search import BracketSearch, ByComponent, Known, Steps, in_turn
from rectangles.measures.swapping import cover_by_swapping
from rectangles.tables.bitsets import BitRectangle, as_set, row_sets
from rectangles.tables.packing import line_by_line, packings

_SIZE_LIMIT, _WORTH_A_TRY = 8000, 40_000  # in ones times rectangles, the size of the formula
_SHORT_TRY = 8  # in steps
_GREEDY_WORK = 3 * 10**6
_PEELING_SIDE = 64


class FewestTiles(BracketSearch):
    """A search for few rectangles that ends in questions to the SAT solver."""

    cells: Bools

    @abstractmethod
    def pinned(self) -> list[BitRectangle]:
        """Cells of which no two can share a rectangle."""

    def found(self, tiles: list[BitRectangle]) -> None:
        self.at_most(len(tiles), tiles)

    def within_limit(self, ones: Ints, work: Steps, meanwhile: Iterable[None] = ()) -> Steps:
        """All of the work if the formula is small, and a short try if it is not much larger.

        `meanwhile` follows the short try, so it costs nothing on a matrix that is soon settled.
        """
        if len(ones) * self.known.upper <= _WORTH_A_TRY:
            yield from islice(work, _SHORT_TRY)
        yield from meanwhile
        if len(ones) * self.known.upper <= _SIZE_LIMIT:
            yield from work

    def descend(self, ones: Ints, finish: Callable[[BitRectangle], BitRectangle] | None = None) -> Steps:
        """Ask for one rectangle fewer until there is no such answer. Only a cover's tiles need a `finish`."""
        while True:
            size, pinned = int(self.known.upper) - 1, self.pinned()
            tiles = yield from tiles_by_sat(self.cells, ones, size, pinned, disjoint=finish is None)
            if tiles is None:
                self.at_least(size + 1)
            else:
                self.found(list(map(finish, tiles)) if finish else tiles)
            yield


class _Rank(FewestTiles):
    """What the two ranks share. The matrix is reduced and connected."""

    def __init__(self, cells: Bools) -> None:
        self.cells = cells
        self.known = Known(1, min(cells.shape), line_by_line(cells))
        self.fooling = FoolingSet(cells)

    def pinned(self) -> list[BitRectangle]:
        return list(self.fooling.known.witness)

    def pack(self, rounds: int) -> Steps:
        rounds = min(rounds, _GREEDY_WORK // (2 * self.cells.size))
        for tiles in packings(self.cells, rounds):
            self.found(tiles)
            if self.closed:
                break
        yield


class BooleanRank(_Rank):
    """The cover number of the ones. Its logarithm is the nondeterministic complexity N(f)."""

    def work(self) -> Steps:
        cells = self.cells
        for side in (cells, cells.T):  # Sperner: rows with equally many ones need an antichain of subsets
            self.at_least(_sperner(int(np.bincount(side.sum(axis=1)).max())))
        if (~cells).sum(axis=0).max() <= 1 and (~cells).sum(axis=1).max() <= 1:
            self.found(_antichain_cover(cells))
        yield
        yield from self.pack(1)
        yield from self.follow(self.fooling, 2)
        if cells.size > LISTABLE_CELLS:
            return
        ones, rows = essential_ones(cells), row_sets(cells)
        work = len(ones) * int(self.known.upper)
        rounds = min(200, 1 + _GREEDY_WORK // work) if work <= 4 * _GREEDY_WORK else 0
        for turn, tiles in enumerate(greedy_covers(cells, ones, rounds)):
            self.found(tiles)
            if self.closed or turn % (1 + rounds // 8) == 0:
                yield
        yield from self.follow(self.fooling, _SHORT_TRY)
        # SAT is good at symmetric matrices, and linear programs at those with no structure.
        by_sat = self.descend(ones, lambda tile: widened(rows, tile[0]))
        exactly = in_turn(by_sat, cover_by_branching(self, rows, ones))
        yield from self.within_limit(ones, exactly, meanwhile=cover_by_swapping(self, rows, ones))


class BinaryRank(_Rank):
    """The fewest disjoint tiles. Peeling raises the lower bound while SAT lowers the upper."""

    def work(self) -> Steps:
        for rank in rank_floors(self.cells):
            self.at_least(rank)
            yield
        yield from self.pack(100)
        yield from self.follow(self.fooling, 4)
        if self.cells.size <= 2**16:
            ones, ascent = np.argwhere(self.cells), self.ascend()
            yield from self.within_limit(ones, _head_start(ascent, self.descend(ones)))

    def ascend(self) -> Steps:
        peeling = Peeling()
        with suppress(TooManyRectanglesError):
            while max(self.cells.shape) <= _PEELING_SIDE:
                size = int(self.known.lower)
                tiles = yield from peeling.partition(self.cells, size)
                if tiles is None:
                    self.at_least(size + 1)
                else:
                    self.found(tiles)
                yield


def rank_search(cells: Bools, search: type[BinaryRank | BooleanRank]) -> BracketSearch:
    """Either rank of a reduced matrix, one connected part at a time."""
    tiles = line_by_line(cells)
    return ByComponent(cells, search, Known(min(1, len(tiles)), len(tiles), tiles))


def _head_start(first: Steps, second: Steps) -> Steps:
    yield from islice(first, _SHORT_TRY // 2)
    yield from in_turn(first, second)


def _sperner(sets: int) -> int:
    """The fewest points on which this many non-empty sets can be such that none holds another."""
    return next(points for points in count(1) if math.comb(points, points // 2) >= sets)


def _antichain_cover(cells: Bools) -> list[BitRectangle]:
    """A cover of a matrix with at most one zero in each row and column, such as the diagonal mask.

    Each zero gets a set from an antichain. Rectangle t takes the rows whose zero's set has t, and the columns
    whose zero's set has not.
    """
    zeros = np.argwhere(~cells).tolist()
    points = max(2, _sperner(len(zeros)))
    sets = list(zip(zeros, combinations(range(points), points // 2), strict=False))
    rows, columns = (2**length - 1 for length in cells.shape)
    tiles = [
        (
            rows ^ as_set(i for (i, _), s in sets if t not in s),
            columns ^ as_set(j for (_, j), s in sets if t in s),
        )
        for t in range(points)
    ]
    return [tile for tile in tiles if all(tile)]
