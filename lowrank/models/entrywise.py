"""Real factors in any entrywise norm (Theorem 17), by reweighted least squares."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.norms import typical
from lowrank.data.problem import Problem
from lowrank.models.model import Model
from lowrank.models.random_factors import NOISE, gaussian_noise, signed_factors, spoilt_cells
from lowrank.models.real import Real
from lowrank.models.tensor import Tensor
from lowrank.solvers.race import Race
from lowrank.solvers.reweighting import may_be_concave, reweight, schedule
from lowrank.solvers.starts import best_of, fibres, random_factors, refilled
from protocols.support.arrays import Floats, Shape, full_rank


@dataclass(frozen=True)
class Entrywise(Model):
    """No solver is exact here, and no error bounds the optimum from below."""

    name: ClassVar[str] = "real"
    unconstrained: ClassVar[bool] = True

    def fit(
        self,
        problem: Problem,
        k: int,
        rng: Generator,
        start: Factored | None = None,
        thorough: bool = False,
        race: Race | None = None,
    ) -> Factored:
        problem = problem.densified()
        if k >= full_rank(problem.shape):
            return fibres(problem.values)
        if not problem.scale:
            return Factored.zeros(problem.shape)
        race = race or Race()
        race.rounding = self.norm(1e-14 * problem.values)
        best, costs = None, race.costs
        with np.errstate(over="ignore"):  # a steep norm may find a poor start infinitely bad
            for candidate in self._candidates(problem, k, rng, start, thorough, bool(race.wanted)):
                costs.append(problem.cost(candidate, self.norm))
                if costs[-1] < min(costs[:-1], default=math.inf):
                    best = candidate
                agreed = len(costs) >= 10 and race.agreeing(1e-5) == len(costs)
                if race.is_over(agreed or min(costs) <= race.rounding):
                    break
            return best_of(problem, self.norm, k, best, start)

    def _candidates(
        self, problem: Problem, k: int, rng: Generator, start: Factored | None, thorough: bool, endless: bool
    ) -> Iterator[Factored]:
        """One answer for each start: as many as the budget pays for, or `endless` random ones."""
        # How many more descents a thorough search can afford.
        spare = int(3e10 / (100 * (problem.values.size * (k * k + 300) + 4e6))) if thorough else 0
        patience = 1 + min(3, spare // 4)
        warm, cold = schedule(self.norm, True, patience), schedule(self.norm, False, patience)
        if start is not None and start.rank <= k:
            yield reweight(problem, self.norm, refilled(problem, start, k, rng), warm)
            if not thorough:
                return
        squares = Real() if len(problem.shape) == 2 else Tensor()
        # Spare terms chase outliers and leave every cell a little wrong, so fewer terms may cost less.
        for rank in (k >> halvings for halvings in range(k.bit_length() if may_be_concave(self.norm) else 1)):
            yield reweight(
                problem, self.norm, refilled(problem, squares.fit(problem, rank, rng), rank, rng), cold
            )
        # Large outliers mislead least squares from its first step, and random starts less.
        for _ in itertools.count() if endless else range(min(12, spare // patience)):
            yield reweight(problem, self.norm, random_factors(problem, k, rng), cold)

    def fit_rows(self, problem: Problem, answer: Factored) -> Floats:
        start = [super().fit_rows(problem, answer), *answer.factors[1:]]
        if not problem.scale:
            return start[0]
        with np.errstate(over="ignore"):
            blurs = schedule(self.norm, warm=False, patience=4)
            return reweight(problem.densified(), self.norm, start, blurs, rows_only=True).left

    def plant(self, shape: Shape, k: int, rng: Generator) -> tuple[Floats, Factored]:
        """Dense noise where the norm forgives small errors as squares do; else a few outliers."""
        planted = signed_factors(shape, k, rng)
        cells = planted.dense()
        small, large = self.norm.each(np.array([NOISE, 1.0]))
        if small <= 2 * NOISE**2 * large:
            return gaussian_noise(cells, rng), planted
        spoilt = spoilt_cells(shape, rng)
        cells[spoilt] += 2 * typical(cells) * rng.standard_normal(len(spoilt[0]))
        return cells, planted
