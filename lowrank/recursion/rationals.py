"""Exact matrices: reading them from what users hold, and their rank and signs with no rounding."""

from __future__ import annotations

import math
from fractions import Fraction
from numbers import Rational
from typing import Any, TypeAlias

import numpy as np

from lowrank.data.labels import is_shuffled, label_warnings
from lowrank.data.problem import dense
from lowrank.data.table import as_table
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from rectangles.inputs.containers import is_more_than_cells
from rectangles.inputs.table import Table

Exact: TypeAlias = Any
"""A SymPy matrix of rational or real algebraic numbers."""


def as_rational(data: Any, psd: bool, largest: int) -> Exact:
    """A square matrix of rationals. A float stands for the decimal that it prints as, so 0.8 is 4/5.

    Without `psd` the diagonal is hidden, and a missing cell there is read as 0.

    >>> as_rational([[None, 0.8], [Fraction(1, 3), 2]], psd=False, largest=2).tolist()
    [[0, 4/5], [1/3, 2]]
    """
    from sympy import ImmutableMatrix

    missing = None
    if is_more_than_cells(data):
        # The table only says which cells are missing, since its floats would round the others.
        table = as_square_table(data, largest, "exact")
        missing = np.isnan(dense(table.values))
    cells = data.toarray() if hasattr(data, "toarray") else data
    if not hasattr(cells, "shape"):
        cells = np.array(cells, dtype=object)
    check_square(cells.shape, largest, "exact")
    rows = np.array(cells)
    if missing is not None and missing.any():
        rows = rows.astype(object)
        rows[missing] = None
    n = len(rows)
    matrix = ImmutableMatrix(n, n, lambda i, j: _rational(rows[int(i), int(j)], int(i), int(j), psd))
    if psd and matrix != matrix.T:
        i, j = next((i, j) for i in range(n) for j in range(i) if matrix[i, j] != matrix[j, i])
        raise InputError(f"factor analysis needs a symmetric matrix, but cells {i, j} and {j, i} differ")
    return matrix


def as_square_table(data: Any, largest: int, kind: str) -> Table:
    """A square table whose cells (i, i) pair each name with itself."""
    table = as_table(data)
    check_square(table.values.shape, largest, kind)
    if is_shuffled(table.labels):
        raise InputError(label_warnings(table.labels, numbers_too=True)[0])
    return table


def check_square(shape: tuple[int, ...], largest: int, kind: str) -> None:
    """Refuse what a recursion cannot take, before any work is done."""
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise InputError(f"the data must be a square matrix, not of shape {show_shape(shape) or '()'}")
    if shape[0] > largest:
        raise InputError(f"the {kind} recursion reaches n = {largest}, not {shape[0]}; `fit` goes further")


def _rational(cell: Any, i: int, j: int, psd: bool) -> Fraction:
    if isinstance(cell, Rational):
        return Fraction(int(cell.numerator), int(cell.denominator))
    if isinstance(cell, np.bool_):
        return Fraction(int(cell))
    if isinstance(cell, float | np.floating) and math.isfinite(cell):
        return Fraction(str(cell))
    if i == j and not psd and (cell is None or cell is np.ma.masked or isinstance(cell, float | np.floating)):
        return Fraction(0)
    raise InputError(f"cell {i, j} must be an integer, a fraction or a finite float, not {cell!r:.40}")


def in_field(matrix: Exact) -> Any:
    """The same matrix over the smallest number field that holds it, where zero is recognized exactly."""
    from sympy.polys.matrices import DomainMatrix

    converted = DomainMatrix.from_Matrix(matrix, field=True, extension=True).to_dense()
    if not (converted.domain.is_QQ or converted.domain.is_AlgebraicField) or not all(
        cell.is_real for cell in matrix
    ):
        raise InputError("an exact answer must hold rational or real algebraic numbers")
    return converted


def is_negative(field: Any, value: Any) -> bool:
    """The sign of a real number. A number field's own `is_negative` reads a coefficient instead."""
    if field.is_QQ:
        return bool(value < 0)
    return bool(value and field.to_sympy(value).evalf(20, maxn=10**5) < 0)


def is_psd(matrix: Any) -> bool:
    """Whether a matrix over a real field is symmetric and positive semidefinite, by Cholesky's steps."""
    rows = matrix.to_list()
    if rows != matrix.transpose().to_list():
        return False
    while rows:
        (pivot, *rest), *below = rows
        if is_negative(matrix.domain, pivot) or (not pivot and any(rest)):
            return False
        rows = []
        for first, *cells in below:
            if first:
                ratio = first / pivot
                cells = [cell - ratio * other for cell, other in zip(cells, rest, strict=True)]
            rows.append(cells)
    return True
