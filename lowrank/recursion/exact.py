"""Exact low rank plus diagonal, and exact factor analysis, by recursion on quadrants (Theorems 42, 43)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from lowrank.recursion.completion import Minor, complete, violated_minor
from lowrank.recursion.polynomials import CaseBudget, UndecidedError
from lowrank.recursion.rationals import Exact, as_rational
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import check_rank
from protocols.support.errors import InputError

MAX_EXACT_SIDE = 64
MAX_EXACT_RANK = 4
CASES_A_STEP = 5000


@dataclass(frozen=True, eq=False)
class ExactDecomposition(Pictured):
    """The answer to whether a rational matrix is exactly rank k plus diagonal.

    Attributes
    ----------
    status : {"found", "none", "undecided"}
        ``none`` is proved, and ``undecided`` claims nothing.
    k : int
        The rank that was asked for.
    psd : bool
        Whether both parts had to be positive semidefinite.
    reason : str
        Why nothing was found.
    low_rank : sympy.ImmutableMatrix or None
        The matrix L, of rational or real algebraic numbers.
    diagonal : tuple or None
        The cells of D.
    halves : tuple or None
        The diagonal of L that the two quadrants proposed, where both had one.
    block : tuple of int or None
        For ``none``, a principal submatrix that has no decomposition.
    minor : tuple or None
        For ``none``, the rows and columns of a (k+1)-minor that is not zero for any diagonal, where that is
        the proof.

    Examples
    --------
    >>> A = [[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]]
    >>> decompose_exactly(A, 1).low_rank.rank()
    1
    """

    status: Literal["found", "none", "undecided"]
    k: int
    psd: bool
    reason: str = ""
    low_rank: Exact | None = None
    diagonal: tuple[Any, ...] | None = None
    halves: tuple[Any, ...] | None = None
    block: tuple[int, ...] | None = None
    minor: Minor | None = None


class _NoneExistsError(Exception):
    def __init__(self, block: range, minor: Minor | None) -> None:
        self.block, self.minor = block, minor


def decompose_exactly(data: Any, k: int, *, psd: bool = False) -> ExactDecomposition:
    """Write a rational matrix exactly as rank at most k plus diagonal (Theorems 42 and 43).

    Parameters
    ----------
    data : array_like
        A square matrix of side at most 64, of integers, fractions or floats. A float stands for the decimal
        that it prints as.
    k : int
        The rank, at most 4.
    psd : bool, default False
        Whether L and D must be positive semidefinite, as in factor analysis.

    Returns
    -------
    ExactDecomposition
        The two parts, or a proof that there are none, or neither.

    Raises
    ------
    InputError
        If the data is not a finite square matrix within the limits, if it is not symmetric under `psd`, or
        if another argument does not fit it.

    Examples
    --------
    >>> A = [[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]]
    >>> decompose_exactly(A, 1).diagonal
    (-7/25, 1/2, 1/2)
    >>> decompose_exactly(A, 1, psd=True).status
    'none'
    """
    from sympy import ImmutableMatrix

    k = check_rank("k", k)
    if k > MAX_EXACT_RANK:
        raise InputError(f"the exact recursion reaches k = {MAX_EXACT_RANK}, not {k}; `fit` goes further")
    matrix = as_rational(data, psd, MAX_EXACT_SIDE)
    n = matrix.rows
    try:
        found, halves = _solve(matrix, range(n), k, psd)
    except UndecidedError as doubt:
        return ExactDecomposition("undecided", k, psd, str(doubt))
    except _NoneExistsError as proof:
        reason = _explain(proof, psd)
        return ExactDecomposition("none", k, psd, reason, block=tuple(proof.block), minor=proof.minor)
    return ExactDecomposition(
        "found",
        k,
        psd,
        low_rank=ImmutableMatrix(n, n, lambda i, j: found[i] if i == j else matrix[i, j]),
        diagonal=tuple(matrix[i, i] - found[i] for i in range(n)),
        halves=tuple(halves) if len(halves) == n else None,
    )


def _solve(whole: Exact, block: range, k: int, psd: bool) -> tuple[list[Any], list[Any]]:
    """The diagonal of L on a principal block, and the one that its quadrants proposed."""
    proposed: dict[int, Any] = {}
    if len(block) > k:
        for half in (block[: len(block) // 2], block[len(block) // 2 :]):
            try:
                diagonal, _ = _solve(whole, half, k, psd)
            except UndecidedError:
                continue  # The larger block has more equations, so it may still be decided.
            proposed.update(enumerate(diagonal, half.start - block.start))
    matrix = whole[block.start : block.stop, block.start : block.stop]
    return _merge(matrix, block, proposed, k, psd), list(proposed.values())


def _merge(matrix: Exact, block: range, proposed: dict[int, Any], k: int, psd: bool) -> list[Any]:
    """Guess which of the quadrants' cells are wrong, and solve for those.

    Each quadrant is wrong in at most 2k cells, and the paper tries every such set. But a violated minor holds
    a wrong cell, so the guess is read from those. If it fails, one step with the whole diagonal open stands
    for all the other guesses. Irrational cells are always opened, which keeps the equations rational.
    """
    known = {i: value for i, value in proposed.items() if value.is_Rational}
    while minor := violated_minor(matrix, known, k):
        suspects = set(minor[0]) & set(minor[1]) & set(known)
        if not suspects:
            rows, columns = (tuple(block[i] for i in side) for side in minor)
            raise _NoneExistsError(block, (rows, columns))
        known = {i: value for i, value in known.items() if i not in suspects}
    try:
        found = complete(matrix, known, k, psd, CaseBudget(CASES_A_STEP)) if known else None
    except UndecidedError:
        found = None
    found = found or complete(matrix, {}, k, psd, CaseBudget(CASES_A_STEP))
    if found is None:
        raise _NoneExistsError(block, None)
    return found


def _explain(proof: _NoneExistsError, psd: bool) -> str:
    if proof.minor:
        rows, columns = map(list, proof.minor)
        return f"the minor on rows {rows} and columns {columns} is not zero, whatever the diagonal"
    wanted = "real solution with L and D both PSD" if psd else "real solution"
    return f"the equations of rows and columns {proof.block[0]} to {proof.block[-1]} have no {wanted}"
