"""Checkers for the four decompositions (Theorems 42, 43, 45 and 47). None takes an answer's word."""

from __future__ import annotations

from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link
from lowrank.checks.tolerance import Rounding
from lowrank.data.factored import Factored
from lowrank.data.norms import FROBENIUS
from lowrank.recursion.approximate import as_square, optimum_floor, rounding_of, zero_cost
from lowrank.recursion.exact import MAX_EXACT_SIDE, ExactDecomposition
from lowrank.recursion.rationals import Exact, as_rational, in_field, is_negative, is_psd
from lowrank.recursion.span import split_cost, truncate
from lowrank.structural.leverage import as_answer, check_answer_shape, terms
from protocols.limits import check_eps, check_rank, check_seed


def check_exact(data: Any, answer: ExactDecomposition, witness: Any = None) -> Certificate:
    """Theorem 42, or 43 for a PSD answer, in exact arithmetic: if a decomposition exists, one is found.

    An answer other than `found` fails if `witness` is a valid rational L. It is otherwise vacuous, since the
    theorem speaks only of matrices that have one. So is a diagonal A, and k >= n - 1, which every A meets
    (every PSD A, for factor analysis).
    """
    from sympy import Matrix, diag

    k, psd = answer.k, answer.psd
    matrix = as_rational(data, psd, MAX_EXACT_SIDE)
    if answer.low_rank is None or answer.diagonal is None:
        return _check_absence(matrix, answer, witness)
    n, low_rank = matrix.rows, Matrix(answer.low_rank)
    check_answer_shape(low_rank.shape, matrix.shape)
    check_answer_shape((len(answer.diagonal),) * 2, matrix.shape)
    steps = _exact_links(matrix, low_rank, k, psd)
    if answer.halves is not None:
        moved = [bool(in_field(Matrix([low_rank[i, i] - x])).rank()) for i, x in enumerate(answer.halves)]
        wrong = max(sum(moved[: n // 2]), sum(moved[n // 2 :]))
        steps.append(Link.at_most("quadrants nearly right", wrong, 2 * k, formula="cells changed <= 2k"))
    missed = in_field(matrix - low_rank - diag(*answer.diagonal)).nnz()
    vacuous = "A is diagonal" if matrix.is_diagonal() else _rank_is_free(k, n)
    conclusion = Link.equal("exact", missed, 0, formula="cells where A differs from D + L = 0")
    return Certificate(tuple(steps), conclusion, vacuous_because=vacuous)


def _exact_links(matrix: Exact, low_rank: Exact, k: int, psd: bool) -> list[Link]:
    exact = in_field(low_rank)
    links = [Link.at_most("low rank", exact.rank(), k, formula="rank(L) <= k")]
    if psd:
        rest = in_field((matrix - low_rank).diagonal())
        negative = sum(is_negative(rest.domain, cell) for cell in rest.to_list()[0])
        links.append(Link.equal("L is PSD", int(is_psd(exact)), 1, formula="[L is PSD] = 1"))
        links.append(Link.equal("D is PSD", negative, 0, formula="negative cells of D = 0"))
    return links


def _check_absence(matrix: Exact, answer: ExactDecomposition, witness: Any) -> Certificate:
    from sympy import QQ, Matrix, diag, symbols
    from sympy.polys.matrices import DomainMatrix

    steps = []
    if answer.minor is not None:
        rows, columns = map(list, answer.minor)
        x = symbols(f"x:{matrix.rows}")
        block = DomainMatrix.from_Matrix((matrix + diag(*x))[rows, columns]).convert_to(QQ[x])
        determinant = block.det() if len(rows) == len(columns) else QQ[x].zero
        order = len(rows) if determinant and determinant.is_ground else 0
        steps.append(Link.at_most("a minor forbids it", answer.k + 1, order, formula="k + 1 <= its order"))
    exists = False
    if witness is not None:
        known = Matrix(as_rational(witness, False, MAX_EXACT_SIDE))
        check_answer_shape(known.shape, matrix.shape)
        links = _exact_links(matrix, known, answer.k, answer.psd)
        exists = (matrix - known).is_diagonal() and all(link.holds for link in links)
    conclusion = Link.at_most("found if one exists", int(exists), 0, formula="[one exists] <= [found]")
    return Certificate(tuple(steps), conclusion, vacuous_because="no decomposition is known to exist")


def check_approximate(
    data: Any, k: int, eps: float, answer: Any, *, psd: bool = False, witness: Any = None, seed: int = 0
) -> Certificate:
    """Theorem 45, or 47 under `psd`, for an answer L with its best D.

    OPT is unknown. The conclusion is named `proved` if it holds with a lower bound in OPT's place, and is
    otherwise judged against `witness`, which can refute the theorem but not prove it. The check is vacuous
    if neither decides, if L = 0 would pass, or if k >= n - 1.
    """
    k, eps = check_rank("k", k), check_eps(eps)
    seed = check_seed(seed)
    values = as_square(data, psd)
    low_rank = as_answer(answer, values.shape)
    cost, mass = split_cost(values, low_rank, psd), zero_cost(values, psd)
    rival, premises = None, []
    if witness is not None:
        known = as_answer(witness, values.shape)
        rival, premises = split_cost(values, known, psd), feasible("the witness", known, k, psd)
    floor = optimum_floor(values, k, seed)
    conclusion, vacuous = against_optimum(cost, 1 + eps, floor, rival, mass, rounding_of(values))
    steps = feasible("L", low_rank, k, psd)
    return Certificate(tuple(steps), conclusion, tuple(premises), _rank_is_free(k, len(values)) or vacuous)


def against_optimum(
    cost: float, factor: float, floor: float, rival: float | None, mass: float, rounding: Rounding
) -> tuple[Link, str | None]:
    """cost <= factor OPT, given floor <= OPT <= rival, and the reason if that says nothing."""
    link = rounding.at_most("proved", cost, factor * floor, f"cost <= {factor:.4g} opt_lower")
    if not link.holds:
        upper = mass if rival is None else min(rival, mass)
        formula = f"cost <= {factor:.4g} cost(witness)"
        link = rounding.at_most("against the witness", cost, factor * upper, formula)
        if rival is None:
            return link, "the lower bound is too weak to prove it, and no witness was given"
    return link, "L = 0 meets the bound" if link.rhs >= mass else None


def feasible(name: str, low_rank: Factored, k: int, psd: bool) -> list[Link]:
    """That a matrix has rank at most k, and is PSD if it must be."""
    links = [Link.at_most(f"{name} has low rank", terms(low_rank), k, formula="rank <= k")]
    if psd:
        cells = low_rank.dense()
        away = FROBENIUS(cells - truncate((cells + cells.T) / 2, len(cells), psd).dense()) ** 0.5
        formula = "distance from the PSD cone = 0"
        links.append(Link.equal(f"{name} is PSD", away, 0, float(np.linalg.norm(cells)), formula))
    return links


def _rank_is_free(k: int, n: int) -> str | None:
    return f"a shift of the diagonal alone brings the rank down to n - 1 = {n - 1}" if k >= n - 1 else None
