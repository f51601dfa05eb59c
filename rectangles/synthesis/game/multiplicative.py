"""Multiplicative weights, for a table that is too large for a linear program."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from protocols.support.arrays import Bools, Floats
from rectangles.synthesis.game.loop import Plan, Weigher

_RATE = 3.0
_SHARPNESS = (300, 1500)  # how closely the smooth maximum follows the worst cell, in each stage of the polish
_POLISHING_STEPS = 50
_POLISHED_CELLS = 2**17
_UNIT = 10**6  # probabilities are whole multiples of one over this
_LEAST_SHARE = 0.02  # of an even share; a plan with less is dropped


class MultiplicativeWeights(Weigher):
    """A cell's weight grows exponentially with the number of plans that were wrong in it."""

    def __init__(self, contested: Bools) -> None:
        super().__init__(contested)
        self._wrong = np.zeros(contested.shape)

    def weigh(self) -> Floats:
        lag = self._wrong - self._wrong.max()
        weights: Floats = np.exp(lag * _RATE / math.sqrt(len(self.plans) + 1)) * self.contested
        return weights

    def add(self, plans: list[Plan]) -> None:
        self.plans += plans
        self._wrong += np.sum([plan.wrong for plan in plans], axis=0)

    def probabilities(self) -> list[Fraction]:
        """Equal probabilities come near the best. Descent on a smooth maximum of the errors comes nearer."""
        from scipy.optimize import minimize
        from scipy.special import logsumexp

        wrong = np.array([plan.wrong[self.contested] for plan in self.plans])

        def smooth_worst(roots: Floats, losses: Floats, sharpness: float) -> tuple[float, Floats]:
            """The probabilities are the squares of `roots`, scaled to add up to 1."""
            total = roots @ roots
            chances = roots**2 / total
            errors = sharpness * (chances.astype(np.float32) @ losses).astype(np.float64)
            worst = logsumexp(errors)
            weights = np.exp(np.maximum(errors - worst, -40))  # smaller ones would be slow denormal numbers
            slopes = losses @ weights.astype(np.float32)
            return worst / sharpness, 2 * roots * (slopes - slopes @ chances) / total

        roots = np.full(len(wrong), 1 / math.sqrt(len(wrong)))
        for sharpness in _SHARPNESS:
            options = {"maxiter": _POLISHING_STEPS, "maxfun": 2 * _POLISHING_STEPS}
            given = _worst_cells(wrong, roots**2).astype(np.float32), sharpness
            roots = minimize(smooth_worst, roots, given, "L-BFGS-B", jac=True, options=options).x
            del given  # the table is large
        chances = np.where(roots**2 < _LEAST_SHARE * np.mean(roots**2), 0, roots**2)
        ends = np.rint(np.cumsum(chances) / chances.sum() * _UNIT).astype(np.int64)
        return [Fraction(count, _UNIT) for count in np.diff(ends, prepend=0).tolist()]


def _worst_cells(wrong: Bools, chances: Floats) -> Bools:
    """Of a table of plans by cells, the cells with the most error, as many as the descent can afford."""
    if wrong.shape[1] <= _POLISHED_CELLS:
        return wrong
    errors = sum(chance * cells for chance, cells in zip(chances, wrong, strict=True))
    return wrong.take(np.argpartition(-errors, _POLISHED_CELLS)[:_POLISHED_CELLS], axis=1)
