"""Two good answers have nearly the same diagonal outside a few cells (Lemma 44)."""

from __future__ import annotations

from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link
from lowrank.data.factored import Factored
from lowrank.data.norms import FROBENIUS
from lowrank.recursion.approximate import as_square, rounding_of
from lowrank.recursion.span import best_diagonal, split_cost
from lowrank.structural.heavy import as_indices
from lowrank.structural.leverage import as_answer, as_factored, reweight, terms
from protocols.support.arguments import check_eps
from protocols.support.arrays import Ints
from protocols.support.threads import one_thread


@one_thread()
def differing_cells(first: Any, second: Any, eps: float) -> Ints:
    """Find the few indices outside which two good answers have nearly the same diagonal (Lemma 44).

    Parameters
    ----------
    first, second : Factored, ApproximateDecomposition or array_like
        The two low-rank answers.
    eps : float
        The accuracy, strictly between 0 and 1.

    Returns
    -------
    numpy.ndarray
        The set S: the heavy rows of the answers' difference.

    Raises
    ------
    InputError
        If the answers are not finite matrices of one shape, or eps is out of range.

    Examples
    --------
    >>> ones = np.ones((80, 80))
    >>> spiked = ones + np.diag([9] + [0] * 79)
    >>> differing_cells(ones, spiked, 0.5)
    array([0])
    """
    one = as_factored(first)
    other = as_answer(second, one.shape, first)
    difference = Factored((np.hstack([one.left, -other.left]), np.hstack([one.right.T, other.right.T])))
    return np.flatnonzero(reweight(difference, _share(check_eps(eps))) < 1)


@one_thread()
def check_sparse_difference(
    data: Any, first: Any, second: Any, eps: float, cells: Any, *, psd: bool = False
) -> Certificate:
    """Check that two answers, each with its best diagonal, have nearly the same one outside a set (Lemma 44).

    Parameters
    ----------
    data : array_like
        The square matrix A.
    first, second : Factored, ApproximateDecomposition or array_like
        The two low-rank answers.
    eps : float
        The accuracy, strictly between 0 and 1.
    cells : iterable of int
        The set S, counted from 0.
    psd : bool, default False
        Whether L and D must be positive semidefinite, as in factor analysis.

    Returns
    -------
    Certificate
        It is vacuous if S may hold every index, or if the two diagonals are the same.

    Raises
    ------
    InputError
        If the data is not a finite square matrix within the limits, if it is not symmetric under `psd`, or
        if another argument does not fit it.

    Examples
    --------
    >>> ones = np.ones((80, 80))
    >>> spiked = ones + np.diag([9] + [0] * 79)
    >>> [check_sparse_difference(ones, ones, spiked, 0.5, cells).verdict for cells in ([0], [])]
    ['holds', 'fails']
    """
    eps, values = check_eps(eps), as_square(data, psd)
    n = len(values)
    one, other = as_answer(first, values.shape, data), as_answer(second, values.shape, data)
    worse = max(split_cost(values, one, psd), split_cost(values, other, psd))
    chosen = as_indices(cells, n)
    allowed = 2 * max(terms(one), terms(other)) / _share(eps)
    apart = one.dense() - other.dense()
    np.fill_diagonal(apart, 0)
    gap = best_diagonal(values, one, psd) - best_diagonal(values, other, psd)
    rounding = rounding_of(values)
    vacuous = None
    if allowed >= n:
        vacuous = f"2k (4 + eps^2) / eps^2 = {allowed:.4g} allows S to hold all {n} indices"
    elif FROBENIUS(gap) <= rounding.noise:
        vacuous = "the two diagonals are the same"
    outside = FROBENIUS(np.delete(gap, chosen))
    return Certificate(
        (
            rounding.at_most("close off it", FROBENIUS(apart), 4 * worse, "|(L-L') o W| <= 4 (C + gamma)"),
            Link.at_most("few cells", len(chosen), allowed, 1, "|S| <= 2k (4 + eps^2) / eps^2"),
        ),
        rounding.at_most("close on it", outside, eps**2 * worse, "|D-D'| outside S <= eps^2 (C + gamma)"),
        vacuous_because=vacuous,
    )


def _share(eps: float) -> float:
    """Theorem 39's parameter, chosen so that 4 share / (1 - share) = eps^2."""
    return eps**2 / (4 + eps**2)
