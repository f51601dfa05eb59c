"""A matrix or a tensor, and its factors, seen from one axis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lowrank.data.problem import Values
from lowrank.data.products import Operator
from protocols.support.arrays import Floats


def unfold(cells: NDArray[Any], axis: int) -> NDArray[Any]:
    """The matrix with one row for each index of `axis`."""
    return np.moveaxis(cells, axis, 0).reshape(cells.shape[axis], -1)


def khatri_rao(factors: Sequence[Floats]) -> Floats:
    """One column a term: the flattened outer product of its vectors."""
    product = factors[0]
    for factor in factors[1:]:
        product = (product[:, None] * factor).reshape(len(product) * len(factor), -1)
    return product


def without(factors: Sequence[NDArray[Any]], axis: int) -> list[NDArray[Any]]:
    return [*factors[:axis], *factors[axis + 1 :]]


def contract(values: Values, others: Sequence[Floats], axis: int) -> Floats:
    """`unfold(values, axis) @ khatri_rao(others)`, without copying the values."""
    if len(others) == 1:
        rows = values.T if axis else values
        # Sharing a sparse transpose among threads would take a sorted copy of it.
        return np.asarray(
            Operator(rows).times(others[0]) if isinstance(rows, np.ndarray) else rows @ others[0]
        )
    rank, side = others[0].shape[1], values.shape[axis]
    if axis == len(others):
        return np.asarray((khatri_rao(others).T @ values.reshape(-1, side)).T)
    after = khatri_rao(others[axis:])
    partial = (values.reshape(-1, len(after)) @ after).reshape(-1, side, rank)
    return np.asarray(np.einsum("bik,bk->ik", partial, khatri_rao([np.ones((1, rank)), *others[:axis]])))
