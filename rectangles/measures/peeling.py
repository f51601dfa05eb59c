"""Partition the ones by peeling off one rectangle at a time, while the rank of the rest allows it.

What is left for r rectangles has rank at most r, and r minus the rank is the *slack*. Peeling off u v^T
lowers the rank only if u is in the column space and v in the row space, and raises it if neither is. So with
no slack both must be, and with a slack of 1 one must be. That leaves few rectangles through any one cell.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from protocols.support.arrays import Bools, Ints, Shape
from rectangles.measures.heaviest import subset_sums
from rectangles.tables.bitsets import BitRectangle, as_set
from rectangles.tables.elimination import PRIME, eliminate
from rectangles.tables.packing import line_by_line
from rectangles.tables.reduction import reduce

_MOST_ONES = 14
_MOST_PAIRS = 2**20
_STEP = 50_000  # in cells and subsets looked at
_REMEMBERED = 2**19


class TooManyRectanglesError(Exception):
    """Even the loneliest one lies in more rectangles than can be listed."""


class Peeling:
    """Depth-first search, which remembers the matrices that it has refuted."""

    def __init__(self) -> None:
        self._refuted: dict[tuple[Shape, bytes], int] = {}
        self._work = 0

    def partition(self, cells: Bools, size: int) -> Generator[None, None, list[BitRectangle] | None]:
        """At most `size` disjoint rectangles that hold exactly the ones, or None if there are none."""
        reduced = reduce(cells)
        tiles = yield from self._of_reduced(reduced.cells, size)
        if tiles is None:
            return None
        return [(as_set(rows), as_set(columns)) for rows, columns in (reduced.lift(t).sides for t in tiles)]

    def _of_reduced(self, cells: Bools, size: int) -> Generator[None, None, list[BitRectangle] | None]:
        key = cells.shape, np.packbits(cells).tobytes()
        if self._refuted.get(key, -1) >= size:
            return None
        if len(tiles := line_by_line(cells)) <= size:
            return tiles
        self._work += 200 + cells.size
        if self._work > _STEP:
            self._work = 0
            yield
        for rows, columns in self._choices(cells, size):
            rest = cells.copy()
            rest[rows[:, None], columns] = False
            if (others := (yield from self.partition(rest, size - 1))) is not None:
                return [(as_set(rows), as_set(columns)), *others]
        if len(self._refuted) < _REMEMBERED:
            self._refuted[key] = size
        return None

    def _choices(self, cells: Bools, size: int) -> Generator[tuple[Ints, Ints], None, None]:
        """The rectangles through the loneliest one that the slack allows, the largest first."""
        row_checks = _annihilator(cells)
        slack = size - (len(cells) - row_checks.shape[1])
        if slack < 0:
            return
        company = np.add.outer(cells.sum(axis=1), cells.sum(axis=0))
        i, j = divmod(int(np.where(cells, company, cells.size + 2).argmin()), cells.shape[1])
        rows, row_sets, row_costs = _sides(cells[:, j], i, row_checks, slack)
        columns, column_sets, column_costs = _sides(cells[i], j, _annihilator(cells.T), slack)
        if len(row_sets) * len(column_sets) > _MOST_PAIRS:
            raise TooManyRectanglesError
        self._work += (2 ** len(rows) + 2 ** len(columns) + len(row_sets) * len(column_sets)) // 50
        zeros = row_sets.astype(np.float32) @ ~cells[rows][:, columns] @ column_sets.T
        a, b = np.nonzero((zeros == 0) & (np.add.outer(row_costs, column_costs) <= slack))
        for choice in (-row_sets.sum(axis=1)[a] * column_sets.sum(axis=1)[b]).argsort(kind="stable"):
            yield rows[row_sets[a[choice]]], columns[column_sets[b[choice]]]


def _annihilator(cells: Bools) -> Ints:
    """N such that u is in the column space, modulo the prime, exactly when u N = 0."""
    width = cells.shape[1]
    work = np.hstack([cells, np.eye(len(cells), dtype=np.int64)])
    return work[sum(1 for _ in eliminate(work, width)) :, width:].T


def _sides(cells: Bools, held: int, checks: Ints, slack: int) -> tuple[Ints, Bools, Ints]:
    """A row's or column's ones, their subsets with `held` that the slack allows, and the slack of each."""
    others = np.flatnonzero(cells)
    others = others[others != held]
    if len(others) > _MOST_ONES:
        raise TooManyRectanglesError
    costs = ((subset_sums(checks[others]) + checks[held]) % PRIME).any(axis=1).astype(np.int64)
    allowed = np.flatnonzero(costs <= slack)
    subsets = (2 * allowed[:, None] + 1) >> np.arange(len(others) + 1) & 1
    return np.concatenate([[held], others]), subsets.astype(bool), costs[allowed]
