"""Real tensors of CP rank k, in the squared Frobenius norm (Theorems 3 and 27)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem, Values
from lowrank.models.model import Model
from lowrank.models.random_factors import gaussian_noise, signed_factors
from lowrank.solvers.alternating.search import AlternatingSearch
from lowrank.solvers.projection import project_modes, projected_rank
from lowrank.solvers.race import Race
from lowrank.solvers.starts import best_of, fibres
from protocols.support.arrays import Floats, Shape, full_rank

_CANCELLING = 10
"""Terms are suspect when their masses add up to this many times the mass of their sum."""


@dataclass(frozen=True)
class Tensor(Model):
    """No solver is exact here, and the infimum need not be attained."""

    name: ClassVar[str] = "real"
    search: ClassVar[type[AlternatingSearch] | None] = AlternatingSearch
    unconstrained: ClassVar[bool] = True

    def provable(self, eps: float) -> Model:
        return ProjectedTensor(eps=eps)

    def fit(
        self,
        problem: Problem,
        k: int,
        rng: Generator,
        start: Factored | None = None,
        thorough: bool = False,
        race: Race | None = None,
    ) -> Factored:
        if k >= full_rank(problem.shape):
            return fibres(problem.values)
        if not problem.scale:
            return Factored.zeros(problem.shape)
        return best_of(
            problem, self.norm, k, AlternatingSearch(problem, k, rng, thorough).run(start, race), start
        )

    def plant(self, shape: Shape, k: int, rng: Generator) -> tuple[Floats, Factored]:
        planted = signed_factors(shape, k, rng)
        return gaussian_noise(planted.dense(), rng), planted

    def warnings(self, problem: Problem, answer: Factored) -> list[str]:
        products = np.prod([factor.T @ factor for factor in answer.factors], axis=0)
        if products.trace() <= _CANCELLING * products.sum():
            return []
        return [
            "the terms are large and cancel each other: the infimum may not be attained, so they mean little"
        ]


@dataclass(frozen=True)
class ProjectedTensor(Tensor):
    """`approximate` is proved to come within eps of the mass of the best rank k, but uses more terms."""

    reliable: ClassVar[bool] = True

    eps: float = 0.1

    def approximate(self, values: Values, k: int, rng: Generator, start: Factored | None = None) -> Factored:
        """Given a start, this is the fit on one rectangle, which must keep to k terms."""
        if start is not None:
            return super().approximate(values, k, rng, start)
        return project_modes(values, k, self.eps)

    def terms(self, shape: Shape, k: int) -> int:
        return projected_rank(shape, k, self.eps)
