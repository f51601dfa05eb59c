"""Rectangles from which the search for a packing starts. They come from the mask alone.

Each is a set of rows with all the columns that are observed on them, or the other way round. A set of
*alike* rows allows many. A *comb* is runs of rows that repeat with a period. Smooth data is nearly of low
rank on any contiguous rectangle, and only a comb comes close to a hidden band often enough to show an error.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from protocols.masks.mask import Mask
from protocols.support.arrays import Bools, Floats, Ints


class Seeds:
    """Draws rectangles inside the support of a matrix's mask, with more than k rows and k columns."""

    def __init__(self, mask: Mask, k: int, rng: Generator) -> None:
        self._observed, self._k, self._rng = mask.dense().astype(np.float32), k, rng
        order = mask.row_order()
        self._row_places = np.arange(mask.shape[0]) if order is None else np.argsort(order)

    def draw(self, count: int) -> tuple[Bools, Bools]:
        """At most `count` rectangles, as Boolean rows and columns (rectangles x that axis)."""
        column_places = np.arange(self._observed.shape[1])
        by_rows = self._from_rows(self._observed, self._row_places, count)
        by_columns = self._from_rows(self._observed.T, column_places, count)[::-1]
        rows, columns = (np.concatenate(both) for both in zip(by_rows, by_columns, strict=True))
        large = (rows.sum(axis=1) > self._k) & (columns.sum(axis=1) > self._k)
        chosen = self._rng.permutation(np.flatnonzero(large))[:count]
        return rows[chosen], columns[chosen]

    def _from_rows(self, observed: NDArray[np.float32], places: Ints, count: int) -> tuple[Bools, Bools]:
        rows = np.concatenate([self._alike(observed, count), self._combs(places, count)])
        return rows, rows @ observed == rows.sum(axis=1, keepdims=True)

    def _alike(self, observed: NDArray[np.float32], count: int) -> Bools:
        """For each of some random rows, those that share the most observed columns with it."""
        shared = observed[self._rng.integers(len(observed), size=count)] @ observed.T
        order = np.argsort(-shared * self._rng.uniform(1, 1.1, shared.shape), axis=1)
        sizes = self._spread(self._k + 1, 0.7 * len(observed), count)
        rows = np.empty(order.shape, dtype=bool)
        np.put_along_axis(rows, order, np.arange(len(observed)) < sizes, axis=1)
        return rows

    def _combs(self, places: Ints, count: int) -> Bools:
        periods, offsets = self._spread(2, len(places), count), self._rng.random((count, 1))
        return np.asarray((places / periods + offsets) % 1 < self._rng.uniform(0.02, 0.5, (count, 1)))

    def _spread(self, low: float, high: float, count: int) -> Floats:
        """A column of random sizes, in which every scale from `low` to `high` is as likely."""
        return np.exp(self._rng.uniform(np.log(low), np.log(max(low, high)), (count, 1)))
