"""The largest fooling set: ones of which no two lie in one tile."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

import numpy as np

from protocols.support.arguments import stream
from protocols.support.arrays import Bools, Ints
from rectangles.measures.essential import LISTABLE_CELLS, essential_ones, greedy_covers
from rectangles.measures.search import BracketSearch, Known, Steps
from rectangles.tables.bitsets import row_sets
from rectangles.tables.cheap import greedy_fooling_set, staircase

_SIZE_LIMIT, _WORTH_A_TRY = 500, 4000  # in essential ones
_SHORT_TRY = 4  # in steps
_STEP = 40_000  # in vertices coloured
_GREEDY_ONES = 2**17


class FoolingSet(BracketSearch):
    """A largest clique of ones that fool each other, by branch and bound. The witness is 1 x 1 tiles."""

    def __init__(self, cells: Bools) -> None:
        self.cells = cells
        first = divmod(int(cells.argmax()), cells.shape[1])
        self.known = Known(1, min(cells.shape), [(1 << first[0], 1 << first[1])])
        self._coloured = 0

    def work(self) -> Steps:
        cells = self.cells
        # Each pair in a fooling set of size s needs a zero of its own. So s (s - 1) / 2 <= s z, if each row,
        # or each column, has at most z zeros.
        self.at_most(2 * min(int((~cells).sum(axis=axis).max()) for axis in (0, 1)) + 1)
        self._found(staircase(cells))
        yield
        if cells.size > LISTABLE_CELLS:
            return
        ones = essential_ones(cells)
        rng = stream(0)
        self._found(greedy_fooling_set(cells, ones))
        yield
        if len(ones) <= _WORTH_A_TRY:
            self.at_most(min(map(len, greedy_covers(cells, ones, rounds=4))))
            yield
        for _ in range(min(50, 2 + _GREEDY_ONES // len(ones))):
            order = (np.linspace(1, 4, len(ones)) * rng.random(len(ones))).argsort()
            self._found(greedy_fooling_set(cells, ones[order]))
        yield
        if len(ones) <= _WORTH_A_TRY:
            yield from islice(self._exhaust(ones), None if len(ones) <= _SIZE_LIMIT else _SHORT_TRY)

    def _found(self, ones: Iterable[Iterable[int]]) -> None:
        tiles = [tuple(1 << int(index) for index in one) for one in ones]
        self.at_least(len(tiles), tiles)

    def _exhaust(self, ones: Ints) -> Steps:
        crossed = self.cells[ones[:, 0]][:, ones[:, 1]]
        fools = row_sets(~(crossed & crossed.T))

        def extend(taken: list[int], candidates: int) -> Steps:
            if len(taken) > self.known.lower:
                self._found(ones[taken])
            self._coloured += candidates.bit_count()
            if self._coloured > _STEP:
                self._coloured = 0
                yield
            for vertex, colour in reversed(_colours(fools, candidates)):
                if len(taken) + colour <= self.known.lower:
                    return
                yield from extend([*taken, vertex], candidates & fools[vertex])
                candidates ^= 1 << vertex

        if self.known.upper < 500:  # the recursion goes as deep as the set is large
            yield from extend([], (1 << len(ones)) - 1)
            self.at_most(self.known.lower)


def _colours(fools: list[int], candidates: int) -> list[tuple[int, int]]:
    """A greedy colouring. A clique among a vertex and those before it has at most its colour's number."""
    coloured, colour = [], 0
    while candidates:
        colour += 1
        free = candidates
        while free:
            lowest = free & -free
            vertex = lowest.bit_length() - 1
            coloured.append((vertex, colour))
            candidates ^= lowest
            free &= ~(fools[vertex] | lowest)
    return coloured
