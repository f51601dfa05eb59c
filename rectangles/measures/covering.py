"""The Boolean rank as a set cover by maximal tiles, by branch and bound on its linear program."""

from __future__ import annotations

import numpy as np

from protocols.support.arrays import Bools, Floats, Ints
from rectangles.measures.search import BracketSearch, Steps
from rectangles.tables.bitsets import BitRectangle, as_set, flags

_MOST_TILES = 6000
_STEP = 200_000  # in entries of linear programs
_UNIT = 2**30


def maximal_tiles(rows: list[int], most: int) -> list[BitRectangle] | None:
    """Every maximal tile, or None if there are over `most`. Their sets of columns are intersections of rows.

    >>> maximal_tiles([0b011, 0b110], most=10)
    [(3, 2), (1, 3), (2, 6)]
    """
    meets: set[int] = set()
    for row in rows:
        meets |= {row, *(row & meet for meet in meets)}
        if len(meets) > most:
            return None
    return [
        (as_set(i for i, row in enumerate(rows) if row & meet == meet), meet) for meet in sorted(meets - {0})
    ]


def tile_table(rows: list[int], ones: Ints, most: int) -> tuple[list[BitRectangle], Bools] | None:
    """The maximal tiles, and whether each of `ones` lies in each tile. None if there are over `most`."""
    if (tiles := maximal_tiles(rows, most)) is None:
        return None
    width = max(rows).bit_length()
    in_rows = np.stack([flags(chosen, len(rows)) for chosen, _ in tiles], axis=1)
    in_columns = np.stack([flags(chosen, width) for _, chosen in tiles], axis=1)
    return tiles, in_rows[ones[:, 0]] & in_columns[ones[:, 1]]


def cover_by_branching(search: BracketSearch, rows: list[int], ones: Ints) -> Steps:
    """Narrow the bracket of `search` on the fewest tiles that hold all of `ones`."""
    if (listed := tile_table(rows, ones, _MOST_TILES)) is None:
        return
    tiles, holds = listed
    work = 0

    def branch(taken: list[int], left: Bools, allowed: Ints) -> Steps:
        nonlocal work
        table = holds[left][:, allowed]
        if not len(table):
            search.at_most(len(taken), [tiles[number] for number in taken])
        if not len(table) or not table.any(axis=1).all():
            return
        shares, prices = _relax(table)
        # Whatever the solver's error, no rectangle holds more than `dearest` of these whole prices.
        held, total = prices @ table, int(prices.sum())
        dearest = max(1, int(held.max()))
        if not taken:
            search.at_least(-(-total // dearest))
        if (work := work + _STEP // 16 + table.size) > _STEP:
            work = 0
            yield
        useful = total - held <= (int(search.known.upper) - len(taken) - 2) * dearest
        allowed, shares, table = allowed[useful], shares[useful], table[:, useful]
        through = np.flatnonzero(table[table.sum(axis=1).argmin()])
        untried = np.ones(len(allowed), dtype=bool)
        for choice in through[(-shares[through]).argsort(kind="stable")]:
            if total > (search.known.upper - len(taken) - 1) * dearest:
                return
            untried[choice] = False
            yield from branch([*taken, allowed[choice]], left & ~holds[:, allowed[choice]], allowed[untried])

    yield from branch([], np.ones(len(ones), dtype=bool), np.arange(len(tiles)))
    search.at_least(search.known.upper)


def _relax(table: Bools) -> tuple[Floats, Ints]:
    """A least fractional cover, and the prices of its cells in whole units. Zero prices prove nothing."""
    from scipy.optimize import linprog
    from scipy.sparse import csc_array

    cells, rectangles = table.shape
    result = linprog(np.ones(rectangles), A_ub=-csc_array(table, dtype=float), b_ub=-np.ones(cells))
    if not result.success:
        return np.zeros(rectangles), np.zeros(cells, dtype=np.int64)
    return result.x, (np.clip(-result.ineqlin.marginals, 0, 1) * _UNIT).astype(np.int64)
