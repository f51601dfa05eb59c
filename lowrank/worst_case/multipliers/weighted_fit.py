"""The game's reply: a matrix of low rank that fits weighted targets, by alternating least squares."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from protocols.support.arrays import Bools, Floats

_HIDDEN_WEIGHTS = np.geomspace(1, 3000, 16)  # in each sweep, over the mean weight of an observed cell
_AS_GOOD_AS_EXACT = 1e9
_RIDGE = 1e-13


def weighted_fit(
    weights: Floats, pulls: Floats, observed: Bools, rank: int, exact_zeros: bool, rng: Generator
) -> tuple[Floats, Floats]:
    """Factors, rows x rank and rank x columns, of a fit to the targets `pulls` / `weights`.

    A great weight on the hidden cells would hold the fit at its random start, so it rises sweep by sweep. It
    rises to the given weights, or with `exact_zeros` until the fit is 0 there but for rounding.
    """
    mean = weights[observed].mean()
    if exact_zeros:
        weights = np.where(observed, weights, _AS_GOOD_AS_EXACT * mean)
    columns = rng.standard_normal((observed.shape[1], rank))
    for level in _HIDDEN_WEIGHTS:
        so_far = np.where(observed, weights, np.minimum(weights, level * mean))
        rows = np.linalg.qr(_best_rows(so_far, pulls, columns))[0]
        columns = np.linalg.qr(_best_rows(so_far.T, pulls.T, rows))[0]
    left, right = _best_rows(weights, pulls, columns), columns.T
    return (without(left, hidden_spans(right, observed)) if exact_zeros else left), right


def _best_rows(weights: Floats, pulls: Floats, columns: Floats) -> Floats:
    """With the other factor fixed, each row is a small problem of least squares."""
    count, rank = columns.shape
    outer_products = (columns[:, :, None] * columns[:, None, :]).reshape(count, -1)
    grams = (weights @ outer_products).reshape(-1, rank, rank)
    grams += _RIDGE * np.eye(rank) * np.trace(grams, axis1=1, axis2=2)[:, None, None]
    return np.asarray(np.linalg.solve(grams, (pulls @ columns)[:, :, None])[:, :, 0])


def hidden_spans(right: Floats, observed: Bools) -> Floats:
    """For each row, an orthonormal basis of the columns of `right` at its hidden cells, padded with zeros.

    `right` may have a first axis for the coins. Each row must have fewer hidden cells than the rank.
    """
    hidden_first = np.argsort(observed, axis=1, kind="stable")[:, : (~observed).sum(axis=1).max()]
    is_hidden = ~np.take_along_axis(observed, hidden_first, axis=1)
    columns = np.moveaxis(right[..., hidden_first], -3, -2)  # rows x rank x hidden cells
    spans: Floats = np.linalg.qr(columns)[0] * is_hidden[:, None, :]
    return spans


def without(left: NDArray[Any], spans: NDArray[Any]) -> Floats:
    """Each row of `left`, less its projection on that row's span. The product's hidden cells are then 0."""
    along = left[..., None, :] @ spans
    return np.asarray(left - (along @ spans.swapaxes(-1, -2))[..., 0, :])
