"""The one search for the best rectangle: try every set of rows, and take the columns that then gain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rectangles.tables.bitsets import BitRectangle, as_set

_BLOCK = 2**19


def subset_sums(rows: NDArray[Any]) -> NDArray[Any]:
    """Entry s is the sum of the rows in the set s.

    >>> subset_sums(np.array([[1], [10]])).ravel()
    array([ 0,  1, 10, 11])
    """
    sums = np.zeros((2 ** len(rows), *rows.shape[1:]), dtype=rows.dtype)
    for number, row in enumerate(rows):
        np.add(sums[: 2**number], row, out=sums[2**number : 2 ** (number + 1)])
    return sums


def heaviest(weights: NDArray[Any], count: int = 1) -> Iterator[list[tuple[Any, BitRectangle]]]:
    """For each block of subsets of the short side, its `count` heaviest rectangles with their weights.

    The heaviest of all is among them. With whole weights, Python's included, nothing is rounded.

    >>> list(heaviest(np.array([[2, -1], [1, -3]])))
    [[(3, (3, 1))]]
    """
    if weights.shape[0] > weights.shape[1]:
        for found in heaviest(weights.T, count):
            yield [(weight, (rows, columns)) for weight, (columns, rows) in found]
        return
    inner = min(len(weights), max(1, _BLOCK // weights.shape[1]).bit_length() - 1)
    block = np.ascontiguousarray(subset_sums(weights[:inner]).T)
    for outer in range(2 ** (len(weights) - inner)):
        chosen = [inner + bit for bit in range(outer.bit_length()) if outer >> bit & 1]
        gains = np.maximum(block + weights[chosen].sum(axis=0, dtype=weights.dtype)[:, None], 0)
        totals = gains.sum(axis=0, dtype=weights.dtype)
        best = [int(totals.argmax())] if count == 1 else (-totals).argsort(kind="stable")[:count].tolist()
        yield [(totals.item(s), (outer << inner | s, as_set(np.flatnonzero(gains[:, s])))) for s in best]
