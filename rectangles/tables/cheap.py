"""Lower bounds that take a moment at any size, because they look at a submatrix."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from protocols.support.arrays import Bools, Ints
from rectangles.tables.bitsets import row_sets
from rectangles.tables.elimination import modular_rank, parity_rank
from rectangles.tables.reduction import sample

PARITY_SIDE = 1024
MODULAR_SIDE = 200


def rectangles_needed(cells: Bools) -> int:
    """No error-free partition of this matrix has fewer tiles: the larger of a rank and a fooling set.

    >>> rectangles_needed(~np.eye(5, dtype=bool))
    5
    """
    part = sample(cells, PARITY_SIDE)
    small = sample(part, MODULAR_SIDE)
    return max(rank_floor(part), len(greedy_fooling_set(small, loneliest_first(small))))


def rank_floor(cells: Bools) -> int:
    """A lower bound on the real rank."""
    part = sample(cells, PARITY_SIDE)
    rank = parity_rank(row_sets(part))
    return rank if rank == min(part.shape) else max(rank, modular_rank(sample(part, MODULAR_SIDE)))


def loneliest_first(cells: Bools) -> Ints:
    """The ones, a (row, column) each, beginning with those whose row and column hold the fewest others."""
    ones = np.argwhere(cells)
    company = cells.sum(axis=1)[ones[:, 0]] * cells.sum(axis=0)[ones[:, 1]]
    order: Ints = company.argsort(kind="stable")
    return ones[order]


def greedy_fooling_set(cells: Bools, candidates: Ints) -> list[tuple[int, int]]:
    """Take each candidate that shares no tile with one taken before."""
    rows, columns = candidates.T
    taken = []
    while len(rows):
        row, column = rows.item(0), columns.item(0)
        taken.append((row, column))
        fooled = ~(cells[row][columns] & cells[:, column][rows])
        rows, columns = rows[fooled], columns[fooled]
    return taken


def staircase(cells: Bools, allowed: Bools | None = None) -> Iterator[tuple[int, int]]:
    """A fooling set at once: ones whose columns are zero in the rows taken before, the emptiest first.

    If a rectangle may also hold other cells than the ones, `allowed` marks all that it may hold.
    """
    rows = row_sets(cells)
    return steps_down(rows, rows if allowed is None else row_sets(allowed))


def steps_down(rows: list[int], allowed: list[int]) -> Iterator[tuple[int, int]]:
    """`staircase`, on rows that are given as sets."""
    seen = 0
    for index in sorted(range(len(rows)), key=lambda index: allowed[index].bit_count()):
        if new := rows[index] & ~seen:
            yield index, new.bit_length() - 1
            seen |= allowed[index]
