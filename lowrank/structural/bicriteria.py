"""The comparison matrix from heavy rows, and the guarantee that it gives the heuristic (Theorem 41)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link
from lowrank.checks.tolerance import Rounding
from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.data.norms import FROBENIUS
from lowrank.data.problem import Problem, dense
from lowrank.models.real import Real
from lowrank.solvers.svd import truncated_svd
from lowrank.structural.heavy import as_indices, masses, zeros_a_column
from lowrank.structural.leverage import as_answer, reweight, terms
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import (
    Seed,
    check_dense,
    check_eps,
    check_kind,
    check_rank,
    check_seed,
    stream,
    with_side,
)
from protocols.support.arrays import Ints, frozen
from protocols.support.errors import InputError
from protocols.support.threads import one_thread
from rectangles.vacuity import why_vacuous


@dataclass(frozen=True, eq=False)
class StructuralRoute(Pictured):
    """The matrices of which the proof of Theorem 41 speaks.

    Attributes
    ----------
    k : int
        The rank of the witness.
    eps : float
        The share of the mass that may be lost.
    witness : Factored
        The rank-k matrix that stands for the best masked fit.
    heavy : numpy.ndarray
        The witness's heavy rows.
    comparison : Factored
        The zero-filled data on the heavy rows, and the witness elsewhere.
    heuristic : Factored
        The SVD of the zero-filled data at the paper's rank, 6kt/eps.

    Examples
    --------
    >>> spike = np.array([50.0, *[1.0] * 29])
    >>> data = np.outer(spike, spike)
    >>> route = structural_route(data, "diagonal", 1, 0.5)
    >>> route.comparison.rank, route.heuristic.rank
    (2, 12)
    """

    k: int
    eps: float
    witness: Factored
    heavy: Ints
    comparison: Factored
    heuristic: Factored


def paper_rank(problem: Problem, k: int, eps: float) -> int:
    """6 k t / eps, for at most t zeros a column."""
    return math.floor(6 * k * zeros_a_column(problem.mask) / eps + 1e-9)


@one_thread()
def structural_route(
    data: Any,
    mask: Any,
    k: int,
    eps: float = 0.1,
    *,
    witness: Any = None,
    seed: Seed = 0,
    n: int | None = None,
) -> StructuralRoute:
    """Build the comparison matrix of Theorem 41 from heavy rows, with no protocol.

    Parameters
    ----------
    data : array_like
        The matrix A. A hidden cell may hold anything.
    mask : str, Mask or array_like
        A mask's name, a `Mask` or a table of 0s and 1s, in which 1 marks an observed cell.
    k : int
        The rank.
    eps : float, default 0.1
        The accuracy, strictly between 0 and 1.
    witness : Factored or array_like, optional
        A rank-k matrix to stand for the best masked fit. By default one is searched for.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the random choices.
    n : int, optional
        The side of a mask that is given by name. The data fixes it, so any other is refused.

    Returns
    -------
    StructuralRoute
        What `check_bicriteria` takes.

    Raises
    ------
    InputError
        If the data is not a matrix, the mask or the witness does not fit it, or k or eps is out of range.

    Examples
    --------
    >>> spike = np.array([50.0, *[1.0] * 29])
    >>> structural_route(np.outer(spike, spike), "diagonal", 1, 0.5).heavy
    array([0])
    """
    k, eps, seed = check_rank("k", k), check_eps(eps), check_seed(seed)
    problem = _as_matrix_problem(data, mask, seed, n)
    rng = stream(seed)
    known = Real().fit(problem, k, rng) if witness is None else as_answer(witness, problem.shape, problem)
    heavy = np.flatnonzero(reweight(known, eps / 5 / zeros_a_column(problem.mask)) < 1)
    check_dense((max(problem.shape), known.rank + len(heavy)), "a factor")
    left = np.hstack([known.left, np.zeros((problem.shape[0], len(heavy)))])
    left[heavy] = 0
    # The new columns take the witness's scale, so that neither factor mixes very different sizes.
    unit = float(np.abs(known.left).max(initial=0)) or 1.0
    left[heavy, known.rank + np.arange(len(heavy))] = unit
    comparison = Factored((left, np.hstack([known.right.T, dense(problem.values[heavy]).T / unit])))
    heuristic = truncated_svd(problem.values, paper_rank(problem, k, eps), rng)
    return StructuralRoute(k, eps, known, frozen(heavy), comparison, heuristic)


@one_thread()
def check_bicriteria(
    data: Any, mask: Any, route: StructuralRoute, seed: Seed = 0, *, n: int | None = None
) -> Certificate:
    """Check Theorem 41 against a route's witness.

    The bound uses the mass of the observed cells, where the paper has the larger norm of all the data.

    Parameters
    ----------
    data : array_like
        The matrix A. A hidden cell may hold anything.
    mask : str, Mask or array_like
        A mask's name, a `Mask` or a table of 0s and 1s, in which 1 marks an observed cell.
    route : StructuralRoute
        The matrices to check.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the mask, if it is a random one given by name.
    n : int, optional
        The side of a mask that is given by name. The data fixes it, so any other is refused.

    Returns
    -------
    Certificate
        It is vacuous if any data would meet the bound at rank 6kt/eps, by the same rules as in `verify`.

    Raises
    ------
    InputError
        If the route is not a `StructuralRoute` of the data's shape.

    Examples
    --------
    >>> spike = np.array([50.0, *[1.0] * 29])
    >>> data = np.outer(spike, spike)
    >>> check_bicriteria(data, "diagonal", structural_route(data, "diagonal", 1, 0.5)).verdict
    'holds'
    """
    check_kind("the route", route, StructuralRoute)
    problem = _as_matrix_problem(data, mask, check_seed(seed), n)
    k, eps, mass = route.k, route.eps, problem.mass()
    witness, comparison, heuristic = (
        as_answer(matrix, problem.shape, problem)
        for matrix in (route.witness, route.comparison, route.heuristic)
    )
    heavy = as_indices(route.heavy, problem.shape[0])
    rank, allowed = paper_rank(problem, k, eps), 5 * k * zeros_a_column(problem.mask) / eps
    upper = problem.cost(witness)
    leaked, counted = masses(witness, problem.mask, heavy)
    cost, hidden = problem.errors(heuristic)
    error, compared = cost + hidden, sum(problem.errors(comparison))
    delta = max(0.0, error - compared)
    bound = upper + eps * mass + delta
    rounding = Rounding.of(problem, FROBENIUS)
    premises = (
        Link.at_most("the witness has low rank", terms(witness), k, formula="rank(H) <= k"),
        rounding.at_most("the witness beats zero", upper, mass, "cost(H) <= mass"),
        Link.at_most("the heuristic has low rank", terms(heuristic), rank, formula="rank(L) <= 6kt/eps"),
        rounding.at_most("the solver is good", delta, eps * mass, "|Z - L| - |Z - Lbar| <= eps mass"),
    )
    steps = (
        Link.at_most("few heavy rows", len(heavy), allowed, 1, "|S| <= 5kt/eps"),
        Link.at_most("rank", terms(comparison), rank, formula="rank(Lbar) <= 6kt/eps"),
        rounding.at_most("comparison", compared, upper + leaked, "|Z - Lbar| <= cost(H) + leaked"),
        rounding.at_most("little leaks", leaked, eps / 4 * counted, "leaked <= eps/4 |H o W|"),
        rounding.at_most("the witness is small", counted, 4 * mass, "|H o W| <= 4 mass"),
    )
    conclusion = rounding.at_most("bound", cost, bound, "cost(L) <= cost(H) + eps mass + Delta")
    return Certificate(steps, conclusion, premises, why_vacuous(problem.mask, rank, bound, mass))


def _as_matrix_problem(data: Any, mask: Any, seed: int, n: int | None) -> Problem:
    problem = as_problem(data, mask, seed)
    with_side(problem.shape, n)
    if len(problem.shape) != 2:
        raise InputError(f"the structural route takes a matrix, not a tensor of order {len(problem.shape)}")
    return problem
