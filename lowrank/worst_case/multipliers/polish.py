"""Improve all the coins of a multiplier together, by L-BFGS on their factors."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lowrank.worst_case.multipliers.loss import best_scale, loss
from lowrank.worst_case.multipliers.weighted_fit import hidden_spans, without
from protocols.support.arrays import Bools, Floats

_SHARPNESS = (20, 60, 200, 700)  # of the loss in each stage, times the ceiling so far
_STEPS = 40  # in a stage


def polish(
    left: Floats, right: Floats, observed: Bools, cap: float | None, centre: float
) -> tuple[Floats, Floats]:
    """Better factors for equally likely coins, at their best scale."""
    from scipy.optimize import minimize

    moves = _Moves(left, right, observed, cap)
    best = point = np.zeros(moves.size)
    scale, ceiling = best_scale(*_moments(left @ right), observed, cap)
    options = {"maxiter": _STEPS, "maxfun": 2 * _STEPS, "maxcor": 5, "ftol": 0, "gtol": 0}
    for stage in _SHARPNESS:
        sharpness = stage / ceiling
        point = minimize(moves.loss, point, (sharpness, centre), "L-BFGS-B", jac=True, options=options).x
        moments = _moments(np.matmul(*moves.factors(point)))
        centre = loss(*moments, observed, cap, sharpness, centre).centre
        if (reached := best_scale(*moments, observed, cap))[1] < ceiling:
            best, (scale, ceiling) = point, reached
    left, right = moves.factors(best)
    if cap is None:
        left = without(left, hidden_spans(right, observed))
    return scale * left, right


def _moments(values: NDArray[Any]) -> tuple[Floats, Floats]:
    """E M and E M^2."""
    squares = np.einsum("cij,cij->ij", values, values)
    return values.mean(axis=0).astype(np.float64), squares.astype(np.float64) / len(values)


class _Moves:
    """A point says how far each factor has moved, in units that change the product about equally.

    Under a cap, both factors move freely. Without one, the hidden cells must stay 0. So each column of the
    right factor only changes its length, and each row of the left one stays orthogonal to its hidden columns.
    """

    def __init__(self, left: Floats, right: Floats, observed: Bools, cap: float | None) -> None:
        self.observed, self.cap = observed, cap
        basis, triangle = np.linalg.qr(left)
        turn, singular, self.right = np.linalg.svd(triangle @ right, full_matrices=False)
        self.left = basis @ turn * singular[:, None, :]
        if cap is None:
            self.spans = hidden_spans(self.right, observed).astype(np.float32)
            self.pace = self.right / math.sqrt(len(observed))
        else:
            self.pace = 1 / np.hypot(singular, singular.mean())[:, :, None]
        self.size = self.left.size + (self.right[:, 0] if cap is None else self.right).size

    def factors(self, point: Floats) -> tuple[Floats, Floats]:
        """The left and the right factors at a point."""
        of_left, of_right = np.split(point, [self.left.size])
        of_right = of_right.reshape(len(self.right), -1, self.observed.shape[1])
        return self.left + of_left.reshape(self.left.shape), self.right + of_right * self.pace

    def loss(self, point: Floats, sharpness: float, centre: float) -> tuple[float, Floats]:
        """The loss, times the number of entries of all the coins, and its gradient."""
        left, right = (factor.astype(np.float32) for factor in self.factors(point))
        values = left @ right
        found = loss(*_moments(values), self.observed, self.cap, sharpness, centre)
        by_values = values * (2 * self.observed.size * found.weights).astype(np.float32)
        by_values -= (2 * self.observed.size * found.pulls).astype(np.float32)
        by_left, by_right = by_values @ right.swapaxes(1, 2), left.swapaxes(1, 2) @ by_values * self.pace
        if self.cap is None:
            by_left, by_right = without(by_left, self.spans), by_right.sum(axis=1)
        return found.value * values.size, np.append(by_left, by_right)
