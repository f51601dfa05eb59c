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

        losses = np.array([plan.wrong[self.contested] for plan in self.plans]).astype(np.float32)

        def smooth_worst(roots: Floats, sharpness: float) -> tuple[float, Floats]:
            """The probabilities are the squares of `roots`, scaled to add up to 1."""
            total = roots @ roots
            chances = roots**2 / total
            errors = sharpness * (chances.astype(np.float32) @ losses).astype(np.float64)
            worst = logsumexp(errors)
            weights = np.exp(np.maximum(errors - worst, -40))  # smaller ones would be slow denormal numbers
            slopes = losses @ weights.astype(np.float32)
            return worst / sharpness, 2 * roots * (slopes - slopes @ chances) / total

        roots = np.full(len(losses), 1 / math.sqrt(len(losses)))
        for sharpness in _SHARPNESS:
            options = {"maxiter": _POLISHING_STEPS, "maxfun": 2 * _POLISHING_STEPS}
            roots = minimize(smooth_worst, roots, (sharpness,), "L-BFGS-B", jac=True, options=options).x
        chances = np.where(roots**2 < _LEAST_SHARE * np.mean(roots**2), 0, roots**2)
        ends = np.rint(np.cumsum(chances) / chances.sum() * _UNIT).astype(np.int64)
        return [Fraction(count, _UNIT) for count in np.diff(ends, prepend=0).tolist()]
