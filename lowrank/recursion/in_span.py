"""Keeping the answer to a small span loses little (Claim 46)."""

from __future__ import annotations

from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link
from lowrank.data.factored import Factored
from lowrank.data.norms import FROBENIUS
from lowrank.recursion.approximate import as_square, rounding_of
from lowrank.recursion.span import Span, span_width
from lowrank.recursion.theorems import against_optimum, feasible
from lowrank.solvers.svd import tail_lower_bound
from lowrank.structural.heavy import as_indices
from lowrank.structural.leverage import as_answer, as_matrix, as_vector
from protocols.support.arguments import check_eps, check_rank, stream
from protocols.support.arrays import Floats, Ints
from protocols.support.threads import one_thread


@one_thread()
def fit_in_span(data: Any, diagonal: Any, opened: Any, k: int, eps: float) -> Factored:
    """Fit a matrix of rank k inside the span of Claim 46, with the diagonal held outside a few open cells.

    Parameters
    ----------
    data : array_like
        The square matrix A.
    diagonal : array_like
        The n cells of D. Those that are not open are held at these values.
    opened : iterable of int
        The indices of the open cells of D, counted from 0.
    k : int
        The rank.
    eps : float
        The span has ceil(k / eps) singular vectors, besides the open indices.

    Returns
    -------
    Factored
        The best L that a local search finds.

    Raises
    ------
    InputError
        If the data is not a finite square matrix within the limits, or if another argument does not fit it.

    Examples
    --------
    >>> data = np.ones((9, 9)) + 5 * np.eye(9)
    >>> found = fit_in_span(data, [5] * 9, [0], 1, 0.5)
    >>> np.allclose(found.dense(), 1)
    True
    """
    k, eps = check_rank("k", k), check_eps(eps)
    span = _span(data, diagonal, opened, k, eps)
    return span.minimize(k, [np.zeros(len(span.opened)), *span.fitted_starts(k, stream(0))])


@one_thread()
def check_span(
    data: Any, diagonal: Any, opened: Any, k: int, eps: float, answer: Any, *, witness: Any = None
) -> Certificate:
    """Check that keeping L to the span costs at most a factor (1 + eps)^2 (Claim 46).

    The optimum without the span is bounded, or witnessed, as in `check_approximate`.

    Parameters
    ----------
    data : array_like
        The square matrix A.
    diagonal : array_like
        The n cells of D. Those that are not open are held at these values.
    opened : iterable of int
        The indices of the open cells of D, counted from 0.
    k : int
        The rank.
    eps : float
        The accuracy, strictly between 0 and 1.
    answer : Factored or array_like
        The answer L, as factors or cell by cell.
    witness : Factored or array_like, optional
        A known matrix of rank k. It bounds the optimum from above, so it can refute an answer but not prove
        it.

    Returns
    -------
    Certificate
        It is vacuous if nothing decides, if L = 0 would pass, or if ceil(k / eps) vectors span all the
        fixed rows.

    Raises
    ------
    InputError
        If the data is not a finite square matrix within the limits, or if another argument does not fit it.

    Examples
    --------
    >>> data = np.ones((9, 9)) + 5 * np.eye(9)
    >>> found = fit_in_span(data, [5] * 9, [0], 1, 0.5)
    >>> check_span(data, [5] * 9, [0], 1, 0.5, found).verdict
    'holds'
    """
    k, eps = check_rank("k", k), check_eps(eps)
    span = _span(data, diagonal, opened, k, eps)
    target, n = span.target, len(span.target)
    low_rank = as_answer(answer, target.shape, data)
    fixed = np.setdiff1d(np.arange(n), span.opened)
    floor = max(_floor(cells, fixed, span.opened, k) for cells in (target, target.T))
    rival, premises = None, []
    if witness is not None:
        known = as_answer(witness, target.shape, data)
        rival, premises = span.cost(known), feasible("the witness", known, k, False)
    counted = span.residual(Factored.zeros(target.shape))
    mass, rounding = FROBENIUS(counted), rounding_of(counted)
    conclusion, vacuous = against_optimum(span.cost(low_rank), (1 + eps) ** 2, floor, rival, mass, rounding)
    if span_width(k, eps) >= len(fixed):
        vacuous = f"ceil(k / eps) = {span_width(k, eps)} vectors span all {len(fixed)} fixed rows"
    cells = low_rank.dense()
    away = FROBENIUS(cells - span.project(low_rank).dense()) ** 0.5
    inside = Link.equal("L is in the span", away, 0, FROBENIUS(cells) ** 0.5, "distance from the span = 0")
    return Certificate((*feasible("L", low_rank, k, False), inside), conclusion, tuple(premises), vacuous)


def _floor(cells: Floats, fixed: Ints, opened: Ints, k: int) -> float:
    """A lower bound on the optimum, from two disjoint blocks that hold no open cell."""
    blocks = cells[fixed], cells[opened][:, fixed]
    return sum(tail_lower_bound(block, k) for block in blocks if block.size)


def _span(data: Any, diagonal: Any, opened: Any, k: int, eps: float) -> Span:
    as_square(data, psd=False)
    values = as_matrix(data)
    held = as_vector("the diagonal", diagonal, len(values), data)
    return Span.of(values, held, as_indices(opened, len(values)), span_width(k, eps))
