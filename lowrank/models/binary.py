"""Factors of 0s and 1s whose terms add up (Theorem 33)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.models.model import Model
from lowrank.models.random_factors import spoilt_cells, zero_one_factors
from lowrank.solvers.race import Race
from lowrank.solvers.starts import best_of, fibres
from lowrank.solvers.zero_one import ZeroOneSearch
from protocols.support.arguments import stream
from protocols.support.arrays import Floats, Shape, full_rank
from protocols.support.errors import InputError

MAX_TERMS = 2**12


@dataclass(frozen=True)
class Binary(Model):
    """The data may be any real matrix or tensor; the answer counts the terms that cover a cell."""

    name: ClassVar[str] = "binary"
    tiled: ClassVar[bool] = True

    def theorem(self, order: int, one_sided: bool) -> str:
        return "Theorem 33"

    def admits(self, answer: Factored) -> bool:
        return super().admits(answer) and all(np.isin(factor, (0, 1)).all() for factor in answer.factors)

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
        if k >= full_rank(problem.shape) and problem.values.max() <= 1.5:
            return fibres(1.0 * (problem.values > 0.5), self.boolean)
        if k > MAX_TERMS:
            raise InputError(f"the rank {k:,} is above the limit of {MAX_TERMS:,} for factors of 0s and 1s")
        if start is not None:
            usable = start.rank <= k and all(np.isin(factor, (0, 1)).all() for factor in start.factors)
            start = Factored(start.factors, self.boolean) if usable else None
        budget, patience = (1.2e11, 30 * k) if thorough else (min(k, 16) * 4e8, 4 + 2 * k)
        found = ZeroOneSearch(problem, self.boolean, rng).run(k, start, budget, patience, race or Race())
        return best_of(problem, self.norm, k, found, start)

    def fit_rows(self, problem: Problem, answer: Factored) -> Floats:
        """Exact for up to 12 terms; beyond that, a local search."""
        self.check(problem)
        search = ZeroOneSearch(problem, self.boolean, stream(0))
        return search.best_rows(answer.factors[1:])

    def parameters(self, shape: Shape, k: int) -> int:
        return 0

    def plant(self, shape: Shape, k: int, rng: Generator) -> tuple[Floats, Factored]:
        planted = zero_one_factors(shape, k, rng, self.boolean)
        cells, spoilt = planted.dense(), spoilt_cells(shape, rng)
        cells[spoilt] = np.abs(cells[spoilt] - 1)
        return cells, planted
