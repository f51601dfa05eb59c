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
from protocols.arrays import Ints, frozen
from protocols.canvas.pictured import Pictured
from protocols.errors import InputError
from protocols.limits import check_dense, check_eps, check_rank
from rectangles.vacuity import enough_for_anything


@dataclass(frozen=True, eq=False)
class StructuralRoute(Pictured):
    """`comparison` is Z on the `heavy` rows and the witness elsewhere. `heuristic` has the paper's rank."""

    k: int
    eps: float
    witness: Factored
    heavy: Ints
    comparison: Factored
    heuristic: Factored


def paper_rank(problem: Problem, k: int, eps: float) -> int:
    """6 k t / eps, for at most t zeros a column."""
    return math.floor(6 * k * zeros_a_column(problem.mask) / eps + 1e-9)


def structural_route(
    data: Any, mask: Any, k: int, eps: float = 0.1, *, witness: Any = None, seed: int = 0
) -> StructuralRoute:
    """Build what the proof of Theorem 41 speaks of. With no witness, a masked fit stands for L_opt.

    >>> spike = np.array([50.0, *[1.0] * 29])
    >>> structural_route(np.outer(spike, spike), "diagonal", 1, 0.5).heavy
    array([0])
    """
    k, eps = check_rank("k", k), check_eps(eps)
    problem = _as_matrix_problem(data, mask, seed)
    rng = np.random.default_rng(seed)
    known = Real().fit(problem, k, rng) if witness is None else as_answer(witness, problem.shape)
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


def check_bicriteria(data: Any, mask: Any, route: StructuralRoute, seed: int = 0) -> Certificate:
    """Theorem 41, against the route's witness H, and with the mass |Z| in place of the larger |A|.

    It is vacuous if rank 6 k t / eps fits any data under the mask, or if L = 0 would meet the bound.
    """
    problem = _as_matrix_problem(data, mask, seed)
    k, eps, mass = route.k, route.eps, problem.mass()
    witness, comparison, heuristic = (
        as_answer(matrix, problem.shape) for matrix in (route.witness, route.comparison, route.heuristic)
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
    vacuous = None
    if (enough := enough_for_anything(problem.mask, rank)) is not None:
        vacuous = f"it allows rank 6kt/eps = {rank:,}, and rank {enough:,} already fits any data"
    elif bound >= mass:
        vacuous = "L = 0 meets the bound"
    conclusion = rounding.at_most("bound", cost, bound, "cost(L) <= cost(H) + eps mass + Delta")
    return Certificate(steps, conclusion, premises, vacuous)


def _as_matrix_problem(data: Any, mask: Any, seed: int) -> Problem:
    problem = as_problem(data, mask, seed)
    if len(problem.shape) != 2:
        raise InputError(f"the structural route takes a matrix, not a tensor of order {len(problem.shape)}")
    return problem
