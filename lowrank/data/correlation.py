"""Correlations between the columns of raw scores: the matrix that factor analysis fits."""

from __future__ import annotations

from typing import Any

import numpy as np

from lowrank.data.problem import dense
from lowrank.data.table import as_table
from protocols.support.arguments import check_dense
from protocols.support.arrays import Bools, Floats, show_shape
from protocols.support.errors import InputError
from protocols.support.options import option
from rectangles.inputs.table import Table

_CANCELLATION = 1e-4  # a variance this far below its sum of squares has lost digits


def correlate(data: Any) -> Table:
    """Pearson's correlations, each over the rows that have both columns.

    A pair that shares fewer than two rows, or is constant on them, is missing.

    >>> correlate([[1, 2], [2, 1], [3, 3]]).values.round(12)
    array([[1. , 0.5],
           [0.5, 1. ]])
    """
    table = as_table(data)
    if table.values.ndim != 2:
        raise InputError(f"correlations need a matrix, not a tensor of {show_shape(table.values.shape)}")
    names, width = table.labels[1], table.values.shape[1]
    check_dense(table.values.shape, "the data to correlate")
    check_dense((width, width), "a correlation matrix")
    values = dense(table.values)
    constant = ~(np.fmax.reduce(values) > np.fmin.reduce(values))
    for wrong, fault in (
        (np.isinf(values).any(axis=0), "holds an infinite value"),
        (constant, "does not vary"),
    ):
        if wrong.any():
            column = repr(names[wrong.argmax()]) if names else f"{wrong.argmax() + 1} (counting from 1)"
            raise InputError(f"the column {column} {fault}, so it has no correlations; see {option('drop')}")
    present = ~np.isnan(values)
    scores = _standardized(values)
    result = scores.T @ scores if present.all() else _pairwise(values, scores, present)
    result = np.clip((result + result.T) / 2, -1, 1)
    np.fill_diagonal(result, 1)
    return Table(result, (names, names))


def within_one(values: Floats) -> bool:
    """Whether the values could be correlations: from -1 to 1, and not all whole."""
    given = np.abs(values[~np.isnan(values)])
    return bool((given <= 1).all() and (given % 1 > 0).any())


def is_symmetric(values: Floats) -> bool:
    """Whether the table is square, and agrees with its transpose to two digits wherever both have a cell."""
    if values.ndim != 2 or values.shape != values.T.shape:
        return False
    return bool(
        (np.isclose(values, values.T, rtol=0.02, atol=0) | np.isnan(values) | np.isnan(values.T)).all()
    )


def _standardized(values: Floats) -> Floats:
    """Columns of mean 0 and length 1, with 0 in missing cells. Scaling by a power of two loses nothing."""
    scaled = np.ldexp(values, -np.frexp(np.nanmax(np.abs(values), axis=0))[1])
    scaled -= np.nanmean(scaled, axis=0)
    centred = np.nan_to_num(scaled - np.nanmean(scaled, axis=0))
    return np.asarray(centred / np.linalg.norm(centred, axis=0))


def _pairwise(values: Floats, scores: Floats, present: Bools) -> Floats:
    """All pairs by four matrix products; the few that cancellation spoils are done again one by one."""
    weights = present.astype(np.float64)
    shared = weights.T @ weights
    sums, squares = scores.T @ weights, (scores**2).T @ weights
    means = sums / np.maximum(shared, 1)
    variances = squares - sums * means
    sound = variances > _CANCELLATION * squares
    sound &= sound.T
    spreads = np.sqrt(np.where(sound, variances, np.nan))
    result: Floats = (scores.T @ scores - sums * means.T) / (spreads * spreads.T)
    for first, second in np.argwhere(np.triu(~sound & (shared > 1), 1)):
        pair = values[:, [first, second]][present[:, first] & present[:, second]]
        if (pair.max(axis=0) > pair.min(axis=0)).all():
            result[first, second] = result[second, first] = _standardized(pair).prod(axis=1).sum()
    return result
