"""The three lemmas behind the approximate recursion, each built and checked (44, 46 and 48)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link
from lowrank.data.factored import Factored
from lowrank.data.norms import FROBENIUS
from lowrank.recursion.approximate import as_square, rounding_of
from lowrank.recursion.span import Span, best_diagonal, span_width, split_cost
from lowrank.recursion.theorems import against_optimum, feasible
from lowrank.solvers.svd import tail_floor
from lowrank.solvers.svd.kernels import full_svd
from lowrank.structural.heavy import as_indices
from lowrank.structural.leverage import as_answer, as_factored, as_matrix, reweight, terms
from protocols.arrays import Floats, Ints
from protocols.errors import InputError
from protocols.limits import check_eps, check_rank


def differing_cells(first: Any, second: Any, eps: float) -> Ints:
    """The set S of Lemma 44: the heavy rows of L - L'."""
    one = as_factored(getattr(first, "low_rank", first))
    other = as_answer(second, one.shape)
    difference = Factored((np.hstack([one.left, -other.left]), np.hstack([one.right.T, other.right.T])))
    return np.flatnonzero(reweight(difference, _share(check_eps(eps))) < 1)


def check_sparse_difference(
    data: Any, first: Any, second: Any, eps: float, cells: Any, *, psd: bool = False
) -> Certificate:
    """Lemma 44: two good answers have nearly the same D outside S. It is vacuous if S may be everything."""
    eps, values = check_eps(eps), as_square(data, psd)
    n = len(values)
    one, other = as_answer(first, values.shape), as_answer(second, values.shape)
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


def fit_in_span(data: Any, diagonal: Any, opened: Any, k: int, eps: float) -> Factored:
    """The best L found in the span of Claim 46, with D held at `diagonal` outside the `opened` cells."""
    k, eps = check_rank("k", k), check_eps(eps)
    span = _span(data, diagonal, opened, k, eps)
    return span.minimize(k, [np.zeros(len(span.opened)), *span.fitted_starts(k, np.random.default_rng(0))])


def check_span(
    data: Any, diagonal: Any, opened: Any, k: int, eps: float, answer: Any, *, witness: Any = None
) -> Certificate:
    """Claim 46: keeping L to the span costs at most a factor (1 + eps)^2.

    The free optimum is bounded, or witnessed, as in `check_approximate`. The check is vacuous in the same
    cases, and if ceil(k / eps) vectors span all the fixed rows.
    """
    k, eps = check_rank("k", k), check_eps(eps)
    span = _span(data, diagonal, opened, k, eps)
    target, n = span.target, len(span.target)
    low_rank = as_answer(answer, target.shape)
    fixed = np.setdiff1d(np.arange(n), span.opened)
    floor = max(
        sum(tail_floor(block, k) for block in (cells[fixed], cells[span.opened][:, fixed]) if block.size)
        for cells in (target, target.T)
    )
    rival, premises = None, []
    if witness is not None:
        known = as_answer(witness, target.shape)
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


def _span(data: Any, diagonal: Any, opened: Any, k: int, eps: float) -> Span:
    as_square(data, psd=False)
    values = as_matrix(data)
    held: Floats = np.asarray(diagonal, dtype=np.float64)
    if held.shape != (len(values),) or not np.isfinite(held).all():
        raise InputError(f"the diagonal must be {len(values)} finite numbers")
    return Span.of(values, held, as_indices(opened, len(values)), span_width(k, eps))


def bounded_factors(data: Any, k: int) -> Factored:
    """The best rank-k approximation of M, in factors with no entry above n^(1/4) max|M|^(1/2) (Lemma 48).

    >>> [float(abs(factor).max().round(6)) for factor in bounded_factors(np.full((16, 3), 9.0), 1).factors]
    [1.5, 6.0]
    """
    k = check_rank("k", k)
    values = as_matrix(data)
    basis = full_svd(values)[0][:, :k]
    limit = _entry_limit(values)
    return Factored((basis * limit, values.T @ basis / (limit or 1)))


def check_bounded_factors(data: Any, k: int, answer: Factored) -> Certificate:
    """Lemma 48, with the same bound on U as on V. It is vacuous if M is zero."""
    k = check_rank("k", k)
    values = as_matrix(data)
    low_rank = as_answer(answer, values.shape)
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
