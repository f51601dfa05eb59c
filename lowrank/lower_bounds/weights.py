"""The linear program for the weights of given rectangles, solved by multiplicative updates.

The *load* of a cell is the total weight of the rectangles on it. The program wants the largest weighted sum
of tails under which no load passes 1. Here the largest load is replaced by the p-norm of the loads, whose
slope is a *price* for each cell. A rectangle's weight then rises while its tail exceeds the price of its
cells. A small p, the *sharpness*, gives smooth prices, which suit the search for new rectangles. A large one
solves the program. A step is two matrix products, where a simplex solver would list every cell.
"""

from __future__ import annotations

import numpy as np

from protocols.support.arrays import Bools, Floats

_MOMENTUM, _STRIDE = 0.9, 3
"""The objective curves by at most the sharpness, so a stride below 2 (1 + momentum) is stable."""
_MOST_SURPLUS = 0.3
"""A passing overload would otherwise sink a good rectangle so far that it is dropped."""
_LEAST_SHARE = 3e-5
"""A rectangle that gives less than this share of the bound is dropped."""


class WeightProgram:
    """Rectangles as Boolean `rows` and `columns` (rectangles x that axis), each with a positive tail."""

    def __init__(self, rows: Bools, columns: Bools, tails: Floats, weights: Floats) -> None:
        self.rows, self.columns, self.tails, self._weights = rows, columns, tails, weights

    @property
    def shares(self) -> Floats:
        """The share of the bound that each rectangle gives."""
        return self._weights * self.tails / (self._weights @ self.tails)

    def improve(self, steps: int, sharpness: float) -> Floats:
        """Improve the weights. Returns the cells' prices: a rectangle helps if its tail exceeds theirs."""
        rows, columns = self.rows.astype(np.float32), self.columns.astype(np.float32)
        weights, velocity = self._weights, np.zeros(len(self.tails))
        for _ in range(steps):
            # The floors keep every product above the subnormal numbers, which are slow in single precision.
            weights = np.maximum(weights / weights.max(), 1e-11)
            loads = rows.T @ (columns * weights.astype(np.float32)[:, None])
            heaviest = loads.max()
            weights, loads = weights / float(heaviest), loads / heaviest
            slopes = np.exp(float(sharpness) * np.log(np.maximum(loads, float(np.exp(-30 / sharpness)))))
            # At these prices the packing as a whole just pays for its cells.
            unit = float(weights @ self.tails) / float(np.vdot(slopes, loads))
            costs = unit * np.einsum("ij,ij->i", rows @ slopes, columns).astype(np.float64)
            surplus = np.log(self.tails / costs).clip(-_MOST_SURPLUS, _MOST_SURPLUS)
            velocity = _MOMENTUM * velocity + _STRIDE * surplus / sharpness
            self._weights, weights = weights, weights * np.exp(velocity)
        return np.asarray(unit * slopes.astype(np.float64))

    def renew(self, rows: Bools, columns: Bools, tails: Floats) -> None:
        """Add rectangles at a small weight, and forget those that have fallen out of use."""
        used = self.shares > _LEAST_SHARE
        small = 0.15 * np.median(self._weights[used])
        self.rows = np.concatenate([self.rows[used], rows])
        self.columns = np.concatenate([self.columns[used], columns])
        self.tails = np.concatenate([self.tails[used], tails])
        self._weights = np.concatenate([self._weights[used], np.full(len(tails), small)])

    def feasible_weights(self) -> Floats:
        """Weights that add up to at most 1 on every cell, however far the program is from solved.

        Dividing each weight by the largest load on its rectangle ensures that, and raises those with room.
        """
        weights = np.where(self.shares > _LEAST_SHARE, self._weights, 0)
        used = np.flatnonzero(weights)
        for _ in range(4):
            loads = (self.rows.T * weights) @ self.columns * (1 + 1e-11)
            weights[used] /= [loads[self.rows[at]].max(axis=0)[self.columns[at]].max() for at in used]
        return weights
