"""Discrepancy under the uniform distribution: the most that ones and zeros differ on a rectangle."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from protocols.support.arguments import stream
from protocols.support.arrays import Ints
from rectangles.measures.heaviest import heaviest
from rectangles.measures.search import BracketSearch, Known, Steps
from rectangles.tables.bitsets import as_set
from rectangles.tables.reduction import Reduced

_SIZE_LIMIT = 2**33  # subsets of the short side, times the long side
_SPECTRAL_WORK = 2**31
_CLIMBING_WORK = 2**26


class Discrepancy(BracketSearch):
    """max |ones - zeros| over rectangles, as a share of all cells. Merged cells keep their weight."""

    def __init__(self, reduced: Reduced) -> None:
        self.reduced = reduced
        self.total = math.prod(reduced.shape)
        self.counts = [np.bincount(classes) for classes in reduced.classes]
        ones = int(np.einsum("i,ij,j->", self.counts[0], reduced.cells, self.counts[1]))
        whole = (2 ** len(self.counts[0]) - 1, 2 ** len(self.counts[1]) - 1)
        lower, upper = abs(2 * ones - self.total), max(ones, self.total - ones)
        self.known = Known(Fraction(lower, self.total), Fraction(upper, self.total), [whole])

    def work(self) -> Steps:
        cells = self.reduced.cells
        if cells.size > _CLIMBING_WORK // 4:
            return
        weights = np.where(cells, 1, -1) * np.outer(*self.counts)
        if cells.size * min(cells.shape) <= _SPECTRAL_WORK:
            self.at_most(Fraction(self._ceiling(weights), self.total))
        yield
        yield from self._climb(weights)
        if 2 ** min(cells.shape) * max(cells.shape) > _SIZE_LIMIT:
            return
        narrow = weights.astype(np.min_scalar_type(-self.total - 1))
        for sign in (1, -1):
            for [(weight, tile)] in heaviest(sign * narrow):
                self.at_least(Fraction(weight, self.total), [tile])
                yield
        self.at_most(self.known.lower)

    def _ceiling(self, weights: Ints) -> int:
        """Lindsey's argument: x^T S y <= |S|_2 |x| |y|, used on 0/1 vectors and on their +-1 forms."""
        # This small matrix has the same singular values as the whole mask, written with +1 and -1.
        scaled = weights / np.sqrt(np.outer(*self.counts))
        gram = scaled @ scaled.T if len(scaled) <= scaled.shape[1] else scaled.T @ scaled
        # Rounding is relative to the trace of `gram`, which is the number of cells.
        rounding = 8 * sum(weights.shape) * np.finfo(float).eps * self.total
        spectral = math.sqrt((np.linalg.eigvalsh(gram)[-1] + rounding) * self.total)
        margins = sum(int(np.abs(weights.sum(axis=axis)).sum()) for axis in (None, 0, 1))
        return min(int(spectral), (margins + int(spectral)) // 4)

    def _climb(self, weights: Ints) -> Steps:
        """From random rows, take the best columns for the rows and the best rows for the columns, in turn."""
        rng = stream(0)
        starts = min(256, max(1, _CLIMBING_WORK // 16 // weights.size))
        for sign in (1, -1):
            signed = sign * weights.astype(np.float64)  # whole numbers below 2^53, so sums are exact
            rows = rng.random((starts, len(weights))) < 0.5
            for _ in range(12):
                columns = rows @ signed > 0
                gains = columns @ signed.T
                rows = gains > 0
            totals = np.maximum(gains, 0).sum(axis=1)
            tile = tuple(as_set(np.flatnonzero(side[totals.argmax()])) for side in (rows, columns))
            self.at_least(Fraction(int(totals.max()), self.total), [tile])
            yield
