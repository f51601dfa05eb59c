"""A smooth stand-in for a multiplier's ceiling, whose slopes say which cells need a better fit.

In an observed cell, write m1 = E (1 - M) and m2 = E (1 - M)^2. The theorem's condition says that the greater
eigenvalue of

    Q = [[0, m1 - c], [m1 - c, m2]]

is at most eps1 when c = eps1. The search does not know eps1, so it keeps an estimate c, the *centre*. The
loss is a smooth maximum of the eigenvalues of all the cells. Under a cap C on the witness, it also has a
smooth maximum of C E M^2 over the hidden cells.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from protocols.support.arrays import Bools, Floats

_FAINTEST = -25  # the logarithm of the least weight; smaller ones would end as slow denormal numbers


class Loss(NamedTuple):
    """To first order, the loss changes as the sum of `weights` x E M^2 - 2 `pulls` x E M does.

    So the best matrix to add to a multiplier is the weighted fit to the targets `pulls` / `weights`.
    """

    value: float
    weights: Floats
    pulls: Floats
    centre: float
    """The next estimate of eps1."""


def loss(
    first: Floats, second: Floats, observed: Bools, cap: float | None, sharpness: float, centre: float
) -> Loss:
    """The loss of a multiplier with E M = `first` and E M^2 = `second`."""
    corner = 1 - first[observed] - centre
    half_trace = (1 - 2 * first[observed] + second[observed]) / 2
    radius = np.hypot(half_trace, corner) + np.finfo(np.float64).tiny
    value, (greater, lesser) = _soft_maximum(np.array([half_trace + radius, half_trace - radius]), sharpness)
    # The slope in Q is the matrix exponential R of a multiple of Q, which has Q's eigenvectors.
    r22 = (greater + lesser) / 2 + (greater - lesser) / 2 * half_trace / radius
    r12 = (greater - lesser) / 2 * corner / radius
    weights, pulls = np.zeros(observed.shape), np.zeros(observed.shape)
    weights[observed], pulls[observed] = r22, r22 + r12
    if cap is not None:
        hidden_value, shares = _soft_maximum(cap * second[~observed], sharpness)
        value, weights[~observed] = value + hidden_value, cap * shares
    return Loss(value, weights, pulls, float(np.average(half_trace + radius, weights=greater)))


def _soft_maximum(values: Floats, sharpness: float) -> tuple[float, Floats]:
    """The logarithm of a sum of exponentials, and its gradient."""
    top = float(values.max())
    shares = np.exp(np.maximum(sharpness * (values - top), _FAINTEST))
    return top + math.log(shares.sum()) / sharpness, shares / shares.sum()


def best_scale(first: Floats, second: Floats, observed: Bools, cap: float | None) -> tuple[float, float]:
    """The number by which to multiply M for the lowest ceiling, and that ceiling, unchecked."""
    from scipy.optimize import minimize_scalar

    on_hidden = 0.0 if cap is None else cap * float(second[~observed].max())
    first, second = first[observed], second[observed]

    def ceiling(scale: float) -> float:
        return float(np.max((1 - scale * first) ** 2 / (1 - scale**2 * second)) + scale**2 * on_hidden)

    # E M^2 must stay below 1, with room for the margins of the check.
    largest = (1 - 1e-6) / math.sqrt(max(second.max(), 1e-12))
    found = minimize_scalar(ceiling, bounds=(0, largest), method="bounded", options={"xatol": 1e-8})
    return float(found.x), float(found.fun)
