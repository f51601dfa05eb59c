"""The best rank-k approximation has factors with small entries (Lemma 48)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link
from lowrank.data.factored import Factored
from lowrank.data.norms import FROBENIUS
from lowrank.recursion.approximate import rounding_of
from lowrank.solvers.svd.kernels import full_svd
from lowrank.structural.leverage import as_answer, as_matrix
from protocols.support.arguments import check_rank
from protocols.support.arrays import Floats
from protocols.support.threads import one_thread


@one_thread()
def bounded_factors(data: Any, k: int) -> Factored:
    """Write the best rank-k approximation of a matrix with small factors (Lemma 48).

    Parameters
    ----------
    data : array_like
        The matrix M, with n rows.
    k : int
        The rank.

    Returns
    -------
    Factored
        Factors with no entry above n^(1/4) max|M|^(1/2).

    Raises
    ------
    InputError
        If the data is not a finite matrix, or k is not a positive whole number.

    Examples
    --------
    >>> [float(abs(factor).max().round(6)) for factor in bounded_factors(np.full((16, 3), 9.0), 1).factors]
    [1.5, 6.0]
    """
    k = check_rank("k", k)
    values = as_matrix(data)
    basis = full_svd(values)[0][:, :k]
    limit = _entry_limit(values)
    return Factored((basis * limit, values.T @ basis / (limit or 1)))


@one_thread()
def check_bounded_factors(data: Any, k: int, answer: Factored) -> Certificate:
    """Check that factors are optimal at rank k and have small entries (Lemma 48).

    Parameters
    ----------
    data : array_like
        The matrix M.
    k : int
        The rank.
    answer : Factored
        The factors. Both are held to the bound that the paper gives for the second.

    Returns
    -------
    Certificate
        It is vacuous if M is zero.

    Raises
    ------
    InputError
        If the data is not a finite matrix, or if another argument does not fit it.

    Examples
    --------
    >>> data = np.full((16, 3), 9.0)
    >>> check_bounded_factors(data, 1, bounded_factors(data, 1)).verdict
    'holds'
    """
    k = check_rank("k", k)
    values = as_matrix(data)
    low_rank = as_answer(answer, values.shape, data)
    mass, limit = FROBENIUS(values), _entry_limit(values)
    error, least = FROBENIUS(values - low_rank.dense()), FROBENIUS(full_svd(values, vectors=False)[k:])
    largest = max(np.abs(factor).max(initial=0) for factor in low_rank.factors)
    return Certificate(
        (
            Link.at_most("k columns", low_rank.rank, k, formula="columns of U <= k"),
            rounding_of(values).at_most("optimal", error, least, "|M - U V'| <= the tail of M's spectrum"),
        ),
        Link.at_most("small entries", largest, limit, limit, "max |U|, |V| <= n^(1/4) Delta^(1/2)"),
        vacuous_because=None if mass else "M is zero",
    )


def _entry_limit(values: Floats) -> float:
    return math.sqrt(math.sqrt(len(values)) * np.abs(values).max())
