"""Instances whose answer is known."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.models import choose_model
from protocols.arrays import Floats, Shape, frozen
from protocols.canvas.pictured import Pictured
from protocols.limits import check_count, check_dense, check_seed, check_shape


@dataclass(frozen=True, eq=False)
class Planted(Pictured):
    """`data` is `factors` with a little noise. `verify` takes it in place of data."""

    data: Floats
    factors: Factored
    model: str = "real"

    def suits(self, model: str, k: int) -> bool:
        """Whether the factors are an answer in that model, and so may serve as its witness."""
        return model == self.model and self.factors.rank <= k


def plant(
    shape: Shape, k: int, *, model: str = "real", norm: str | Callable[[Any], Any] = "fro", seed: int = 0
) -> Planted:
    """Rank-k factors of the model's kind, with noise of the kind that the norm forgives.

    >>> plant((20, 30), k=2).data.shape
    (20, 30)
    """
    check_shape(shape)
    check_count("k", k)
    seed = check_seed(seed)
    check_dense(shape, "planted data")
    check_dense((max(shape), k), "a planted factor")
    kind = choose_model(model, norm, Problem.unmasked(np.ones((1,) * len(shape))))
    data, factors = kind.plant(tuple(shape), k, np.random.default_rng([seed, *b"planted"]))
    return Planted(frozen(data), factors, model)
