"""A local search for rectangles whose tail exceeds the price of their cells.

Many rectangles, the *climbers*, move at once, so that a move is a few matrix products. There are two moves.
One adds or drops a single row or column, which is what small data needs. The other fits rank k on the
rectangle and chooses a whole side again: it keeps each row, or each column, whose error under that fit
exceeds its price.

Tails are only estimated here, by subspace iteration. That can cost tightness, but never soundness.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator

from protocols.support.arrays import Bools, Floats

_TINY = 1e-100


class Climbers:
    """`sides[axis]` is Boolean, climbers x that axis. Each table is kept with either axis first.

    A *basis* is an array k x climbers x axis: for each climber, k orthonormal vectors on one of its sides.
    """

    def __init__(self, values: Floats, observed: Bools, k: int, rng: Generator) -> None:
        self._k, self._rng = k, rng
        self._values, self._squares = _both_ways(values), _both_ways(values**2)
        self._hidden = _both_ways((~observed).astype(np.float32))

    def climb(self, rows: Bools, columns: Bools, prices: Floats, choices: int, toggles: int) -> list[Bools]:
        """The rectangles that end with a profit, after `choices` of a side, each followed by `toggles`."""
        self._prices = _both_ways(prices)
        # A little noise revives a vector of a basis whose indices have all been dropped.
        self._noise = 0.01 * self._rng.standard_normal((self._k, *columns.shape))
        self._sides = [rows, columns]
        self._scores, self._bases = self._assess(self._sides, self._noise, passes=2 + toggles)
        for choice in range(choices):
            self._try(self._chosen_again(axis=choice % 2))
            for toggle in range(toggles):
                self._try(self._toggled(axis=(choice + toggle) % 2))
        return [side[self._scores > 0] for side in self._sides]

    def _try(self, sides: list[Bools]) -> None:
        """Let each climber take its move if that raises its score."""
        scores, bases = self._assess(sides, self._bases[1] + self._noise, passes=2)
        better = scores > self._scores
        self._scores[better] = scores[better]
        for axis in (0, 1):
            self._sides[axis][better] = sides[axis][better]
            self._bases[axis][:, better] = bases[axis][:, better]

    def _assess(self, sides: list[Bools], start: Floats, passes: int) -> tuple[Floats, list[Floats]]:
        """The scores, and a basis on each side for the best fit of rank k.

        A score is the tail less the price. Where that is negative it is taken as a share of the price, or
        else a climber would gain most by shrinking to nothing.
        """
        rows, columns = (side.astype(np.float64) for side in sides)
        right = start * columns
        for _ in range(passes):
            left = _orthonormalize(_times(right, self._values[1]) * rows)
            right = _times(left, self._values[0]) * columns
            captured = np.einsum("kij,kij->i", right, right)
            right = _orthonormalize(right)
        tails = np.einsum("ij,ij->i", rows @ self._squares[0], columns) - captured
        prices = np.einsum("ij,ij->i", rows @ self._prices[0], columns) + _TINY
        return np.where(tails > prices, tails - prices, tails / prices - 1), [left, right]

    def _chosen_again(self, axis: int) -> list[Bools]:
        """Keep the other side, and take the indices of this axis that it allows and that pay their price."""
        side, other = self._sides[axis], self._sides[1 - axis]
        squares = _times(self._bases[1 - axis], self._values[1 - axis]) ** 2
        errors = other @ self._squares[1 - axis] - squares.sum(axis=0)
        # As in a regression, an index with high leverage bends the fit towards itself once it is inside.
        leverages = np.einsum("kij,ki->ij", squares, 1 / (np.einsum("kij,ij->ki", squares, side) + _TINY))
        gains = errors / np.where(side, np.maximum(1 - leverages, 0.05), 1 + leverages)
        discounts = np.minimum(1, 1 + self._scores)[:, None]
        wanted = (gains > discounts * (other @ self._prices[1 - axis])) & self._allowed(other, 1 - axis)
        # Changing every index at once often overshoots, so each climber changes a random share of them.
        changing = self._rng.random(side.shape) < self._rng.uniform(0.2, 1.2, (len(side), 1))
        return _in_order(axis, np.where(changing, wanted, side), other)

    def _toggled(self, axis: int) -> list[Bools]:
        """Add or drop one row or column. The other side loses what that forbids, and gains what it frees."""
        side, other = self._sides[axis], self._sides[1 - axis]
        changed = side.copy()
        changed[np.arange(len(side)), self._rng.integers(side.shape[1], size=len(side))] ^= True
        return _in_order(axis, changed, (other | ~self._allowed(side, axis)) & self._allowed(changed, axis))

    def _allowed(self, side: Bools, axis: int) -> Bools:
        """The indices of the other axis that are observed on all of this side."""
        return np.asarray(side @ self._hidden[axis] == 0)


def _both_ways(table: Any) -> tuple[Any, Any]:
    return table, table.T


def _in_order(axis: int, side: Bools, other: Bools) -> list[Bools]:
    return [other, side] if axis else [side, other]


def _times(vectors: Floats, table: Floats) -> Floats:
    """`vectors @ table` as one large product, which is faster than k of them."""
    return (vectors.reshape(-1, len(table)) @ table).reshape(*vectors.shape[:2], -1)


def _orthonormalize(vectors: Floats) -> Floats:
    """Gram-Schmidt in place, for all the climbers at once."""
    for term, vector in enumerate(vectors):
        for earlier in vectors[:term]:
            vector -= np.einsum("ij,ij->i", vector, earlier)[:, None] * earlier
        vector /= np.sqrt(np.einsum("ij,ij->i", vector, vector))[:, None] + _TINY
    return vectors
