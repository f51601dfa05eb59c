"""Damped variable projection: Gauss-Newton steps on one factor, with the other solved for exactly.

Alternating sweeps crawl along flat valleys, as where the infimum is not attained. These steps do not, but
each solves a dense system in all of the short side's factor, so they serve small problems.
"""

from __future__ import annotations

import numpy as np

from lowrank.data.problem import Problem
from lowrank.solvers.alternating.equations import pairs, symmetric
from lowrank.solvers.alternating.search import Point
from protocols.arrays import Floats

RIDGE = 1e-13
"""Makes each row's normal equations solvable. An orthonormal factor keeps their eigenvalues in [0, 1]."""


def step_operations(shape: tuple[int, ...], k: int) -> int:
    """About how many multiplications one step takes."""
    unknowns = min(shape) * k
    return unknowns**2 * (max(shape) * k + 2 * unknowns) + 40 * unknowns * max(shape) * k


def polish(problem: Problem, point: Point, steps: int, tolerance: float) -> tuple[Point, int]:
    """Step until the cost falls by less than `tolerance` of itself. Also returns the steps used."""
    values, weights = problem.values, problem.mask.dense().astype(np.float64)
    if values.shape[0] >= values.shape[1]:
        return _polish_tall(values, weights, point.factors[1], steps, tolerance)
    turned, used = _polish_tall(values.T, weights.T, point.factors[0], steps, tolerance)
    return _project(values, weights, turned.factors[0])[0], used


def _polish_tall(
    values: Floats, weights: Floats, right: Floats, steps: int, tolerance: float
) -> tuple[Point, int]:
    point, whitened, residual = _project(values, weights, right)
    negligible = 1e-28 * float(np.vdot(values, values))
    damping, used = 1e-3, 0
    while used < steps and point.cost > negligible:
        left, right = point.factors
        curvature = _curvature(weights, left, right, whitened)
        slope = (residual.T @ left).ravel()
        size = float(np.median(np.einsum("ij,ij->i", left, left))) + point.cost / len(values)
        while used < steps:
            used += 1
            try:
                step = np.linalg.solve(curvature + damping * size * np.eye(len(slope)), slope)
            except np.linalg.LinAlgError:
                step = np.zeros_like(slope)
            trial = _project(values, weights, right + step.reshape(right.shape))
            if trial[0].cost < point.cost:
                break
            damping *= 10
            if damping > 1e9:
                return point, used
        else:
            break
        gain = point.cost - trial[0].cost
        point, whitened, residual = trial
        damping = max(damping / 10, 1e-12)
        if gain <= tolerance * point.cost:
            break
    return point, used


def _project(values: Floats, weights: Floats, right: Floats) -> tuple[Point, Floats, Floats]:
    """The point at a right factor, the inverse Cholesky factors of its rows' equations, and its residual."""
    right = np.linalg.qr(right)[0].astype(np.float64, copy=False)
    k = right.shape[1]
    grams = symmetric(weights @ pairs(right))
    whitened = np.linalg.inv(np.linalg.cholesky(grams + RIDGE * np.eye(k))).astype(np.float64, copy=False)
    left, residual = np.zeros((len(values), k)), values
    for _ in range(2):  # The second round removes the bias of the ridge.
        left = left + (whitened.mT @ (whitened @ (residual @ right)[:, :, None]))[:, :, 0]
        residual = values - weights * (left @ right.T)
    return Point((left, right), float(np.vdot(residual, residual))), whitened, residual


def _curvature(weights: Floats, left: Floats, right: Floats, whitened: Floats) -> Floats:
    """The sum over rows of (the projector away from the row's observed part of `right`) x (u u')."""
    length, k = right.shape
    bases = (whitened @ right.T) * weights[:, None, :]
    coupling = (bases[:, :, :, None] * left[:, None, None, :]).reshape(-1, length * k)
    curvature = -(coupling.T @ coupling).reshape(length, k, length, k)
    curvature[np.arange(length), :, np.arange(length), :] += symmetric(weights.T @ pairs(left))
    return curvature.reshape(length * k, length * k)
