"""Masked alternating least squares, which touches the data and the mask only through products."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from lowrank.data.problem import Values
from lowrank.solvers.alternating.systems import pairs, solve_each
from lowrank.solvers.svd.kernels import full_svd, orthonormal, squares
from protocols.arrays import Floats
from protocols.masks.mask import Mask

RIDGE = 1e-13
"""Makes each row's normal equations solvable. An orthonormal factor keeps their eigenvalues in [0, 1]."""


@dataclass(frozen=True, eq=False)
class Point:
    """An orthonormal right factor, the best left factor for it, and their cost."""

    left: Floats
    right: Floats
    cost: float


@dataclass(frozen=True, eq=False)
class Sweeper:
    """Z, W and the mass of Z, with the two half-steps of a sweep."""

    values: Values
    mask: Mask
    mass: float

    @cached_property
    def _weights(self) -> Floats | None:
        """W as numbers, where it has no structure and would be converted anew for every product."""
        return self.mask.dense().astype(np.float64) if type(self.mask).times is Mask.times else None

    def _mask_times(self, columns: Floats, transposed: bool) -> Floats:
        if self._weights is None:
            return self.mask.times(columns, transposed)
        return (self._weights.T if transposed else self._weights) @ columns

    def solve(self, fixed: Floats, transposed: bool = False, ridge: float = RIDGE) -> tuple[Floats, float]:
        """The best other factor for a fixed one, and the cost of the two.

        Row i solves (sum of W_ij v_j v_j') u = sum of Z_ij v_j, and one product with W gives all the sums.
        """
        first, second = pairs(fixed.shape[1])
        grams = self._mask_times(fixed.take(first, axis=1) * fixed.take(second, axis=1), transposed)
        targets = (self.values.T if transposed else self.values) @ fixed
        free = solve_each(grams, targets, ridge)
        return free, self.mass - float(np.vdot(free, targets)) - ridge * squares(free)

    def anneal(self, k: int, sweeps: int, rng: Generator) -> Floats:
        """A right factor to start from: a rough SVD of Z, then sweeps with spare terms and a fading ridge.

        A ridge on both factors is a penalty on the nuclear norm, and the spare terms bring the problem near
        that convex one. Without this, most descents under a scant mask end in an endless valley.
        """
        values, shape = self.values, self.mask.shape
        right = rng.standard_normal((shape[1], min(k + 2 * bool(sweeps), *shape)))
        for _ in range(1 if sweeps else 2):
            right = orthonormal(values.T @ (values @ right))
        if not sweeps:
            return right
        largest = math.sqrt(np.linalg.eigvalsh((image := values @ right).T @ image)[-1])
        right = right * math.sqrt(largest * math.prod(shape) / self.mask.observed)
        for ridge in largest * np.geomspace(0.2, max(0.003, 0.08 / sweeps), sweeps):
            right = self.solve(self.solve(right, False, ridge)[0], True, ridge)[0]
        leading: Floats = full_svd(right)[0][:, :k]
        return leading

    def at(self, right: Floats) -> Point:
        right = orthonormal(right)
        left, cost = self.solve(right)
        return Point(left, right, cost)

    def descend(
        self, right: Floats, sweeps: int, tolerance: float, known: float = math.inf
    ) -> tuple[Point, int]:
        """Sweep until the cost falls by less than `tolerance` of itself. Also returns the sweeps used.

        It stops early at a `known` cost, which an earlier descent has already polished.
        Each step overshoots along the last one (Nesterov), and the momentum is dropped when that does harm.
        """
        point = self.at(right)
        previous, streak, used = point.right, 0, 0
        while used < sweeps and abs(point.cost - known) > 1e-7 * point.cost:
            used += 1
            plain = orthonormal(self.solve(orthonormal(point.left), transposed=True)[0])
            momentum = max(0, streak - 2) / (streak + 1)
            trial = self.at(plain + momentum * (plain - previous @ (previous.T @ plain)))
            gain, previous = point.cost - trial.cost, plain
            if gain > 0 or not momentum:
                point = trial
            if gain > tolerance * point.cost + 1e-16 * self.mass:
                streak += 1
            elif momentum:
                streak = 0
            else:
                break
        return point, used
