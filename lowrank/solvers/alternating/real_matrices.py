"""What real matrices add to the search: orthonormal bases, annealed starts, and variable projection."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from lowrank.data.factored import Factored
from lowrank.solvers.alternating.equations import Ridge, solve_each
from lowrank.solvers.alternating.newton import FIRST_DAMPING, damped_newton
from lowrank.solvers.alternating.search import AlternatingSearch, Point, SearchEffort
from lowrank.solvers.alternating.variable_projection import RIDGE, VariableProjection, least_step_work
from lowrank.solvers.race import AGREEMENT
from lowrank.solvers.svd.kernels import full_svd, orthonormal
from protocols.support.arrays import Floats

_SWEEPS_BEFORE_NEWTON = 20
_MOST_STEPS = 300
_PULLS = (1e-3, 1e-5, 1e-7)
"""The fading pull on the hidden cells. Masks differ in where it is best begun, so the starts take turns."""


class MatrixSearch(AlternatingSearch):
    """A sweep begins with the right factor, so a start is a left factor alone.

    Sweeps are all that most data needs. Where they are slow, Newton steps finish them. Once the search
    is in doubt, each random start takes Newton steps alone, under a pull on the hidden cells that fades to 0.
    """

    efforts = (
        SearchEffort(3, 2e9, 1e-7, 1e-8, least_sweeps=3),
        SearchEffort(59, 4e10, 1e-8, 1e-9, least_sweeps=20, reserve=7e11),
    )
    _pulls: Sequence[float] = ()
    """The pulls under which the latest start descends."""

    def starts(self, given: Factored | None) -> Iterator[list[Floats]]:
        """The given start, then annealed ones. Newton steps can bring home wild ones, which add variety."""
        height, width = self.problem.shape
        for number in itertools.count():
            self._pulls = ()
            if given and not number:
                left = np.hstack([given.left, self.rng.standard_normal((height, self.k - given.rank))])
            elif number and (self.in_doubt or number % 4) and self._affords_newton():
                left = self.rng.standard_normal((height, self.k))
                if self.in_doubt:
                    self._pulls = _PULLS[(number + 1) % len(_PULLS) :]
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
        """Sweeps, and Newton steps where those are slow and the budget allows."""
        if self._pulls and point.cost == math.inf:
            return self._newton(point, self._pulls, max(tolerance, AGREEMENT / 100), known)
        first = min(sweeps, _SWEEPS_BEFORE_NEWTON)
        slow = self.spent + (first - 0.5) * self.sweep_work
        point = super().descend(point, first, tolerance, known)
        # Sweeps know a cost only to rounding error in the mass, which a very close fit falls below.
        if (self.spent > slow or point.cost < 1e-5 * self.mass) and self._affords_newton():
            return self._newton(point, (), tolerance / 100, known)
        return super().descend(point, sweeps - first, tolerance, known)

    @property
    def reserve(self) -> float:
        """More starts by sweeps alone would rarely end the disagreement, so they get no reserve."""
        return self.effort.reserve if self._affords_newton() else 0.0

    def _affords_newton(self) -> bool:
        """Whether the budget pays for some tens of steps, or the reserve for a few whole descents."""
        most = max(self.effort.operations / 40, self.effort.reserve / 150 if self.in_doubt else 0)
        return least_step_work(self.problem.shape, self.k) <= most and self._projection.step_work <= most

    @cached_property
    def _projection(self) -> VariableProjection:
        return VariableProjection(self.problem, self.k)

    def _newton(self, point: Point, pulls: Sequence[float], tolerance: float, known: float) -> Point:
        """Descend roughly under each pull, and then under none to `tolerance`."""
        projection = self._projection
        # Until the search is in doubt, a start must leave enough of the budget for a second.
        budget = max(self.effort.operations / 2, self.effort.reserve / 4 if self.in_doubt else 0)
        steps = min(_MOST_STEPS, int(budget / projection.step_work))
        unknowns, damping, used = projection.unknowns(point), 0.1 if pulls else FIRST_DAMPING, 0
        for pull in (*pulls, 0.0):
            descent = damped_newton(
                partial(projection.evaluate, pull=pull),
                unknowns,
                steps - used,
                tolerance=1e-3 if pull else tolerance,
                negligible=1e-28 * self.mass,
                damping=damping,
                rival=math.inf if pull else known,
            )
            unknowns, damping, used = descent.best.unknowns, descent.damping, used + descent.steps
        self.spent += (used + 1) * projection.step_work
        # Descents that the budget cuts short may agree with each other, far from any minimum.
        self.in_doubt |= steps <= used < _MOST_STEPS
        return projection.point(descent.best)

    def _annealed(self) -> Floats:
        """A rough SVD of Z, then sweeps with spare terms and a fading ridge.

        A ridge on both factors is a penalty on the nuclear norm, and the spare terms bring the problem near
        that convex one. Without this, most descents under a scant mask end in an endless valley. The fewer
        cells there are to an unknown, the slower the annealing; it is slowest once the starts disagree.
        """
        times, shape, observed = self.equations.targets, self.problem.shape, self.problem.mask.observed
        share = observed / math.prod(shape)
        sweeps = 0 if share > 0.9 else int(np.clip(250 * self.k * sum(shape) / observed, 3, 30))
        sweeps = min(30 if self.in_doubt else sweeps, max(3, self.affordable))
        terms = self.k + 2 if sweeps else self.k
        right = self.rng.standard_normal((shape[1], min(terms, *shape)))
        right = times([times([right], 0)], 1) / self.mass
        left: Floats = orthonormal(times([right], 0))
        self.spent += 3 * self.sweep_work
        if not sweeps:
            return left
        right = times([left], 1)
        largest = math.sqrt(np.linalg.eigvalsh(right.T @ right)[-1])
        factors: Sequence[Floats] = [left * math.sqrt(largest / share), right]
        for ridge in largest * np.geomspace(0.2, max(0.003, 0.08 / sweeps), sweeps):
            factors = self.sweep(factors, ridge).factors
        leading: Floats = full_svd(factors[0])[0][:, : self.k]
        return leading
