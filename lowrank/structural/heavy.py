"""Outside a few heavy rows, a low-rank matrix has little mass on sparse hidden cells (Theorem 39)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link
from lowrank.data.factored import Factored
from lowrank.data.labels import carried_labels
from lowrank.data.norms import FROBENIUS
from lowrank.data.problem import Problem
from lowrank.structural.leverage import as_factored, reweight, true_rank
from protocols.masks.mask import Mask
from protocols.support.arguments import Seed, check_eps, check_kind, check_seed, with_side
from protocols.support.arrays import Ints
from protocols.support.errors import InputError
from protocols.support.threads import one_thread
from rectangles.synthesis.resolver import as_mask


def zeros_a_column(mask: Mask) -> int:
    """The paper's t: the most zeros in a column of W, and at least 1."""
    ones = mask.times(np.ones((mask.shape[0], 1)), transposed=True)
    return max(1, mask.shape[0] - round(float(ones.min())))


def as_indices(indices: Any, n: int) -> Ints:
    """A set of indices below n, in increasing order."""
    given = np.asarray(list(check_kind("a set of indices", indices, Iterable, "a list of whole numbers")))
    whole = given.ndim == 1 and given.dtype.kind in "iu"
    if given.size and not (whole and given.min() >= 0 and given.max() < n):
        raise InputError(f"a set of indices must list whole numbers from 0 to {n - 1}")
    return np.unique(given).astype(np.int64)


@one_thread()
def heavy_rows(matrix: Any, mask: Any, eps: float, seed: Seed = 0, *, n: int | None = None) -> Ints:
    """Find the rows outside which a low-rank matrix has little mass on hidden cells (Theorem 39).

    They are the rows that `reweight` scales down for beta = eps / t, where t is the most hidden cells in a
    column.

    Parameters
    ----------
    matrix : Factored or array_like
        The low-rank matrix L, as factors or cell by cell.
    mask : str, Mask or array_like
        A mask's name, a `Mask` or a table of 0s and 1s, in which 1 marks an observed cell.
    eps : float
        The accuracy, strictly between 0 and 1.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the mask, if it is a random one given by name.
    n : int, optional
        The side of a mask that is given by name. The data fixes it, so any other is refused.

    Returns
    -------
    numpy.ndarray
        The set S, as at most t k / eps row indices.

    Raises
    ------
    InputError
        If the matrix is not finite, the mask does not fit it, or eps is out of range.

    Examples
    --------
    >>> heavy_rows(np.outer([1, 1, 90, 1, 1], [1, 1, 90, 1, 1]), "diagonal", 0.5)
    array([2])
    """
    eps, seed = check_eps(eps), check_seed(seed)
    low_rank = as_factored(matrix)
    cells = as_mask(mask, with_side(low_rank.shape, n), seed, labels=carried_labels(matrix))
    return np.flatnonzero(reweight(low_rank, eps / zeros_a_column(cells)) < 1)


def masses(matrix: Factored, mask: Mask, rows: Ints) -> tuple[float, float]:
    """|L o (1-W)| outside the given rows, and |L o W| on all rows."""
    hidden = mask.hidden_cells()
    light = ~np.isin(hidden[0], rows)
    counted = Problem(np.broadcast_to(0.0, mask.shape), mask).cost(matrix)
    return FROBENIUS(matrix.at(hidden[0][light], hidden[1][light])), counted


@one_thread()
def check_heavy_rows(
    matrix: Any, mask: Any, eps: float, rows: Any, seed: Seed = 0, *, n: int | None = None
) -> Certificate:
    """Check a set of rows against Theorem 39.

    Parameters
    ----------
    matrix : Factored or array_like
        The low-rank matrix L, as factors or cell by cell.
    mask : str, Mask or array_like
        A mask's name, a `Mask` or a table of 0s and 1s, in which 1 marks an observed cell.
    eps : float
        The accuracy, strictly between 0 and 1.
    rows : iterable of int
        The set S, counted from 0.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the mask, if it is a random one given by name.
    n : int, optional
        The side of a mask that is given by name. The data fixes it, so any other is refused.

    Returns
    -------
    Certificate
        It is vacuous if S may hold every row, or if L has no mass on a hidden cell.

    Raises
    ------
    InputError
        If the matrix is not finite, the mask does not fit it, or eps is out of range.

    Examples
    --------
    >>> spike = np.array([50.0, *[1.0] * 29])
    >>> data = np.outer(spike, spike)
    >>> [check_heavy_rows(data, "diagonal", 0.5, rows).verdict for rows in ([0], [])]
    ['holds', 'fails']
    """
    eps, seed = check_eps(eps), check_seed(seed)
    low_rank = as_factored(matrix)
    cells = as_mask(mask, with_side(low_rank.shape, n), seed, labels=carried_labels(matrix))
    height = low_rank.shape[0]
    heavy = as_indices(rows, height)
    allowed = zeros_a_column(cells) * true_rank(low_rank) / eps
    leaked, counted = masses(low_rank, cells, heavy)
    bound = eps / (1 - eps) * counted
    everywhere = FROBENIUS(low_rank.at(*cells.hidden_cells()))
    vacuous = None
    if allowed >= height:
        vacuous = f"t k / eps = {allowed:.4g} allows S to hold all {height} rows"
    elif not everywhere:
        vacuous = "L is zero on every hidden cell"
    return Certificate(
        (Link.at_most("few heavy rows", len(heavy), allowed, 1, "|S| <= t k / eps"),),
        Link.at_most(
            "little hidden mass",
            leaked,
            bound,
            bound + 1e-18 * everywhere,  # Rounding in the heavy rows also disturbs the light ones.
            "|L o (1-W)| outside S <= eps / (1-eps) |L o W|",
        ),
        vacuous_because=vacuous,
    )
