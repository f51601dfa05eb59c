"""Checkers for the four decompositions (Theorems 42, 43, 45 and 47). They trust nothing in an answer."""

from __future__ import annotations

from typing import Any

import numpy as np

from lowrank.checks.certificate import Certificate, Link
from lowrank.checks.tolerance import Rounding
from lowrank.data.factored import Factored
from lowrank.data.labels import carried_labels
from lowrank.data.norms import FROBENIUS
from lowrank.recursion.approximate import as_square, optimum_floor, rounding_of, zero_cost
from lowrank.recursion.exact import MAX_EXACT_SIDE, ExactDecomposition
from lowrank.recursion.rationals import Exact, as_rational, in_field, is_negative, is_psd
from lowrank.recursion.span import split_cost, truncate
from lowrank.structural.leverage import as_answer, check_answer_shape, terms
from protocols.support.arguments import Seed, check_eps, check_kind, check_rank, check_seed
from protocols.support.matching import meeting, picked
from protocols.support.threads import one_thread


def check_exact(data: Any, answer: ExactDecomposition, witness: Any = None) -> Certificate:
    """Check in exact arithmetic that a decomposition was found, if one exists (Theorems 42 and 43).

    Parameters
    ----------
    data : array_like
        The square matrix A.
    answer : ExactDecomposition
        The answer to check. It is held to Theorem 43 if its ``psd`` is true.
    witness : array_like, optional
        A known rational L. If it is valid, an answer other than ``found`` fails.

    Returns
    -------
    Certificate
        It is vacuous if no decomposition is known, since the theorems speak only of matrices that have one.
        It is also vacuous for a diagonal A, and for k >= n - 1, which every A meets (every PSD A, for
        factor analysis).

    Raises
    ------
    InputError
        If the answer is not an `ExactDecomposition` of the data's shape, or the data is not a rational
        matrix.

    Examples
    --------
    >>> from lowrank.recursion import decompose_exactly
    >>> A = [[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]]
    >>> check_exact(A, decompose_exactly(A, 1)).verdict
    'holds'
    """
    from sympy import Matrix, diag

    check_kind("the answer", answer, ExactDecomposition, "an ExactDecomposition")
    k, psd = answer.k, answer.psd
    matrix = as_rational(data, psd, MAX_EXACT_SIDE)
    if answer.low_rank is None or answer.diagonal is None:
        return _check_absence(matrix, answer, witness, data)
    n, low_rank = matrix.rows, Matrix(answer.low_rank)
    check_answer_shape(low_rank.shape, matrix.shape)
    check_answer_shape((len(answer.diagonal),) * 2, matrix.shape)
    steps = _exact_links(matrix, low_rank, k, psd)
    if answer.halves is not None:
        changes = (low_rank[i, i] - proposed for i, proposed in enumerate(answer.halves))
        moved = [in_field(Matrix([change])).rank() > 0 for change in changes]  # an exact test for zero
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


def _check_absence(matrix: Exact, answer: ExactDecomposition, witness: Any, data: Any) -> Certificate:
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
        if own := carried_labels(witness):
            axes, places = meeting(carried_labels(data), own, "the data", "the witness")
            known = known.T if axes[0] else known
            known = known.extract(*(list(picked(range(known.rows), at)) for at in places))
        check_answer_shape(known.shape, matrix.shape)
        links = _exact_links(matrix, known, answer.k, answer.psd)
        exists = (matrix - known).is_diagonal() and all(link.holds for link in links)
    conclusion = Link.at_most("found if one exists", int(exists), 0, formula="[one exists] <= [found]")
    return Certificate(tuple(steps), conclusion, vacuous_because="no decomposition is known to exist")


@one_thread()
def check_approximate(
    data: Any, k: int, eps: float, answer: Any, *, psd: bool = False, witness: Any = None, seed: Seed = 0
) -> Certificate:
    """Check that an answer L, with its best diagonal, is within 1 + eps of the best (Theorems 45 and 47).

    The optimum is unknown. The conclusion is named ``proved`` if it holds with a lower bound in the
    optimum's place, and is otherwise judged against the witness.

    Parameters
    ----------
    data : array_like
        The square matrix A.
    k : int
        The rank.
    eps : float
        The accuracy, strictly between 0 and 1.
    answer : ApproximateDecomposition, Factored or array_like
        The answer L.
    psd : bool, default False
        Whether L and D must be positive semidefinite, as in factor analysis.
    witness : Factored or array_like, optional
        A known matrix of rank k. It bounds the optimum from above, so it can refute an answer but not prove
        it.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the random choices.

    Returns
    -------
    Certificate
        It is vacuous if neither the bound nor a witness decides, if L = 0 would pass, or if k >= n - 1.

    Raises
    ------
    InputError
        If the data is not a finite square matrix within the limits, if it is not symmetric under `psd`, or
        if another argument does not fit it.

    Examples
    --------
    >>> from lowrank.recursion import decompose
    >>> A = [[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]]
    >>> check_approximate(A, 1, 0.1, decompose(A, 1)).verdict
    'holds'
    """
    k, eps = check_rank("k", k), check_eps(eps)
    seed = check_seed(seed)
    values = as_square(data, psd)
    low_rank = as_answer(answer, values.shape, data)
    cost, mass = split_cost(values, low_rank, psd), zero_cost(values, psd)
    rival, premises = None, []
    if witness is not None:
        known = as_answer(witness, values.shape, data)
        rival, premises = split_cost(values, known, psd), feasible("the witness", known, k, psd)
    floor = optimum_floor(values, k, seed)
    conclusion, vacuous = against_optimum(cost, 1 + eps, floor, rival, mass, rounding_of(values))
    steps = feasible("L", low_rank, k, psd)
    return Certificate(tuple(steps), conclusion, tuple(premises), _rank_is_free(k, len(values)) or vacuous)


def against_optimum(
    cost: float, factor: float, floor: float, rival: float | None, mass: float, rounding: Rounding
) -> tuple[Link, str | None]:
    """The link cost <= factor OPT, and the reason why it is vacuous, if it is.

    OPT is unknown. `floor` is a lower bound on it, and `rival`, the cost of a witness, is an upper bound.
    """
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
