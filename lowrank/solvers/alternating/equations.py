"""With all factors but one fixed, each index of its axis has its own regression. These are its equations.

Index i solves (sum of W_ij v_j v_j') u = sum of Z_ij v_j. The k x k Gram matrices on the left are kept as an
array of shape (indices, k, k), with a single matrix for all the indices if no cell is hidden.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import TypeAlias

import numpy as np

from lowrank.data.problem import Problem
from lowrank.data.products import Trimmed
from lowrank.solvers.unfolding import contract, without
from protocols.masks.mask import Mask
from protocols.support.arguments import check_dense
from protocols.support.arrays import Floats, Ints

Ridge: TypeAlias = float | Floats
"""The weight on the factors' squares: one for all the terms, or one for each."""

_SLAB_CELLS = 2**16
_TRIMMED_CELLS = 2**18


@cache
def triangle(k: int) -> tuple[Ints, Ints, Ints]:
    """The rows and columns of a k x k upper triangle, and the place in that list of each of the k^2 cells."""
    first, second = np.triu_indices(k)
    place = np.empty((k, k), dtype=np.int64)
    place[first, second] = place[second, first] = np.arange(len(first))
    return first, second, place


def pairs(factor: Floats) -> Floats:
    """For each row, the products of two of its entries, as the upper triangle lists them."""
    first, second, _ = triangle(factor.shape[1])
    return factor.take(first, axis=1) * factor.take(second, axis=1)


def symmetric(packed: Floats) -> Floats:
    """Rows of `pairs`, summed or not, as a stack of symmetric matrices."""
    return packed.T[triangle(math.isqrt(2 * packed.shape[1]))[2]].T


def apply_grams(grams: Floats, rows: Floats) -> Floats:
    """Each row times its Gram matrix."""
    return np.asarray(rows @ grams[0] if len(grams) == 1 else np.einsum("ikl,il->ik", grams, rows))


class NormalEquations:
    """Builds the equations by the cheapest route that the mask allows."""

    def __init__(self, problem: Problem) -> None:
        self.values, self.mask = problem.values, problem.mask
        cells, is_matrix = math.prod(problem.shape), len(problem.shape) == 2
        self._full = self.mask.observed == cells
        self._hidden = self._weights = None
        if not self._full and not (is_matrix and type(self.mask).times is not Mask.times):
            if not is_matrix and 16 * self.mask.observed >= 15 * cells:
                self._hidden = self.mask.hidden_cells()
            else:
                self._weights = self.mask.dense().astype(np.float64)
        self._trimmed: dict[int, Trimmed] = {}
        if is_matrix and not problem.sparse and cells >= _TRIMMED_CELLS and self.mask.observed < 0.7 * cells:
            support = self.mask.dense()
            both = Trimmed(self.values, support), Trimmed(self.values.T, support.T)
            self._trimmed = {axis: trimmed for axis, trimmed in enumerate(both) if trimmed.share < 0.8}

    def __call__(self, others: Sequence[Floats], axis: int) -> tuple[Floats, Floats]:
        """The Gram matrices and the right-hand sides of an axis, given the factors of the other axes."""
        return self.grams(others, axis), self.targets(others, axis)

    def targets(self, others: Sequence[Floats], axis: int) -> Floats:
        if axis in self._trimmed:
            return np.asarray(self._trimmed[axis].times(others[0]))
        return contract(self.values, others, axis)

    def grams(self, others: Sequence[Floats], axis: int) -> Floats:
        if not self._full:
            check_dense((self.mask.shape[axis], *others[0].shape[1:] * 2), "the normal equations")
        if self._weights is not None:
            return symmetric(contract(self._weights, [pairs(factor) for factor in others], axis))
        if self._hidden is None and not self._full:
            return symmetric(self.mask.times(pairs(others[0]), transposed=axis == 1))
        whole: Floats = np.prod([factor.T @ factor for factor in others], axis=0)[None]
        if self._hidden is None:
            return whole
        rows = [factor[index] for factor, index in zip(others, without(self._hidden, axis), strict=True)]
        products = pairs(np.prod(rows, axis=0)).T
        lost = [np.bincount(self._hidden[axis], product, self.mask.shape[axis]) for product in products]
        return whole - symmetric(np.stack(lost, axis=1))


def damping(grams: Floats) -> float:
    """A ridge that holds back only the directions which the cells barely determine.

    Following those would fit one cell by making the hidden ones enormous.
    """
    return 1e-12 * (float(np.einsum("ikk->ik", grams).max()) or 1.0)


def solve_each(grams: Floats, targets: Floats, ridge: Ridge) -> Floats:
    """Solve (gram + diag(ridge)) u = target for each index."""
    count, k = targets.shape
    ridge = ridge * np.ones(k)
    if len(grams) == 1:
        return np.asarray(np.linalg.solve(grams[0] + np.diag(ridge), targets.T).T, np.float64)
    solutions = np.empty((count, k))
    step = max(1, _SLAB_CELLS // k**2)
    for rows in (slice(start, start + step) for start in range(0, count, step)):
        if k <= 8 and count >= 32 * k:
            solutions[rows] = _eliminate(grams[rows].T.copy(), targets[rows].T.copy(), ridge).T
        else:
            solutions[rows] = np.linalg.solve(grams[rows] + np.diag(ridge), targets[rows, :, None])[..., 0]
    return solutions


def _eliminate(grams: Floats, targets: Floats, ridge: Floats) -> Floats:
    """Gaussian elimination in place, with the systems along the last axis.

    For a small k this is several times faster than one LAPACK call a system.
    """
    for term in range(len(targets)):
        pivot = np.maximum(grams[term, term], 0) + ridge[term]
        later = slice(term + 1, None)
        grams[term, later] /= pivot
        targets[term] /= pivot
        grams[later, later] -= grams[later, term, None] * grams[term, later]
        targets[later] -= grams[later, term] * targets[term]
    for term in range(len(targets) - 1, 0, -1):
        targets[:term] -= grams[:term, term] * targets[term]
    return targets
