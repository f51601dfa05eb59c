"""The theorem on multipliers, and the errors that it gives one. The theorem is ours, and not the paper's.

Notation
    That of `lowrank/proof/theorem.py`, for real matrices, with |X| the sum of the squares of the cells of X.
    A *multiplier* is a random real matrix M of rank at most t. It has one value for each coin, and E is the
    mean over the coins, cell by cell.

Theorem
    Let eps1 >= 0, and suppose that

        on each observed cell    E M^2 <= 1    and    (1 - E M)^2 <= eps1 (1 - E M^2),
        on each hidden cell      E M^2 <= eps2.

    Then for all data and every witness H of rank at most k, the heuristic L of rank k t has

        cost(L) <= cost(H) + eps1 mass + eps2 |H o (1 - W)|.

Proof
    M o H has rank at most k t, and L is the best approximation of Z of that rank. So for each coin
    cost(L) <= |Z - L| <= |Z - M o H|, and the same holds for the mean over the coins, which is a sum over the
    cells. In a hidden cell Z is 0, so a witness with the entry h there adds h^2 E M^2 <= eps2 h^2. An
    observed cell with the data a adds E (a - M h)^2, and is allowed (a - h)^2 + eps1 a^2. What is left over,

        eps1 a^2 - 2 (1 - E M) a h + (1 - E M^2) h^2,

    is a quadratic form in a and h. The two conditions say that it is never negative.

A protocol's table of outputs is a multiplier with M^2 = M, and gives Theorems 1 and 2 of the paper.

Exact zeros
    Where nothing limits the witness, eps2 must be 0, so M must be exactly 0 on the hidden cells. A product of
    floats is only nearly 0 there. `errors_with_exact_zeros` therefore speaks of a nearby multiplier that is.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from protocols.support.arrays import Bools, Floats

_ROUNDING = float(np.finfo(np.float64).eps)


@dataclass(frozen=True, eq=False)
class Multiplier:
    """Coin c has the probability `probabilities[c]`, and gives the matrix `left[c] @ right[c]`."""

    left: Floats
    """Coins x rows x t."""
    right: Floats
    """Coins x t x columns."""
    probabilities: Floats

    def transposed(self) -> Multiplier:
        """The multiplier of the transposed mask."""
        return Multiplier(self.right.swapaxes(1, 2), self.left.swapaxes(1, 2), self.probabilities)

    def padded_to(self, rank: int) -> Multiplier:
        """The same matrices, written with factors of a higher rank whose further terms are 0."""
        unchanged, further = (0, 0), (0, rank - self.left.shape[2])
        left = np.pad(self.left, (unchanged, unchanged, further))
        right = np.pad(self.right, (unchanged, further, unchanged))
        return Multiplier(left, right, self.probabilities)

    def mean(self, tables: Floats) -> Floats:
        """E of a table for each coin."""
        return np.tensordot(self.probabilities / self.probabilities.sum(), tables, axes=1)


class ProvedErrors(NamedTuple):
    """Numbers for which the theorem's conditions hold. `eps1` is infinite if there are none."""

    eps1: float
    eps2: float


def errors(multiplier: Multiplier, observed: Bools) -> ProvedErrors:
    """The errors of the multiplier as it stands, rounded up."""
    return _errors_within(multiplier, observed, _rounding_of_product(multiplier))


def errors_with_exact_zeros(multiplier: Multiplier, observed: Bools) -> ProvedErrors:
    """The errors of a nearby multiplier of the same rank that is exactly 0 on the hidden cells.

    That one is made by changing the rows of the left factor, or else the columns of the right factor.
    """
    eps1 = math.inf
    for one, cells in ((multiplier, observed), (multiplier.transposed(), observed.T)):
        distance = _rounding_of_product(one) + _moved_by_projection(one, cells)
        eps1 = min(eps1, _errors_within(one, cells, distance).eps1)
    return ProvedErrors(eps1, 0.0)


def _errors_within(multiplier: Multiplier, observed: Bools, distance: Floats) -> ProvedErrors:
    """Errors that hold for every matrix within `distance` of the computed one, in each cell and coin."""
    values = multiplier.left @ multiplier.right
    largest = np.abs(values) + distance
    of_a_mean = 4 * (len(values) + 4) * _ROUNDING  # the relative error of a mean over the coins
    second = multiplier.mean(largest**2) * (1 + of_a_mean)  # at least E M^2
    gap = np.abs(1 - multiplier.mean(values))
    gap += multiplier.mean(distance) + of_a_mean * multiplier.mean(largest)  # at least |1 - E M|
    eps2 = float(second[~observed].max(initial=0))
    if not (second[observed] < 1).all():
        return ProvedErrors(math.inf, eps2)
    eps1 = float((gap[observed] ** 2 / (1 - second[observed])).max(initial=0))
    return ProvedErrors(eps1 * (1 + of_a_mean), eps2)


def _rounding_of_product(multiplier: Multiplier) -> Floats:
    """How far each computed entry can be from the exact product of the factors."""
    rank: int = multiplier.left.shape[2]
    sizes: Floats = np.abs(multiplier.left) @ np.abs(multiplier.right)
    return sizes * ((rank + 2) * _ROUNDING)


def _moved_by_projection(multiplier: Multiplier, observed: Bools) -> Floats:
    """How far each entry moves when the hidden entries are made exactly 0.

    Let u be a row of the left factor, and B the columns of the right factor at that row's hidden cells. Take
    from u its projection on the span of B. That projection is no longer than u, and no longer than r / sigma,
    where r is the length of the row's hidden entries u B, and sigma is the least singular value of B. An
    entry moves by at most the length of the projection times the length of its column of the right factor.
    """
    left, right = multiplier.left, multiplier.right
    at_most = np.abs(left @ right) + _rounding_of_product(multiplier)
    removed = np.zeros(left.shape[:2])
    for row in np.flatnonzero(~observed.all(axis=1)):
        hidden = right[:, :, ~observed[row]]
        singular = np.linalg.svd(hidden, compute_uv=False)
        # A backward stable SVD is exact for a matrix within a few rounding units of this one.
        sigma = singular[:, -1] - 8 * sum(hidden.shape[1:]) * _ROUNDING * singular[:, 0]
        r = _length(at_most[:, row, ~observed[row]], axis=1)
        by_sigma = np.divide(r, sigma, out=np.where(r > 0, np.inf, 0), where=sigma > 0)
        removed[:, row] = np.minimum(by_sigma, _length(left[:, row], axis=1))
    return removed[:, :, None] * _length(right, axis=1)[:, None, :]


def _length(vectors: Floats, axis: int) -> Floats:
    """Euclidean lengths, rounded up. No square is formed, so a tiny entry cannot underflow to 0."""
    lengths = np.hypot.reduce(vectors, axis=axis, initial=0)
    return np.asarray(lengths * (1 + 2 * (vectors.shape[axis] + 2) * _ROUNDING))
