"""Low rank plus diagonal, and factor analysis, within 1 + eps of the optimum (Theorems 45 and 47)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from lowrank.checks.tolerance import Rounding
from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.data.norms import FROBENIUS
from lowrank.data.problem import Problem
from lowrank.data.table import as_table
from lowrank.lower_bounds import lower_bound
from lowrank.models.real import Real
from lowrank.recursion.rationals import as_square_table
from lowrank.recursion.span import Span, best_diagonal, span_width, split_cost, truncate
from lowrank.solvers.svd import tail_lower_bound
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import Seed, check_eps, check_rank, check_seed, stream
from protocols.support.arrays import Floats, frozen
from protocols.support.errors import InputError
from protocols.support.threads import one_thread

MAX_APPROXIMATE_SIDE = 256
MAX_APPROXIMATE_RANK = 8
_RESTARTS = 4


@dataclass(frozen=True, eq=False)
class ApproximateDecomposition(Pictured):
    """A matrix of low rank and a diagonal, whose sum is near the data.

    Attributes
    ----------
    low_rank : Factored
        The matrix L.
    diagonal : numpy.ndarray
        The cells of the diagonal D.
    cost : float
        The squared Frobenius norm of A - L - D.
    opt_lower : float
        A proved lower bound on the least possible cost.
    proved : bool
        Whether the cost is within 1 + eps of that bound, and so of the optimum.
    opened : int
        The number of cells of D that the last merge solved for.

    Examples
    --------
    >>> A = [[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]]
    >>> round(decompose(A, 1).cost, 9)
    0.0
    """

    low_rank: Factored
    diagonal: Floats
    cost: float
    opt_lower: float
    proved: bool
    opened: int


def as_square(data: Any, psd: bool) -> Floats:
    """Finite square values. Without `psd` the diagonal is hidden, and comes back as zeros."""
    table = as_square_table(data, MAX_APPROXIMATE_SIDE, "approximate")
    values: Floats = as_problem(table, np.ones(table.values.shape) if psd else "diagonal").values
    if psd and np.abs(values - values.T).max() > 1e-9 * np.abs(values).max():
        i, j = divmod(int(np.abs(values - values.T).argmax()), len(values))
        raise InputError(f"factor analysis needs a symmetric matrix, but cells {i, j} and {j, i} differ")
    return (values + values.T) / 2 if psd else values


def zero_cost(values: Floats, psd: bool) -> float:
    """The cost of answering L = 0."""
    return split_cost(values, Factored.zeros(values.shape), psd)


def rounding_of(values: Floats) -> Rounding:
    """The allowance for rounding, which stands for the theorems' additive 1 / 2^poly(n).

    A fixed share of the mass would not do, since it could be larger than OPT itself.
    """
    return Rounding.of(Problem.unmasked(values), FROBENIUS)


def optimum_floor(values: Floats, k: int, seed: int) -> float:
    """A proved lower bound for both problems, from weighted rectangles off the diagonal."""
    return lower_bound(as_problem(values, "diagonal"), Real(), k, stream(seed)).value


@one_thread()
def decompose(
    data: Any, k: int, eps: float = 0.1, *, psd: bool = False, seed: Seed = 0
) -> ApproximateDecomposition:
    """Approximate a matrix by rank k plus diagonal, aiming within 1 + eps of the best (Theorems 45 and 47).

    Parameters
    ----------
    data : array_like
        A square matrix, of side at most 256.
    k : int
        The rank, at most 8.
    eps : float, default 0.1
        The accuracy, strictly between 0 and 1.
    psd : bool, default False
        Whether L and D must be positive semidefinite, as in factor analysis.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the random choices.

    Returns
    -------
    ApproximateDecomposition
        The search is local, so ``proved`` says whether the factor 1 + eps was shown.

    Raises
    ------
    InputError
        If the data is not a finite square matrix within the limits, if it is not symmetric under `psd`, or
        if another argument does not fit it.

    Examples
    --------
    >>> found = decompose([[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]], 1)
    >>> found.diagonal.round(4), found.proved
    (array([-0.28,  0.5 ,  0.5 ]), True)
    """
    k, eps = check_rank("k", k), check_eps(eps)
    seed = check_seed(seed)
    if k > MAX_APPROXIMATE_RANK:
        raise InputError(
            f"the approximate recursion reaches k = {MAX_APPROXIMATE_RANK}, not {k}; `fit` goes further"
        )
    table = as_table(data)
    values = as_square(table, psd)
    recursion = _Recursion(k, eps, psd, stream(seed))
    low_rank, floor, opened = recursion.solve(values, optimum_floor(values, k, seed), _RESTARTS)
    cost = split_cost(values, low_rank, psd)
    given = table.values.diagonal()
    diagonal = best_diagonal(np.diag(np.where(np.isfinite(given), given, 0)), low_rank, psd)
    proved = cost <= (1 + eps) * floor + rounding_of(values).slack(cost)
    return ApproximateDecomposition(low_rank, frozen(diagonal), cost, floor, proved, opened)


@dataclass(frozen=True)
class _Recursion:
    k: int
    eps: float
    psd: bool
    rng: Generator

    def solve(self, values: Floats, floor: float = 0, restarts: int = 0) -> tuple[Factored, float, int]:
        """L, a lower bound on the optimum that is at least `floor`, and the number of cells opened.

        The paper tries every set of O(k / eps^2) cells. Here the guess is the cells where D and L disagree
        most, and it doubles until the bound proves the answer, or the whole diagonal is open.
        """
        n, k, psd = len(values), self.k, self.psd
        if n <= k:
            return truncate(values, k, psd), 0.0, 0
        diagonal, quadrants = self._quadrants(values)
        floor = max(floor, quadrants)
        enough = (1 + self.eps) * floor + rounding_of(values).slack(floor)
        # Equation (insteadOpt1) and Claim 46 each lose a factor (1 + eps)^2.
        width = span_width(k, (1 + self.eps) ** 0.25 - 1)
        best = truncate(values - np.diag(diagonal), k, psd)
        opened = 0
        while opened < n and (cost := split_cost(values, best, psd)) > enough:
            opened = min(n, max(4 * k, 2 * opened))
            fitted = best_diagonal(values, best, psd)
            guess = np.sort(np.argsort(-np.abs(fitted - diagonal), kind="stable")[:opened])
            starts = [fitted[guess], values.diagonal()[guess]]
            span = Span.of(values, diagonal, guess, width, psd)
            if opened == n and restarts:
                starts += span.fitted_starts(k, self.rng)
                starts += [self._random_start(values) for _ in range(restarts)]
            found = span.minimize(k, starts, psd)
            if split_cost(values, found, psd) < cost:
                best = found
        return best, floor, opened

    def _quadrants(self, values: Floats) -> tuple[Floats, float]:
        """The D of the two diagonal quadrants, and a lower bound on the optimum.

        The four quadrants are disjoint, so their lower bounds add up.
        """
        top, bottom = slice(len(values) // 2), slice(len(values) // 2, None)
        floor = tail_lower_bound(values[top, bottom], self.k) + tail_lower_bound(values[bottom, top], self.k)
        parts = []
        for half in (top, bottom):
            low_rank, inner, _ = self.solve(values[half, half])
            parts.append(best_diagonal(values[half, half], low_rank, self.psd))
            floor += inner
        return np.concatenate(parts), floor

    def _random_start(self, values: Floats) -> Floats:
        if self.psd:
            return self.rng.random(len(values)) * values.diagonal()
        spread: float = np.sqrt(FROBENIUS(values) / len(values))
        return self.rng.normal(scale=spread, size=len(values))
