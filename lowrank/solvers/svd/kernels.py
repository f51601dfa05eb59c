"""Small pieces of linear algebra that treat dense and CSR values alike."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lowrank.data.problem import Values, dense, stored
from lowrank.data.products import by_slabs
from protocols.support.arrays import Floats, Ints

ROUNDING = float(np.finfo(np.float64).eps)


def squares(cells: Any) -> float:
    """The sum of squares, taken in short runs so that its rounding error does not grow with the size."""
    flat = cells.ravel(order="K")
    rest, runs = flat[: len(flat) % 512], flat[len(flat) % 512 :].reshape(-1, 512)
    with np.errstate(over="ignore"):
        return float(np.vdot(rest, rest) + np.vecdot(runs, runs).sum())


def gram_matrix(values: Values) -> Floats:
    """values' values, as a dense array. A sparse product pays only while nearly all the cells are zero."""
    if isinstance(values, np.ndarray) or 32 * values.nnz < math.prod(values.shape):
        return dense(values.T @ values)
    values, gram = values.tocsr(), np.zeros((values.shape[1],) * 2)
    for start in range(0, values.shape[0], 4096):
        slab = dense(values[start : start + 4096])
        gram += slab.T @ slab
    return gram


def normalized(values: Values) -> tuple[Values, float, float]:
    """Values whose eighth powers are in range, their mass, and the power of two that they were divided by."""
    mass = squares(stored(values))
    if 2.0**-40 < mass < 2.0**60:
        return values, mass, 1.0
    largest = float(np.abs(stored(values)).max(initial=0))
    unit = math.ldexp(1.0, max(math.frexp(largest)[1] - 1, -1022))
    values = values * (1 / unit)
    return values, squares(stored(values)), unit


def occupied(values: Values) -> tuple[Values, Ints, Ints]:
    """CSR values without their empty rows and columns, and the indices of those that stay."""
    from scipy.sparse import csr_array

    rows = np.flatnonzero(np.diff(values.indptr))
    used = np.zeros(values.shape[1], dtype=bool)
    used[values.indices] = True
    columns = np.flatnonzero(used)
    height, width = values.shape
    if min(height, width) > 2**13 and len(rows) > 0.9 * height and len(columns) > 0.9 * width:
        return values, np.arange(height), np.arange(width)  # Too few to be worth a copy of every factor.
    renumbered = (np.cumsum(used, dtype=values.indices.dtype) - 1).take(values.indices)
    starts = np.append(values.indptr[rows], values.indptr[-1])
    return csr_array((values.data, renumbered, starts), shape=(len(rows), len(columns))), rows, columns


def full_svd(cells: Floats, vectors: bool = True) -> Any:
    """The thin SVD, or its singular values. The slower `gesvd` converges where `gesdd` now and then fails."""
    try:
        return (
            np.linalg.svd(cells, full_matrices=False) if vectors else np.linalg.svd(cells, compute_uv=False)
        )
    except np.linalg.LinAlgError:
        from scipy.linalg import svd

        return svd(cells, full_matrices=False, compute_uv=vectors, lapack_driver="gesvd")


def inner(left: Any, right: Any) -> Floats:
    """left' right for tall blocks, added up in double precision."""
    total: Floats = np.sum(by_slabs(lambda rows: left[rows].T @ right[rows], left), axis=0, dtype=np.float64)
    return total


def orthonormal(columns: Any, overwrite: bool = False) -> Any:
    """As many orthonormal columns, whose span holds the given ones.

    Cholesky QR runs at the speed of a matrix product. It squares the condition number, so it is shifted and
    repeated where that matters. Householder QR takes small blocks, and those on which it breaks down.
    """
    shift = 100 * columns.shape[1] * float(np.finfo(columns.dtype).eps)
    for _ in range(4 if columns.size >= 2**14 else 0):
        gram = inner(columns, columns)
        lengths = np.sqrt(np.diagonal(gram))
        if not 0 < lengths.min() <= lengths.max() < math.inf:
            break
        cosines = gram / np.outer(lengths, lengths)
        least = np.linalg.eigvalsh(cosines)[0]
        cosines += max(0.0, min(shift, 0.05) - least) * np.eye(len(lengths))
        mix = (np.linalg.inv(np.linalg.cholesky(cosines)) / lengths).T.astype(columns.dtype, order="C")
        columns, overwrite = _mixed(columns, mix, overwrite), True
        if least > 0.1:
            return columns
    return np.linalg.qr(columns)[0]


def _mixed(columns: Any, mix: Any, overwrite: bool) -> Any:
    mixed = columns if overwrite else np.empty(columns.shape, columns.dtype)
    by_slabs(lambda rows: np.copyto(mixed[rows], columns[rows] @ mix), columns)
    return mixed
