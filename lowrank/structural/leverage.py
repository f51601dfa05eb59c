"""Leverage scores, and the reweighting of few rows that makes them all small (Claim 40)."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link
from lowrank.data.factored import Factored, factors_in_order
from lowrank.data.inputs import as_problem
from lowrank.data.labels import carried_labels
from lowrank.solvers.svd.kernels import full_svd
from protocols.support.arrays import Floats, Shape, show_shape
from protocols.support.errors import InputError
from protocols.support.matching import Axes, meeting, picked
from protocols.support.threads import one_thread
from rectangles.inputs.containers import is_more_than_cells, unpack

RANK_TOLERANCE = 1e-10
"""A singular value below this share of the largest is rounding, and adds nothing to the rank."""
_SWEEPS = 200_000


def as_matrix(data: Any) -> Floats:
    """A dense matrix with every cell finite."""
    problem = as_problem(data).densified()
    if len(problem.shape) != 2 or problem.mask.observed < math.prod(problem.shape):
        raise InputError("a matrix with no missing cell is needed here")
    values: Floats = problem.values
    return values


def as_vector(name: str, given: Any, length: int, data: Any) -> Floats:
    """One number for each row of the data. Those of a Series meet the rows by label."""
    if getattr(given, "ndim", None) == 1 and is_more_than_cells(given) and (labels := carried_labels(data)):
        row = unpack([given], name)
        _, [places] = meeting(Axes(labels).turned([0]), Axes(row.labels).turned([1]), "the data", name)
        given = picked(row.values[0], places)
    try:
        vector = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        vector = np.array(np.nan)
    if vector.shape != (length,) or not np.isfinite(vector).all():
        raise InputError(f"{name} must be {length} finite numbers, one a row")
    return vector


def as_factored(matrix: Any) -> Factored:
    """A finite matrix: factors, cells, or a result that holds factors, such as a fit or a decomposition."""
    matrix = getattr(matrix, "low_rank", matrix)
    held = (getattr(matrix, name, None) for name in ("answer", "factors"))
    matrix = next((found for found in held if isinstance(found, Factored)), matrix)
    if not isinstance(matrix, Factored):
        left, singular, right = full_svd(as_matrix(matrix))
        # Drop only singular values that are rounding, or a checker would judge a different matrix.
        kept = singular > max(1e-13, 1e-16 * (len(left) + right.shape[1])) * singular[0]
        return Factored((left[:, kept] * singular[kept], right[kept].T))
    if len(matrix.shape) != 2 or matrix.boolean or not all(np.isfinite(f).all() for f in matrix.factors):
        raise InputError("a low-rank answer must be a real matrix with finite factors")
    return matrix


def as_answer(answer: Any, shape: Shape, data: Any) -> Factored:
    """A low-rank matrix of the data's shape. If both have labels, it is put in the data's order."""
    low_rank = as_factored(answer)
    if own := carried_labels(answer):
        low_rank = factors_in_order(low_rank, own, carried_labels(data), "the answer")
    check_answer_shape(low_rank.shape, shape)
    return low_rank


def check_answer_shape(found: Shape, shape: Shape) -> None:
    if found != shape:
        raise InputError(f"the answer is {show_shape(found)}, but the data is {show_shape(shape)}")


def row_coordinates(matrix: Factored) -> Floats:
    """Short rows with the same inner products as the rows of the matrix, however it was factored."""
    rows: Floats = matrix.left @ np.linalg.qr(matrix.factors[1])[1].T
    return rows


def column_basis(matrix: Factored) -> Floats:
    """Orthonormal columns that span those of the matrix. There are as many as its rank."""
    if not matrix.rank:
        return matrix.left
    # Scaling a column of the matrix keeps the span, and stops one huge cell from hiding the other directions.
    sizes = np.abs(matrix.left).max(axis=0)
    right = matrix.factors[1] * sizes
    heights = np.abs(right).max(axis=1, keepdims=True)
    even = Factored((matrix.left / np.where(sizes, sizes, 1), right / np.where(heights, heights, 1)))
    left, singular, _ = full_svd(row_coordinates(even))
    basis: Floats = left[:, singular > RANK_TOLERANCE * singular[0]]
    return basis


def true_rank(matrix: Factored) -> int:
    return int(column_basis(matrix).shape[1])


def terms(matrix: Factored) -> int:
    """A sound upper bound on the rank. `true_rank` is not one, since it drops what looks like rounding."""
    return int(np.count_nonzero(matrix.left.any(axis=0) & matrix.right.any(axis=1)))


def leverage_scores(basis: Floats, weights: Floats) -> Floats:
    """The largest share of a vector in the reweighted column space that each row can hold.

    >>> leverage_scores(np.full((4, 1), 0.5), np.array([1.0, 1.0, 0.0, 0.0])).round(6)
    array([0.5, 0.5, 0. , 0. ])
    """
    if not basis.size:
        return np.zeros(len(basis))
    rank = basis.shape[1]
    # Only a weight of exactly 0 can lower the rank. A tiny weight keeps its row's direction.
    if not weights.all():
        rank = np.count_nonzero(full_svd(basis * (weights != 0)[:, None], vectors=False) > RANK_TOLERANCE)
    scores: Floats = np.square(full_svd(basis * weights[:, None])[0][:, :rank]).sum(axis=1)
    return scores


@one_thread()
def reweight(matrix: Any, beta: float) -> Floats:
    """Scale down a few rows, so that no row has a leverage score above beta (Claim 40).

    A row's leverage score is the largest share of a vector in the column space that the row can hold. Each
    sweep cuts every row above a target to the weight that would meet it. Cutting one row only raises the
    others, so a row once cut stays at the target or above, and the scores add up to the rank. Aiming at
    beta itself would converge only in the limit; the target is a little lower, yet allows no further row.

    Parameters
    ----------
    matrix : Factored or array_like
        The low-rank matrix L, as factors or cell by cell.
    beta : float
        The most leverage that a row may keep. It must be positive.

    Returns
    -------
    numpy.ndarray
        A weight from 0 to 1 for each row. At most rank / beta of them are below 1.

    Raises
    ------
    InputError
        If the matrix is not finite, or beta is not positive.

    Examples
    --------
    >>> (reweight([[100.0], [1], [1], [1], [1]], beta=0.5) < 1).tolist()
    [True, False, False, False, False]
    """
    beta = _check_beta(beta)
    basis = column_basis(as_factored(matrix))
    rank = basis.shape[1]
    weights = np.ones(len(basis))
    target = 0.1 * beta + 0.9 * rank / (math.floor(rank / beta) + 1)
    for sweep in range(1, _SWEEPS):
        scores = leverage_scores(basis, weights)
        if scores.max() <= beta:
            break
        # A row that is alone in its direction has the score 1 at any positive weight, and would only creep
        # towards 0. So from time to time, try setting every weight below 1 to 0.
        dropped = np.floor(weights)
        if sweep % 32 == 0 and leverage_scores(basis, dropped).max() <= beta:
            return dropped
        above = scores > target
        odds = (1 - scores[above]) / scores[above] * target / (1 - target)
        weights[above] *= np.sqrt(np.maximum(odds, 1e-8))
        weights[weights < RANK_TOLERANCE] = 0
    return weights


@one_thread()
def check_reweighting(matrix: Any, beta: float, weights: Floats) -> Certificate:
    """Check row weights against Claim 40.

    Parameters
    ----------
    matrix : Factored or array_like
        The low-rank matrix L, as factors or cell by cell.
    beta : float
        The most leverage that a row may keep. It must be positive.
    weights : array_like
        One weight for each row.

    Returns
    -------
    Certificate
        It is vacuous if every row may be reweighted, or if beta >= 1, which no score exceeds.

    Raises
    ------
    InputError
        If the matrix is not finite, beta is not positive, or a row has no finite weight.

    Examples
    --------
    >>> matrix = [[100.0], [1], [1], [1], [1]]
    >>> [check_reweighting(matrix, 0.5, weights).verdict for weights in (reweight(matrix, 0.5), [1] * 5)]
    ['holds', 'fails']
    """
    beta = _check_beta(beta)
    basis = column_basis(as_factored(matrix))
    weights = as_vector("the weights", weights, len(basis), matrix)
    allowed = basis.shape[1] / beta
    vacuous = None
    if allowed >= len(basis):
        vacuous = f"k / beta = {allowed:.4g} allows all {len(basis)} rows a weight of 0"
    elif beta >= 1 or not basis.size:
        vacuous = "no leverage score could exceed beta"
    outside = int(np.count_nonzero((weights < 0) | (weights > 1)))
    largest = leverage_scores(basis, weights).max()
    return Certificate(
        (
            Link.equal("weights in [0, 1]", outside, 0, formula="weights outside [0, 1] = 0"),
            Link.at_most("few rows reweighted", int((weights != 1).sum()), allowed, 1, "rows <= k / beta"),
        ),
        Link.at_most("small leverage", largest, beta, beta, "max leverage(DL) <= beta"),
        vacuous_because=vacuous,
    )


def _check_beta(beta: float) -> float:
    if not isinstance(beta, Real) or not 1e-100 < float(beta) < math.inf:
        raise InputError(f"beta must be a positive number, not {beta}")
    return float(beta)
