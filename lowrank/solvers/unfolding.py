"""A factorization seen from one axis: with the other factors fixed, each index has its own regression."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lowrank.data.problem import Problem, Values
from protocols.arrays import Floats
from protocols.masks.explicit import FullMask


def unfold(cells: NDArray[Any], axis: int) -> NDArray[Any]:
    """The matrix with one row for each index of `axis`."""
    return np.moveaxis(cells, axis, 0).reshape(cells.shape[axis], -1)


def khatri_rao(factors: Sequence[Floats]) -> Floats:
    """One column a term: the flattened outer product of its vectors."""
    product = factors[0]
    for factor in factors[1:]:
        product = (product[:, None] * factor).reshape(len(product) * len(factor), -1)
    return product


def without(factors: Sequence[Floats], axis: int) -> list[Floats]:
    return [*factors[:axis], *factors[axis + 1 :]]


def contract(values: Values, factors: Sequence[Floats], axis: int) -> Floats:
    """`unfold(values, axis) @ khatri_rao(the other factors)`, without copying the values."""
    if len(factors) == 2:
        return np.asarray((values.T if axis else values) @ factors[1 - axis])
    rank, side = factors[0].shape[1], values.shape[axis]
    if axis == len(factors) - 1:
        return np.asarray((khatri_rao(factors[:-1]).T @ values.reshape(-1, side)).T)
    after = khatri_rao(factors[axis + 1 :])
    partial = (values.reshape(-1, len(after)) @ after).reshape(-1, side, rank)
    return np.asarray(np.einsum("bik,bk->ik", partial, khatri_rao([np.ones((1, rank)), *factors[:axis]])))


def pairs(factor: Floats) -> Floats:
    """For each row, the products of two of its entries, as the upper triangle lists them."""
    first, second = np.triu_indices(factor.shape[1])
    return factor[:, first] * factor[:, second]


def symmetric(packed: Floats) -> Floats:
    """Rows of `pairs`, summed or not, as a stack of symmetric matrices."""
    rank = math.isqrt(2 * packed.shape[1])
    place = np.zeros((rank, rank), dtype=np.int64)
    place[np.triu_indices(rank)] = np.arange(packed.shape[1])
    return packed[:, np.maximum(place, place.T)]


def solve_rows(grams: Floats, targets: Floats, current: Floats) -> Floats:
    """Solve `gram @ row = target` for each row.

    A direction that the cells barely determine, beside the best determined one of any row, stays as in
    `current`: following it would fit one cell by making the hidden ones enormous.
    """
    size = float(np.einsum("ikk->ik", grams).max()) or 1.0
    damped = grams / size + 1e-12 * np.eye(grams.shape[1])
    slope = (targets - apply_grams(grams, current)) / size
    if len(grams) == 1:
        return current + np.linalg.solve(damped[0], slope.T).T
    return current + np.linalg.solve(damped, slope[..., None])[..., 0]


def apply_grams(grams: Floats, rows: Floats) -> Floats:
    """Each row times its Gram matrix, or times the only one."""
    return np.asarray(rows @ grams[0] if len(grams) == 1 else np.einsum("ikl,il->ik", grams, rows))


class NormalEquations:
    """The masked least-squares problem of each index, built by the cheapest route that the mask allows."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        shape, mask = problem.shape, problem.mask
        self._full = isinstance(mask, FullMask)
        self._hidden = self._weights = None
        if len(shape) > 2 and not self._full:
            if 16 * mask.observed >= 15 * math.prod(shape):
                self._hidden = mask.hidden_cells()
            else:
                self._weights = mask.dense().astype(np.float64)

    def __call__(self, factors: Sequence[Floats], axis: int) -> tuple[Floats, Floats]:
        """A Gram matrix for each index (one for all, if no cell is hidden), and the right-hand sides."""
        return self._grams(factors, axis), contract(self.problem.values, factors, axis)

    def _grams(self, factors: Sequence[Floats], axis: int) -> Floats:
        whole: Floats = np.prod([factor.T @ factor for factor in without(factors, axis)], axis=0)[None]
        if self._full:
            return whole
        if self._weights is not None:
            return symmetric(contract(self._weights, [pairs(factor) for factor in factors], axis))
        if self._hidden is None:
            return symmetric(self.problem.mask.times(pairs(factors[1 - axis]), transposed=axis == 1))
        rows = without([factor[index] for factor, index in zip(factors, self._hidden, strict=True)], axis)
        products = pairs(np.prod(rows, axis=0)).T
        lost = [np.bincount(self._hidden[axis], product, len(factors[axis])) for product in products]
        return whole - symmetric(np.stack(lost, axis=1))
