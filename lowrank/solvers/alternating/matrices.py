"""What real matrices add to the search: orthonormal bases, annealed starts, and Newton steps."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lowrank.data.factored import Factored
from lowrank.solvers.alternating.equations import Ridge, solve_each
from lowrank.solvers.alternating.newton import RIDGE, polish, step_operations
from lowrank.solvers.alternating.search import CALL, Effort, Point, Search
from lowrank.solvers.svd.kernels import full_svd, orthonormal
from lowrank.solvers.unfolding import contract
from protocols.support.arrays import Floats

_SWEEPS_BEFORE_NEWTON = 20


class MatrixSearch(Search):
    """A sweep begins with the right factor, so a start is a left factor alone."""

    efforts = Effort(3, 2e9, 1e-7, 1e-8, least_sweeps=3), Effort(59, 4e10, 1e-8, 1e-9, least_sweeps=20)

    def starts(self, given: Factored | None) -> Iterator[list[Floats]]:
        """The given start, then annealed ones. Newton steps can bring home wild ones, which add variety."""
        height, width = self.problem.shape
        for number in range(1 + self.effort.restarts):
            if given and not number:
                left = np.hstack([given.left, self.rng.standard_normal((height, self.k - given.rank))])
            elif self._small and number and number % 4 != 1:
                left = self.rng.standard_normal((height, self.k))
            else:
                # A column that starts at zero would stay there, as it does where the pattern is disconnected.
                left = self._annealed() + self.rng.normal(0, 0.01 / math.sqrt(height), (height, self.k))
            yield [left, np.zeros((width, self.k))]

    def conditioned(self, factors: list[Floats], axis: int, ridge: Ridge) -> list[Floats]:
        """Any basis of the fixed factor serves, unless a ridge makes its scale matter."""
        return [
            factor if np.any(ridge) or at == axis else orthonormal(factor)
            for at, factor in enumerate(factors)
        ]

    def update(self, grams: Floats, targets: Floats, factor: Floats, ridge: Ridge) -> Floats:
        return solve_each(grams, targets, ridge if np.any(ridge) else RIDGE)

    def descend(self, point: Point, sweeps: int, tolerance: float, known: float = math.inf) -> Point:
        """On a small matrix, Newton steps finish what a few sweeps have not."""
        if not self._small:
            return super().descend(point, sweeps, tolerance, known)
        slow = self.spent + (_SWEEPS_BEFORE_NEWTON - 0.5) * self.sweep_work
        point = super().descend(point, _SWEEPS_BEFORE_NEWTON, tolerance, known)
        # Sweeps know a cost only to rounding error in the mass, which a very close fit falls below.
        if self.spent > slow or point.cost < 1e-5 * self.mass:
            steps = min(300, int(self.effort.operations / self._step_work))
            point, used = polish(self.problem.densified(), point, steps, tolerance / 100)
            self.spent += used * self._step_work
        return point

    @property
    def _step_work(self) -> float:
        return 4 * CALL + step_operations(self.problem.shape, self.k)

    @property
    def _small(self) -> bool:
        return 40 * self._step_work <= self.effort.operations

    def _annealed(self) -> Floats:
        """A rough SVD of Z, then sweeps with spare terms and a fading ridge.

        A ridge on both factors is a penalty on the nuclear norm, and the spare terms bring the problem near
        that convex one. Without this, most descents under a scant mask end in an endless valley. The fewer
        cells there are to an unknown, the slower the annealing; it is slowest once the starts disagree.
        """
        values, shape, observed = self.problem.values, self.problem.shape, self.problem.mask.observed
        share = observed / math.prod(shape)
        sweeps = 0 if share > 0.9 else int(np.clip(250 * self.k * sum(shape) / observed, 3, 30))
        sweeps = min(30 if self.disagreement else sweeps, max(3, self.affordable))
        right = self.rng.standard_normal((shape[1], min(self.k + 2 * bool(sweeps), *shape)))
        right = contract(values, [contract(values, [right], 0)], 1) / self.mass
        left: Floats = orthonormal(contract(values, [right], 0))
        self.spent += 3 * self.sweep_work
        if not sweeps:
            return left
        right = values.T @ left
        largest = math.sqrt(np.linalg.eigvalsh(right.T @ right)[-1])
        factors: Sequence[Floats] = [left * math.sqrt(largest / share), right]
        for ridge in largest * np.geomspace(0.2, max(0.003, 0.08 / sweeps), sweeps):
            factors = self.sweep(factors, ridge).factors
        leading: Floats = full_svd(factors[0])[0][:, : self.k]
        return leading
