"""The linear program for the weights of given rectangles, solved as a zero-sum game.

One player spreads a unit of bound over the rectangles, and the other picks the cell that this loads most.
Predictive regret matching (Farina, Kroer and Sandholm, 2021) has no step size, and goes on from where it
was when rectangles are added. A step is two matrix products, where a simplex solver would list every cell.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from protocols.support.arrays import Bools, Floats

_TINY = 1e-20


class WeightProgram:
    """Rectangles as Boolean `rows` and `columns` (rectangles x that axis), each with a positive tail."""

    def __init__(self, support: Bools, rows: Bools, columns: Bools, tails: Floats, weights: Floats) -> None:
        self.rows, self.columns, self.tails = rows, columns, tails
        self._regrets = (weights * tails / (weights @ tails)).astype(np.float32)
        self._cell_regrets = (support / support.sum()).astype(np.float32)
        self._cell_mix = self._cell_regrets
        self.shares: Floats = self._regrets.astype(np.float64)
        """The share of the bound that each rectangle gives."""

    def improve(self, steps: int) -> Floats:
        """Improve the shares. Returns the cells' prices: a rectangle helps if its tail exceeds theirs."""
        rows, columns = self.rows.astype(np.float32), self.columns.astype(np.float32)
        inverse = (1 / self.tails).astype(np.float32)
        mix, cell_mix = _mix(self._regrets), self._cell_mix
        shares, prices = np.zeros(len(mix)), np.zeros(cell_mix.shape)
        for step in range(1, steps + 1):
            loads = rows.T @ (columns * (mix * inverse)[:, None])
            self._cell_regrets, cell_mix = _learn(self._cell_regrets, loads - np.vdot(loads, cell_mix))
            costs = np.einsum("ij,ij->i", rows @ cell_mix, columns) * inverse
            self._regrets, mix = _learn(self._regrets, costs @ mix - costs)
            shares += step**2 * mix
            prices += step**2 * cell_mix
        self._cell_mix, self.shares = cell_mix, shares / shares.sum()
        return prices / float(np.vdot(prices, self._loads(self.shares / self.tails)))

    def renew(self, rows: Bools, columns: Bools, tails: Floats) -> None:
        """Add rectangles, and forget those that have fallen out of use."""
        used = self.shares > 1e-5
        self.rows = np.concatenate([self.rows[used], rows])
        self.columns = np.concatenate([self.columns[used], columns])
        self.tails = np.concatenate([self.tails[used], tails])
        self._regrets = np.pad(self._regrets[used], (0, len(tails)))
        self.shares = np.pad(self.shares[used], (0, len(tails)))

    def weights(self) -> Floats:
        """Weights that add up to at most 1 on every cell, however far the program is from solved.

        Dividing each weight by the largest load on its rectangle ensures that, and raises those with room.
        """
        weights = np.where(self.shares > 1e-5, self.shares / self.tails, 0)
        used = np.flatnonzero(weights)
        for _ in range(4):
            loads = self._loads(weights) * (1 + 1e-11)
            weights[used] /= [loads[self.rows[r]].max(axis=0)[self.columns[r]].max() for r in used]
        return weights

    def _loads(self, weights: Floats) -> Floats:
        loads: Floats = (self.rows.T * weights) @ self.columns
        return loads


def _learn(regrets: Any, latest: Any) -> tuple[Any, Any]:
    """The new regrets, and the mix to play if the latest ones recur."""
    regrets = np.maximum(regrets + latest, 0)
    return regrets, _mix(regrets + latest)


def _mix(regrets: Any) -> Any:
    positive = np.maximum(regrets, _TINY)
    return positive / positive.sum()
