"""The search for a fit `loadings @ loadings.T` in which each row's length has a cap, in any units.

Where one variable's unit is 10^4 times another's, its cells weigh 10^8 times as much, and the optimum lies
in a narrow, curved valley. So the search runs on data brought to one scale, with the units as weights on
the cells, and a descent raises those weights from 1 to their true values in stages.

A capped row is the first k coordinates of a point on a sphere in k + 1 dimensions, whose radius is the cap.
The caps then need no constraint.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem, dense
from lowrank.solvers.alternating.equations import apply_grams, pairs, symmetric
from lowrank.solvers.alternating.newton import Iterate, damped_newton
from lowrank.solvers.alternating.search import CALL, AlternatingSearch, Point, SearchEffort
from lowrank.solvers.race import Race
from protocols.support.arrays import Floats

_STAGE = 10
"""The most by which one stage changes the ratio of two variables' weights."""
_NEWTON_UNKNOWNS = 300, 1500
"""The most unknowns for Newton steps: in any case, and where the units differ. L-BFGS takes the rest."""


class LoadingSearch(AlternatingSearch):
    """Both factors are the loadings, so a descent cannot alternate."""

    efforts = (
        SearchEffort(40, 5e8, 1e-10, 1e-16, least_sweeps=20),
        SearchEffort(40, 1.5e10, 1e-10, 1e-16, least_sweeps=30),
    )

    def __init__(self, problem: Problem, k: int, rng: Generator, thorough: bool, caps: Floats) -> None:
        self.units = _units(problem)[:, None]
        values = problem.values / self.units / self.units.T
        super().__init__(
            Problem(values.tocsr() if problem.sparse else values, problem.mask), k, rng, thorough
        )
        self.capped = np.isfinite(caps)[:, None]
        self.radii = np.where(self.capped, caps[:, None] / self.units, 1)
        self.weights = (self.units / self.units.max()) ** 2
        self.stages = int(math.log(1 / self.weights.min(), _STAGE))
        self.newton = len(caps) * (k + 1) <= _NEWTON_UNKNOWNS[self.stages > 0]
        self.mass = self._mass(self.weights)
        # Newton steps take the residual cell by cell, and so resolve the cells of the smallest unit.
        self.rounding = self.mass * (max(1e-14 * self.weights.min() ** 2, 1e-28) if self.newton else 1e-14)
        self.first_stage = 0

    def run(self, given: Factored | None, race: Race | None = None) -> Factored:
        found = super().run(given and Factored((given.left / self.units,) * 2), race)
        return Factored((found.left * self.units,) * 2)

    def starts(self, given: Factored | None) -> Iterator[Sequence[Floats]]:
        """Descents from the first stage tend to end alike, so every other one enters at a later stage."""
        for number, start in enumerate(super().starts(given)):
            self.first_stage = int(self.rng.integers(self.stages + 1)) if number % 2 else 0
            yield start

    def descend(self, point: Point, sweeps: int, tolerance: float, known: float = math.inf) -> Point:
        fresh, minimize = point.cost == math.inf, self._newton if self.newton else self._lbfgs
        for stage in range(self.first_stage if fresh else self.stages, self.stages + 1):
            start = self._lifted(point.factors[0], margin=0.3 if point.cost == math.inf else 1e-6)
            weights = self.weights ** (stage / self.stages if self.stages else 1)
            point = minimize(start, weights, sweeps, tolerance)
        return point

    def _mass(self, weights: Floats) -> float:
        return float(np.vdot(weights, self.problem.values**2 @ weights))

    def _lifted(self, loadings: Floats, margin: float) -> Floats:
        """The last coordinate is kept off 0, where its slope vanishes and a row could never leave its cap."""
        rest = np.maximum(
            self.radii**2 - np.square(loadings).sum(axis=1, keepdims=True), margin * self.radii**2
        )
        return self._on_spheres(np.hstack([loadings, np.sqrt(rest) * self.capped]))[0]

    def _on_spheres(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """Each capped row at its radius, and its unit normal. Other rows stay, and have no normal."""
        lengths = np.where(self.capped, np.linalg.norm(unknowns, axis=1, keepdims=True), 1)
        return unknowns * (self.radii / lengths), unknowns * (self.capped / lengths)

    def _newton(self, start: Floats, weights: Floats, steps: int, tolerance: float) -> Point:
        evaluate = partial(
            self._iterate, dense(self.problem.values), self.problem.mask.dense() * weights * weights.T
        )
        best, used, _ = damped_newton(
            evaluate, start, min(steps, 300), tolerance, 1e-31 * self._mass(weights), min(self.stages, 2)
        )
        self.spent += used * (4 * CALL + start.size**3)
        return best.point

    def _iterate(self, values: Floats, weights: Floats, unknowns: Floats) -> Iterate:
        unknowns, normals = self._on_spheres(unknowns)
        rows, (count, width) = unknowns * (np.arange(self.k + 1) < self.k), unknowns.shape
        residual = values - rows @ rows.T
        weighted = weights * residual

        @cache
        def linearized() -> tuple[Floats, Floats, float]:
            both, slope = weights + weights.T, (weighted + weighted.T) @ rows
            tangents = np.eye(width) - normals[:, :, None] * normals[:, None, :]
            seen = rows @ tangents  # seen[i, j] is row j as it lies in the tangent plane of row i
            curvature = np.einsum("ij,ija,jib->iajb", both, seen, seen, order="C")
            grams = symmetric(both @ pairs(rows))
            bending = np.abs((slope * normals).sum(axis=1, keepdims=True)) / self.radii
            sizes = np.einsum("ikk->i", grams)[:, None]
            curvature[np.arange(count), :, np.arange(count), :] += tangents @ grams @ tangents + (
                bending + 1e-15 * sizes
            )[..., None] * np.eye(width)
            return (
                curvature.reshape(rows.size, rows.size),
                apply_grams(tangents, slope),
                count * float(both[both > 0].min()),
            )

        return Iterate(Point((rows[:, :-1],) * 2, float(np.vdot(weighted, residual))), unknowns, linearized)

    def _lbfgs(self, start: Floats, weights: Floats, steps: int, tolerance: float) -> Point:
        from scipy.optimize import minimize

        values, mass, roots = self.problem.values, self._mass(weights), np.sqrt(weights)
        # The unknowns are scaled so that the cost curves about equally along each.
        scales = np.sqrt(weights * np.maximum(weights.sum() - weights, weights.min()) / mass)

        def cost(flat: Floats) -> tuple[float, Floats]:
            self.spent += self.sweep_work
            unknowns = flat.reshape(start.shape) / scales
            rows, normals = self._on_spheres(unknowns)
            rows, slope = rows[:, :-1], np.zeros(start.shape)
            for axis in (0, 1):
                fitted = weights * apply_grams(self.equations.grams([roots * rows], axis), rows)
                targets = weights * ((values.T if axis else values) @ (weights * rows))
                slope[:, :-1] += 2 * (fitted - targets)
            slope -= normals * (slope * normals).sum(axis=1, keepdims=True)
            slope *= self.radii / np.where(self.capped, (unknowns * normals).sum(axis=1, keepdims=True), 1)
            return 1 + float(np.vdot(rows, fitted - 2 * targets)) / mass, (slope / scales / mass).ravel()

        options = {"maxfun": steps, "maxiter": steps, "ftol": tolerance, "gtol": 0}
        found = minimize(cost, (start * scales).ravel(), jac=True, method="L-BFGS-B", options=options)
        return Point(
            (self._on_spheres(found.x.reshape(start.shape) / scales)[0][:, :-1],) * 2, found.fun * mass
        )


def _units(problem: Problem) -> Floats:
    """Units in which every variable's observed cells have about the same total size (Sinkhorn's scaling)."""
    sizes = abs(problem.values) + abs(problem.values.T)
    units = np.full(problem.shape[0], math.sqrt(problem.scale))
    for _ in range(30):
        means = sizes @ (1 / units) / (2 * len(units))
        units = np.where(means > 0, np.sqrt(units * means), units)
    return np.asarray(np.maximum(units, 1e-12 * units.max()))
