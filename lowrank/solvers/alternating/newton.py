"""Damped Gauss-Newton steps.

Alternating sweeps crawl along flat valleys, as where the infimum is not attained. These steps do not, but
each solves a dense system in all of one factor, so they serve problems with a short side.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lowrank.solvers.alternating.search import Point
from protocols.support.arrays import Floats

FIRST_DAMPING = 1e-3
_CATCHING_UP = 150
"""A descent is given up if it would take this many steps like its last to reach a rival."""
_CHOLESKY_FROM = 200
"""With fewer unknowns than this, SciPy's Cholesky solver does not repay its import."""


class Iterate(NamedTuple):
    """A point, its unknowns, and how to find the curvature, the downhill slope and the damping's unit."""

    point: Point
    unknowns: Floats
    linearized: Callable[[], tuple[Floats, Floats, float]]


class Descent(NamedTuple):
    """Where the steps ended, how many they were, and the damping with which another descent may go on."""

    best: Iterate
    steps: int
    damping: float


def damped_newton(
    evaluate: Callable[[Floats], Iterate],
    start: Floats,
    steps: int,
    tolerance: float,
    negligible: float,
    corrections: int = 0,
    damping: float = FIRST_DAMPING,
    rival: float = math.inf,
) -> Descent:
    """Levenberg-Marquardt steps, until one gains less than `tolerance` of the cost.

    A step along a narrow, curved valley ends up its side. So one that raises the cost gets up to
    `corrections` more, which bring it down again, before it is given up. The steps also end once they are
    too slow to catch up with the cost of a `rival`.
    """
    best, used = evaluate(start), 0
    while used < steps and best.point.cost > negligible:
        trial, promises = best, list[float]()
        while len(promises) <= corrections and not trial.point.cost < best.point.cost:
            curvature, slope, unit = trial.linearized()
            try:
                step = _solve(curvature, damping * unit, slope.ravel())
                trial = evaluate(trial.unknowns + step.reshape(slope.shape))
                promises.append(abs(float(np.vdot(step, slope))))
            except np.linalg.LinAlgError:
                promises.append(math.inf)
        used += len(promises)
        if (gain := best.point.cost - trial.point.cost) > 0:
            as_promised = gain > 0.9 * promises[0]
            best, damping = trial, max(damping / (10 if as_promised else 3), 1e-14)
        else:  # A shorter step can gain no more than this one promised.
            gain, damping = promises[0], 6 * damping
        too_slow = _CATCHING_UP * gain < best.point.cost - rival
        if too_slow or gain <= tolerance * best.point.cost + negligible:
            break
    return Descent(best, used, damping)


def _solve(curvature: Floats, damping: float, slope: Floats) -> Floats:
    """The step. It raises `LinAlgError` where the damping is too small to make up for rounding."""
    damped = curvature.copy()
    damped.flat[:: len(damped) + 1] += damping
    if len(damped) < _CHOLESKY_FROM:
        return np.asarray(np.linalg.solve(damped, slope), np.float64)
    from scipy.linalg import cho_factor, cho_solve

    root = cho_factor(damped.T, lower=True, overwrite_a=True, check_finite=False)
    return np.asarray(cho_solve(root, slope, check_finite=False))
