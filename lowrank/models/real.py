"""Real matrices in the Frobenius norm: the setting of Theorems 1 and 2."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem, Values
from lowrank.models.model import Model
from lowrank.models.random_factors import signed_factors
from lowrank.solvers.alternating import masked_fit
from lowrank.solvers.svd import tail_floor, truncated_svd
from protocols.arrays import Floats, Shape

_NOISE = 0.1
"""The planted noise's standard deviation, as a share of the signal's."""


@dataclass(frozen=True)
class Real(Model):
    """Any real factors. With no mask, the SVD solves the problem and its spectrum gives the floor."""

    name: ClassVar[str] = "real"
    reliable: ClassVar[bool] = True
    takes_sparse: ClassVar[bool] = True

    def fit(
        self, problem: Problem, k: int, rng: Generator, start: Factored | None = None, thorough: bool = False
    ) -> Factored:
        return masked_fit(problem, k, rng, start, thorough)

    def approximate(self, values: Values, k: int, rng: Generator, start: Factored | None = None) -> Factored:
        return truncated_svd(values, k, rng, start)

    def floor(self, values: Values, k: int) -> float:
        return tail_floor(values, k)

    def plant(self, shape: Shape, k: int, rng: Generator) -> tuple[Floats, Factored]:
        planted = signed_factors(shape, k, rng)
        data = planted.dense()
        data += rng.normal(scale=_NOISE * math.sqrt(k), size=shape)
        return data, planted
