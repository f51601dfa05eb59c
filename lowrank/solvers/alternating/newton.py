"""Damped Gauss-Newton steps, and their use on real matrices by variable projection.

Alternating sweeps crawl along flat valleys, as where the infimum is not attained. These steps do not, but
each solves a dense system in all of one factor, so they serve small problems.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from lowrank.data.problem import Problem
from lowrank.solvers.alternating.equations import pairs, symmetric
from lowrank.solvers.alternating.search import Point
from protocols.support.arrays import Floats

RIDGE = 1e-13
"""Makes each row's normal equations solvable. An orthonormal factor keeps their eigenvalues in [0, 1]."""


class Iterate(NamedTuple):
    """A point, its unknowns, and how to find the curvature, the downhill slope and the damping's unit."""

    point: Point
    unknowns: Floats
    linearized: Callable[[], tuple[Floats, Floats, float]]


def damped_newton(
    evaluate: Callable[[Floats], Iterate],
    start: Floats,
    steps: int,
    tolerance: float,
    negligible: float,
    corrections: int = 0,
) -> tuple[Iterate, int]:
    """Levenberg-Marquardt steps, until one gains less than `tolerance` of the cost; and their number.

    A step along a narrow, curved valley ends up its side. So one that raises the cost gets up to
    `corrections` more, which bring it down again, before it is given up.
    """
    best, damping, used = evaluate(start), 1e-3, 0
    while used < steps and best.point.cost > negligible:
        trial, promises = best, list[float]()
        while len(promises) <= corrections and not trial.point.cost < best.point.cost:
            curvature, slope, unit = trial.linearized()
            try:
                step = np.linalg.solve(curvature + damping * unit * np.eye(slope.size), slope.ravel())
                trial = evaluate(trial.unknowns + step.reshape(slope.shape))
                promises.append(abs(float(np.vdot(step, slope))))
            except np.linalg.LinAlgError:
                promises.append(math.inf)
        used += len(promises)
        if (gain := best.point.cost - trial.point.cost) > 0:
            best, damping = trial, max(damping / 10, 1e-12)
        else:  # A shorter step can gain no more than this one promised.
            gain, damping = promises[0], 10 * damping
        if gain <= tolerance * best.point.cost + negligible:
            break
    return best, used


def step_operations(shape: tuple[int, ...], k: int) -> int:
    """About how many multiplications one step of `polish` takes."""
    unknowns = min(shape) * k
    return unknowns**2 * (max(shape) * k + 2 * unknowns) + 40 * unknowns * max(shape) * k


def polish(problem: Problem, point: Point, steps: int, tolerance: float) -> tuple[Point, int]:
    """Step on the short side's factor, with the other solved for exactly. Also returns the steps used."""
    values, weights = problem.values, problem.mask.dense().astype(np.float64)
    tall, negligible = values.shape[0] >= values.shape[1], 1e-28 * problem.mass()
    project = partial(_project, values, weights) if tall else partial(_project, values.T, weights.T)
    best, used = damped_newton(project, point.factors[tall], steps, tolerance, negligible)
    return (best if tall else _project(values, weights, best.point.factors[0])).point, used


def _project(values: Floats, weights: Floats, right: Floats) -> Iterate:
    """The best left factor for a right one."""
    right = np.linalg.qr(right)[0].astype(np.float64, copy=False)
    length, k = right.shape
    roots = np.linalg.cholesky(symmetric(weights @ pairs(right)) + RIDGE * np.eye(k))
    whitened = np.linalg.inv(roots).astype(np.float64, copy=False)
    left, residual = np.zeros((len(values), k)), values
    for _ in range(2):  # The second round removes the bias of the ridge.
        left = left + (whitened.mT @ (whitened @ (residual @ right)[:, :, None]))[:, :, 0]
        residual = values - weights * (left @ right.T)
    cost = float(np.vdot(residual, residual))

    @cache
    def linearized() -> tuple[Floats, Floats, float]:
        """The curvature sums, over rows, (the projector away from the observed part of `right`) x (u u')."""
        bases = (whitened @ right.T) * weights[:, None, :]
        coupling = (bases[:, :, :, None] * left[:, None, None, :]).reshape(-1, length * k)
        curvature = -(coupling.T @ coupling).reshape(length, k, length, k)
        curvature[np.arange(length), :, np.arange(length), :] += symmetric(weights.T @ pairs(left))
        unit = float(np.median(np.einsum("ij,ij->i", left, left))) + cost / len(values)
        return curvature.reshape(length * k, length * k), residual.T @ left, unit

    return Iterate(Point((left, right), cost), right, linearized)
