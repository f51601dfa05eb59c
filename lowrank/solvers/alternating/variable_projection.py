"""A real matrix's masked cost as a function of one factor, with the other factor solved for exactly.

This is variable projection, the known cure for masks on which alternating sweeps stall (Hong and Fitzgibbon,
ICCV 2015). The matrix is turned so that it is tall. The unknown is its short factor, kept orthonormal, and
each row of the data is regressed on that. Rows with one *pattern* of observed cells share their equations.

A *pull* adds that multiple of the squares of all the fit's cells, hidden ones included, to the cost. A large
pull leads to the subspace of the heuristic, and a small one only keeps the hidden cells from running off.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from lowrank.data.problem import Problem, dense
from lowrank.solvers.alternating.equations import pairs, symmetric, triangle
from lowrank.solvers.alternating.newton import Iterate
from lowrank.solvers.alternating.search import CALL, Point
from protocols.support.arrays import Bools, Floats, Ints

RIDGE = 1e-13
"""Makes each row's normal equations solvable. An orthonormal factor keeps their eigenvalues in [0, 1]."""

_BATCH_CELLS = 2**17
_LEAST_BATCH = 24


class _Batch(NamedTuple):
    """Consecutive patterns, and the columns that any of them observes. Under a band those are few."""

    patterns: slice
    columns: Ints


def least_step_work(shape: Sequence[int], k: int) -> float:
    """The operations of one step that do not depend on the mask: the residuals, and the dense system."""
    unknowns = min(shape) * k
    return 8 * CALL + 120 * shape[0] * shape[1] + unknowns**2 * (250 + unknowns / 3)


class VariableProjection:
    """The unknowns of an `Iterate` are the short factor, as k rows."""

    def __init__(self, problem: Problem, k: int) -> None:
        self.k, self.tall = k, problem.shape[0] >= problem.shape[1]
        values, observed = dense(problem.values), problem.mask.dense()
        if not self.tall:
            values, observed = values.T, observed.T
        packed = np.ascontiguousarray(np.packbits(observed, axis=1))
        keys = packed.view(f"V{packed.shape[1]}")[:, 0]
        _, examples, self._pattern_of = np.unique(keys, return_index=True, return_inverse=True)
        self._patterns = observed[examples]
        self._values, self._observed = np.ascontiguousarray(values), np.ascontiguousarray(observed)
        self._batches = _batches(self._patterns)

    @cached_property
    def step_work(self) -> float:
        """About how many operations one Newton step takes."""
        work = least_step_work(self._values.shape, self.k) + len(self._patterns) * 3000 * self.k
        for patterns, columns in self._batches:
            count = patterns.stop - patterns.start
            work += CALL + len(columns) ** 2 * (count * (30 + self.k**2) + 50 * self.k**2)
        return work

    def unknowns(self, point: Point) -> Floats:
        """The short factor of a point. A start has only its left factor, from which the right one follows."""
        left, right = point.factors
        if not self.tall:
            return left.T
        return (right if right.any() else self._values.T @ left).T

    def point(self, iterate: Iterate) -> Point:
        """The iterate as a left and a right factor of the matrix as it was given."""
        return iterate.point if self.tall else Point(iterate.point.factors[::-1], iterate.point.cost)

    def evaluate(self, unknowns: Floats, pull: float = 0.0) -> Iterate:
        """The best long factor for this short one, and their cost."""
        short = np.linalg.qr(unknowns.T)[0].astype(np.float64, copy=False)
        grams = symmetric(self._patterns @ pairs(short)) + (pull + RIDGE) * np.eye(self.k)
        whiteners = np.linalg.inv(np.linalg.cholesky(grams)).astype(np.float64, copy=False)
        each = whiteners[self._pattern_of]
        long, residual = np.zeros((len(self._values), self.k)), self._values
        for _ in range(1 if pull else 2):  # The second round removes the bias of RIDGE.
            long += np.einsum("iab,ia->ib", each, np.einsum("iab,ib->ia", each, residual @ short))
            residual = long @ short.T
            residual *= self._observed
            np.subtract(self._values, residual, out=residual)
        cost = float(np.vdot(residual, residual)) + pull * float(np.vdot(long, long))

        @cache
        def linearized() -> tuple[Floats, Floats, float]:
            slope = long.T @ residual
            slope -= (slope @ short) @ short.T
            unit = float(np.median(np.einsum("ij,ij->i", long, long))) + cost / len(long)
            return self._curvature(long, short, whiteners, pull), slope, unit

        return Iterate(Point((long, short), cost), short.T, linearized)

    def _curvature(self, long: Floats, short: Floats, whiteners: Floats, pull: float) -> Floats:
        """Kaufman's Gauss-Newton matrix, with the k x k products of the long factor packed as `pairs`.

        Each pattern adds (the projector away from its part of the short factor) x (the sum of its rows'
        products). A step within the span of the short factor changes nothing, so a last term forbids it.
        """
        length, k = short.shape
        summed = [np.bincount(self._pattern_of, product) for product in pairs(long).T]
        products = np.array(summed, dtype=np.float64).T
        total = products.sum(axis=0)
        blocks = (short @ short.T)[:, :, None] * total
        blocks[np.arange(length), np.arange(length)] += self._patterns.T @ products + pull * total
        for patterns, columns in self._batches:
            bases = (whiteners[patterns] @ short[columns].T) * self._patterns[patterns, None, columns]
            cells = slice(None) if len(columns) == length else (columns[:, None], columns)
            blocks[cells] -= _summed_projectors(bases, products[patterns])
        unpacked = np.ascontiguousarray(blocks.transpose(2, 0, 1))[triangle(k)[2]]
        return unpacked.transpose(0, 2, 1, 3).reshape(length * k, length * k)


def _summed_projectors(bases: Floats, weights: Floats) -> Floats:
    """For each column of weights, the weighted sum of `basis.T @ basis`: an array length x length x sums."""
    count, k, length = bases.shape
    if k <= 2:  # With so few terms, one larger product is faster than writing out each projector.
        weighted = (bases[..., None] * weights[:, None, None, :]).reshape(count * k, -1)
        sums = bases.reshape(count * k, length).T @ weighted
    else:
        sums = (np.ascontiguousarray(bases.mT) @ bases).reshape(count, -1).T @ weights
    return np.asarray(sums).reshape(length, length, weights.shape[1])


def _batches(patterns: Bools) -> list[_Batch]:
    """Cut the sorted patterns into runs whose projectors fit in the processor's cache."""
    batches, begin = [], 0
    while begin < len(patterns):
        ahead = patterns[begin : begin + 1024]
        widths = np.logical_or.accumulate(ahead).sum(axis=1)
        fitting = int(np.count_nonzero(np.arange(1, len(ahead) + 1) * widths**2 <= _BATCH_CELLS))
        end = min(len(patterns), begin + max(fitting, _LEAST_BATCH))
        batches.append(_Batch(slice(begin, end), np.flatnonzero(patterns[begin:end].any(axis=0))))
        begin = end
    return batches
