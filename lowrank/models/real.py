"""Real matrices in the Frobenius norm: the setting of Theorems 1 and 2."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem, Values
from lowrank.models.model import Model
from lowrank.models.random_factors import signed_factors
from lowrank.solvers.alternating.real_matrices import MatrixSearch
from lowrank.solvers.alternating.search import AlternatingSearch
from lowrank.solvers.race import Race
from lowrank.solvers.starts import best_of, random_factors
from lowrank.solvers.svd import truncated_svd
from protocols.limits import MAX_DENSE_CELLS
from protocols.support.arguments import stream
from protocols.support.arrays import Floats, Shape

MAX_EQUATION_CELLS = 2**25
_NOISE = 0.1
"""The planted noise's standard deviation, as a share of the signal's."""


@dataclass(frozen=True)
class Real(Model):
    """Any real factors. With no mask, the SVD solves the problem and its spectrum bounds the error."""

    name: ClassVar[str] = "real"
    unconstrained: ClassVar[bool] = True
    spectral: ClassVar[bool] = True
    reliable: ClassVar[bool] = True
    search: ClassVar[type[AlternatingSearch] | None] = AlternatingSearch
    takes_sparse: ClassVar[bool] = True

    def theorem(self, order: int, one_sided: bool) -> str:
        return "Theorem 1" if one_sided else "Theorem 2"

    def fit(
        self,
        problem: Problem,
        k: int,
        rng: Generator,
        start: Factored | None = None,
        thorough: bool = False,
        race: Race | None = None,
    ) -> Factored:
        cells = math.prod(problem.shape)
        if k >= min(problem.shape) or problem.mask.observed == cells or not problem.scale:
            return truncated_svd(problem.values, k, rng, start)
        start = start if start is not None and 0 < start.rank <= k else None
        if max(problem.shape) * k * k > max(MAX_EQUATION_CELLS, 4 * cells) and cells <= MAX_DENSE_CELLS:
            found = _impute(problem.densified(), k, rng, start, 40 if thorough else 6, race or Race())
        else:
            found = MatrixSearch(problem, k, rng, thorough).run(start, race)
        return best_of(problem, self.norm, k, found, start) if start else found

    def graded(self, problem: Problem, k: int) -> Model:
        """Term j bears s_1 / s_j times the ridge, where s holds the singular values of Z.

        One ridge for all would have to bias the strong terms to tame the weak, which are mostly noise.
        """
        singular = np.linalg.norm(truncated_svd(problem.values, k, stream(0)).left, axis=0)
        return replace(self, grades=1 / np.maximum(singular / (singular.max() or 1), 1e-8))

    def approximate(self, values: Values, k: int, rng: Generator, start: Factored | None = None) -> Factored:
        return truncated_svd(values, k, rng, start)

    def plant(self, shape: Shape, k: int, rng: Generator) -> tuple[Floats, Factored]:
        planted = signed_factors(shape, k, rng)
        data = planted.dense()
        data += rng.normal(scale=_NOISE * math.sqrt(k), size=shape)
        return data, planted


def _impute(
    problem: Problem, k: int, rng: Generator, start: Factored | None, rounds: int, race: Race
) -> Factored:
    """Fill the hidden cells from the answer, and refit: for a k at which k x k systems outgrow the data.

    The first start is the given one or the heuristic. Random ones follow only if the race asks for them.
    """
    best = answer = start or truncated_svd(problem.values, k, rng)
    race.rounding = 1e-14 * problem.mass()
    while True:
        cost = problem.cost(answer)
        for _ in range(rounds):
            filled = np.where(problem.mask.dense(), problem.values, answer.dense())
            answer = truncated_svd(filled, k, rng, answer)
            before, cost = cost, problem.cost(answer)
            if before - cost <= 1e-6 * cost:
                break
        if cost < min(race.costs, default=math.inf):
            best = answer
        race.costs.append(cost)
        if race.is_over(satisfied=True):
            return best
        answer = Factored(tuple(random_factors(problem, k, rng)))
