"""Find the patterns of observed and hidden cells that hard data needs, wherever they lie in a mask.

A pattern is one index array an axis. Its i-th cell is made of the i-th entry of each.
The largest pattern is NP-hard to find, so the searches are greedy; one of size 2 is never overlooked in a
matrix.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from protocols.support.arrays import Bools, Ints
from rectangles.tables.classes import slice_classes

Pattern: TypeAlias = tuple[Ints, ...]
Finder: TypeAlias = Callable[[Bools, int, Generator], Pattern]
"""From a mask and the size wanted, to the largest pattern found up to that size."""

_MOST_TRIES = 24
_LARGE = 2**18  # cells; a search that has more left after two steps goes on in a part of them
_BUDGET = 2**24  # cells read by the tries of one search; also by the rows that one step compares


def disjoint(find: Finder, cells: Bools, sizes: list[int], rng: Generator) -> Iterator[Pattern]:
    """A pattern for each of `sizes`, on indices that no earlier one uses, for as long as there is any."""
    free = [np.arange(side) for side in cells.shape]
    for size in sizes:
        found = find(cells[np.ix_(*free)], size, rng) if all(map(len, free)) else free
        if not all(map(len, found)):
            return
        yield tuple(axis[side] for axis, side in zip(free, found, strict=True))
        free = [np.delete(axis, side) for axis, side in zip(free, found, strict=True)]


def matching(cells: Bools, size: int, rng: Generator) -> Pattern:
    """Cells that are 1, with 0 in every other cell of the submatrix that they span: an induced matching.

    >>> rows, columns = matching(~np.eye(5, dtype=bool), 5, np.random.default_rng(0))
    >>> len(rows), sorted(rows) == sorted(columns)
    (2, True)
    """
    return _longest(_matching_step, cells, size, rng)


def triangle(cells: Bools, size: int, rng: Generator) -> Pattern:
    """Cells that are 1, each with 0 wherever its row meets the column of a later one.

    >>> triangle(np.tri(3, dtype=bool), 3, np.random.default_rng(0))
    (array([0, 1, 2]), array([0, 1, 2]))
    """
    return _longest(_triangle_step, cells, size, rng)


_Step: TypeAlias = Callable[[Bools, float, Generator], tuple[int, int, Bools]]
"""Chooses the next cell, with this much noise in its scores, and says which rows may follow it."""


def _longest(step: _Step, cells: Bools, size: int, rng: Generator) -> Pattern:
    """The best of several greedy runs. The first takes the best cell at each step; the others stray."""
    size = min(size, *cells.shape)
    best: list[tuple[int, int]] = []
    for attempt in range(min(_MOST_TRIES, 1 + _BUDGET // (cells.size * size))):
        part, rows, columns = cells, np.arange(cells.shape[0]), np.arange(cells.shape[1])
        chosen: list[tuple[int, int]] = []
        while len(chosen) < size and part.any():
            row, column, later_rows = step(part, 1e-4 + attempt / _MOST_TRIES, rng)
            chosen.append((rows[row], columns[column]))
            rows, columns, part = rows[later_rows], columns[~part[row]], part[later_rows][:, ~part[row]]
            if len(chosen) == 2 and size > 2 and part.size > _LARGE:
                kept = _emptiest(part, 4 * size)
                rows, columns, part = rows[kept[0]], columns[kept[1]], part[np.ix_(*kept)]
        best = max(best, chosen, key=len)
        if len(best) == size:
            break
    return tuple(np.array(best, dtype=np.int64).reshape(-1, 2).T)


def _emptiest(part: Bools, count: int) -> tuple[Ints, Ints]:
    """So many distinct rows, those with the fewest 1s but some, and the columns where they have one."""
    rows = np.intersect1d(slice_classes(part, 0)[1], np.flatnonzero(part.any(axis=1)))
    rows = rows[np.argsort(part[rows].sum(axis=1), kind="stable")[:count]]
    return rows, np.flatnonzero(part[rows].any(axis=0))


def _matching_step(part: Bools, noise: float, rng: Generator) -> tuple[int, int, Bools]:
    """The cell that leaves the most 1s to choose from."""
    # Unless the rows are nested, two that are neighbours by their counts cross each other: try those first.
    order = np.argsort(part.sum(axis=1), kind="stable")
    crosses = np.append((part[order[:-1]] & ~part[order[1:]]).any(axis=1), False)
    promise = 2 * crosses + np.asarray(part.any(axis=1))[order] + rng.random(len(part))
    rows = order[np.argsort(-promise)[: np.clip(_BUDGET // part.size, 2, 48)]]
    ones = part.astype(np.float32)
    reach = (1 - ones[rows]) @ ones.T
    left = reach.sum(axis=1, keepdims=True, dtype=np.float64) - reach @ ones.astype(np.float64)
    score = (1 + left * (1 + noise * rng.random(left.shape))) * part[rows]
    row, column = np.unravel_index(score.argmax(), score.shape)
    return int(rows[row]), int(column), ~part[:, column]


def _triangle_step(part: Bools, noise: float, rng: Generator) -> tuple[int, int, Bools]:
    """The row that uses up the fewest columns."""
    used = part.sum(axis=1) * (1 + 2 * noise * rng.random(len(part)))
    row = int(np.where(used > 0, used, np.inf).argmin())
    return row, int(rng.choice(np.flatnonzero(part[row]))), np.asarray(part[:, ~part[row]].any(axis=1))


def crossing(cells: Bools, size: int, rng: Generator) -> Pattern:
    """Two cells of a tensor that are 1, differ on two axes or more, and have 0 in the rest of their box."""
    gaps = sum((~cells.all(axis=axis, keepdims=True)).astype(np.int8) for axis in range(cells.ndim))
    starts = rng.permutation(np.argwhere(cells & (gaps >= 2)))
    for first in starts[: 1 + _BUDGET // cells.size]:
        in_box = cells.astype(np.int8)  # the 1s in the box that each cell spans with the first
        apart = np.zeros(cells.shape, dtype=np.int8)
        for axis, line in enumerate(np.ix_(*(np.arange(side) for side in cells.shape))):
            in_box = in_box * (line != first[axis]) + in_box.take([first[axis]], axis=axis)
            apart += line != first[axis]
        if len(seconds := np.argwhere(cells & (in_box == 2) & (apart >= 2))):
            return tuple(np.array([first, seconds[0]]).T)
    return (np.zeros(0, dtype=np.int64),) * cells.ndim


def corner(cells: Bools, size: int, rng: Generator) -> Pattern:
    """A triangle of size 2 in a slice of a tensor: a 0 with a 1 beside it along each of two axes."""
    for axes in combinations(range(cells.ndim), 2):
        beside = cells.any(axis=axes[0], keepdims=True) & cells.any(axis=axes[1], keepdims=True)
        if len(zeros := np.argwhere(~cells & beside)):
            zero = zeros[rng.integers(len(zeros))]
            pair = np.array([zero, zero])
            for cell, axis in zip(pair, reversed(axes), strict=True):
                cell[axis] = cells[(*zero[:axis], slice(None), *zero[axis + 1 :])].argmax()
            return tuple(pair.T)
    return (np.zeros(0, dtype=np.int64),) * cells.ndim
