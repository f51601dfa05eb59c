"""Instances whose answer is known."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lowrank.data.factored import Factored, factors_in_order
from lowrank.data.problem import Problem
from lowrank.data.table import as_table
from lowrank.models import choose_model
from lowrank.models.model import Model
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import (
    Seed,
    check_count,
    check_dense,
    check_kind,
    check_seed,
    check_shape,
    stream,
)
from protocols.support.arrays import Floats, Shape, frozen, show_shape
from protocols.support.errors import InputError
from protocols.support.labels import Labels


@dataclass(frozen=True, eq=False)
class Planted(Pictured):
    """Data together with a low-rank matrix or tensor that fits it well.

    `verify` and `fit` take it in place of data, and `verify` starts its witness from the factors.

    Parameters
    ----------
    data : array_like
        The matrix or tensor.
    factors : Factored
        The witness, of the same shape.
    model : str, default "real"
        The model in which the factors are an answer.

    Raises
    ------
    InputError
        If `factors` is not a `Factored` of the data's shape.

    Examples
    --------
    >>> Planted([[1, 1], [1, 2]], Factored(([[1], [1]], [[1], [1]]))).suits("real", k=1)
    True
    """

    data: Floats
    factors: Factored
    model: str = "real"
    labels: Labels = field(default=(), init=False, repr=False)
    """The labels of the data's axes, if it came with any."""

    def __post_init__(self) -> None:
        if not isinstance(self.data, np.ndarray):
            table = as_table(self.data)
            vars(self).update(data=table.values, labels=table.labels)
        own = check_kind("factors", self.factors, Factored).labels
        vars(self).update(factors=factors_in_order(self.factors, own, self.labels, "the factors"))
        if self.factors.shape != self.data.shape:
            ours, theirs = show_shape(self.factors.shape), show_shape(self.data.shape)
            raise InputError(f"the factors are {ours}, but the data is {theirs}")

    def suits(self, model: str, k: int) -> bool:
        """Say whether the factors may serve as a witness.

        Parameters
        ----------
        model : str
            The name of a model.
        k : int
            The rank to compete with.

        Returns
        -------
        bool
            Whether they are an answer in that model, with at most k terms.
        """
        return model == self.model and self.factors.rank <= k


def plant(
    shape: Shape, k: int, *, model: str = "real", norm: str | Callable[[Any], Any] = "fro", seed: Seed = 0
) -> Planted:
    """Draw rank-k factors of a model's kind, and add noise of the kind that the norm forgives.

    Parameters
    ----------
    shape : tuple of int
        The shape of the matrix or tensor.
    k : int
        The rank of the factors.
    model : str, default "real"
        ``real``, ``nonnegative``, ``binary`` or ``boolean``.
    norm : str or callable, default "fro"
        The norm in which the data will be judged, as `verify` takes it.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the data.

    Returns
    -------
    Planted
        The data and its factors.

    Raises
    ------
    InputError
        If the model or the norm is unknown, they do not go together, or the data would be too large to hold.

    Examples
    --------
    >>> plant((20, 30), k=2).data.shape
    (20, 30)
    """
    rng = checked_sizes(shape, k, stream(check_seed(seed), "planted"))
    data, factors = model_for(shape, model, norm).plant(tuple(shape), k, rng)
    return Planted(frozen(data), factors, model)


def checked_sizes(shape: Shape, k: int = 1, rng: Seed = 0) -> np.random.Generator:
    """Refuse an instance that is malformed or too large, and give the generator to draw it from."""
    check_shape(shape)
    check_dense(shape, "planted data")
    check_dense((max(shape), check_count("k", k)), "a planted factor")
    return rng if isinstance(rng, np.random.Generator) else stream(check_seed(rng))


def model_for(shape: Shape, model: str, norm: str | Callable[[Any], Any]) -> Model:
    """The model of that name, for data that is yet to be made."""
    return choose_model(model, norm, Problem.unmasked(np.ones((1,) * len(shape))))
