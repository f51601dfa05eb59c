"""The ones that decide a cover, and greedy covers of them."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator

import numpy as np

from protocols.support.arrays import Bools, Ints
from rectangles.tables.bitsets import BitRectangle, as_set, members, row_sets
from rectangles.tables.cheap import loneliest_first

LISTABLE_CELLS = 2**20
"""The largest matrix whose ones are taken one by one."""

_WEIGHING = 2**31


def essential_ones(cells: Bools) -> Ints:
    """The ones (i, j) that no other forces, the loneliest first. The matrix must be reduced.

    If row a lies within row i, and column b within column j, then every maximal tile that holds (a, b)
    holds (i, j). So a cover need not think of (i, j), and a fooling set may as well take (a, b).

    >>> essential_ones(np.tri(3, dtype=bool)).tolist()
    [[0, 0], [2, 2], [1, 1]]
    """
    ones = loneliest_first(cells)
    if cells.size * max(cells.shape) > _WEIGHING:
        return ones
    present, absent = cells.astype(np.float32), (~cells).astype(np.float32)
    holds_row, within_column = absent @ present.T == 0, present.T @ absent == 0
    forcing = holds_row.astype(np.float32) @ present @ within_column.astype(np.float32)
    return ones.compress(forcing[ones[:, 0], ones[:, 1]] == 1, axis=0)


def widened(rows: list[int], chosen: int) -> BitRectangle:
    """The maximal tile on all the columns that the chosen rows share."""
    shared = -1
    for index in members(chosen):
        shared &= rows[index]
    return as_set(index for index, row in enumerate(rows) if row & shared == shared), shared


def greedy_covers(cells: Bools, ones: Ints, rounds: int) -> Iterator[list[BitRectangle]]:
    """Put each one in the first rectangle that can take it, then again with those rectangles reordered.

    No round needs more rectangles than the one before.
    """
    rows, columns = row_sets(cells), row_sets(cells.T)
    rng = random.Random(0)
    groups = [ones.tolist()]
    for turn in range(rounds):
        groups = _first_fit(rows, columns, (one for group in groups for one in group))
        yield [widened(rows, as_set({row for row, _ in group})) for group in groups]
        if turn % 3:
            groups.reverse()
        else:
            rng.shuffle(groups)
            for group in groups:
                rng.shuffle(group)


def _first_fit(rows: list[int], columns: list[int], ones: Iterable[list[int]]) -> list[list[list[int]]]:
    groups: list[list[list[int]]] = []
    room: list[int] = []  # for each group, the rows and, above them, the columns that could still join it
    shift = len(rows)
    for one in ones:
        row, column = one
        needs, leaves = 1 << row | 1 << column + shift, columns[column] | rows[row] << shift
        for number, free in enumerate(room):
            if free & needs == needs:
                room[number] &= leaves
                groups[number].append(one)
                break
        else:
            room.append(leaves)
            groups.append([one])
    return groups
