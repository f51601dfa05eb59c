"""Sums over groups and over ranges, from which the structured masks multiply in linear time."""

from __future__ import annotations

from typing import Any

import numpy as np

from protocols.support.arrays import Floats, Ints


def membership(keys: Ints, groups: int) -> Any:
    """The sparse 0/1 matrix, indices x groups, with a 1 at each index's key."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(keys)), keys, np.arange(len(keys) + 1)), shape=(len(keys), groups))


def sums_below(keys: Ints, columns: Floats, limits: Ints) -> Floats:
    """For each limit, the sum of the rows of `columns` whose key is below it."""
    order = np.argsort(keys, kind="stable")
    running = np.zeros((len(keys) + 1, columns.shape[1]))
    np.cumsum(columns.take(order, axis=0), axis=0, out=running[1:])
    return running.take(np.searchsorted(keys[order], limits), axis=0)


def cells_between(keys: Ints, starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """All pairs (i, j) with starts[i] <= keys[j] < stops[i], in order of i."""
    order = np.argsort(keys, kind="stable")
    first = np.searchsorted(keys[order], starts)
    counts = np.maximum(0, np.searchsorted(keys[order], stops) - first)
    rows = np.repeat(np.arange(len(starts)), counts)
    return rows, order[np.arange(len(rows)) + (first - np.cumsum(counts) + counts)[rows]]
