"""A floor under the eps1 of every multiplier of rank t that is 0 on the hidden cells, which one SVD checks.

Take any matrix X, and any matrix P of rank one. Let the data be X on the observed cells, and let P be the
witness. M o P has rank at most t, so |X - M o P| is at least |X| less the sum of the t largest squared
singular values of X. On the hidden cells that error is just X. On the observed ones, the proof in
`multiplier.py` bounds its mean by |(X - P) o W| + eps1 |X o W|. Together these give

    eps1 >= (the sum over the observed cells of (2 X P - P^2)  -  those t squared singular values) / |X o W|.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from lowrank.worst_case.multipliers.core import Core
from protocols.support.arrays import Bools, Floats
from rectangles.synthesis.game.climb import ascend, cells_and_scales, foot, scale_pace, soft_top

_ROUNDING = float(np.finfo(np.float64).eps)


@dataclass(frozen=True, eq=False)
class Floor:
    """The matrix X, and the two `scales` whose outer product is P."""

    matrix: Floats
    scales: tuple[Floats, Floats]

    def proved(self, observed: Bools, rank: int) -> float:
        """The floor, less a margin for rounding. Only the arrays are read, so no search is trusted."""
        data, witness = self.matrix[observed], np.outer(*self.scales)[observed]
        squares = np.linalg.svd(self.matrix, compute_uv=False) ** 2
        gain = np.sum(2 * data * witness - witness**2) - squares[:rank].sum()
        # A backward stable SVD is exact for a matrix within a few rounding units of this one.
        margin = 16 * _ROUNDING * sum(observed.shape) * (squares.sum() + witness @ witness)
        return max(0.0, float((gain - margin) / np.sum(data**2)))

    def on_the_mask(self, core: Core) -> Floor:
        """Equal rows, or columns, share their squares evenly, so the singular values stay the same."""
        shares = [1 / np.sqrt(core.copies(axis)) for axis in (0, 1)]
        matrix = core.spread(core.spread(self.matrix * np.outer(*shares), 0, axis=0), 1, axis=1)
        rows, columns = (core.spread(self.scales[axis] * shares[axis], 0, axis) for axis in (0, 1))
        # An empty row or column has no observed cell, so its scale plays no part.
        return Floor(matrix, (np.where(rows > 0, rows, 1), np.where(columns > 0, columns, 1)))


def find_floor(observed: Bools, rank: int) -> Floor:
    """Climb on X and P, as for the lower bound of `best`. The rank must be below both sides."""
    if len(observed) > observed.shape[1]:  # the Gram matrix of the rows should be the small one
        found = find_floor(observed.T, rank)
        return Floor(found.matrix.T, found.scales[::-1])
    top = ascend(partial(_depth, observed, rank), foot(observed), observed.shape)
    return Floor(*cells_and_scales(top, observed.shape))


def _depth(observed: Bools, rank: int, point: Floats, softness: float) -> tuple[float, Floats]:
    """The negative of the smoothed floor, times the number of cells, and its gradient."""
    matrix, scales = cells_and_scales(point, observed.shape)
    data, witness = matrix * observed, np.outer(*scales) * observed
    mass = np.vdot(data, data)
    squares, vectors = np.linalg.eigh(matrix @ matrix.T)
    top, shares = soft_top(squares / mass, rank, softness / rank)
    gain = np.sum(2 * data * witness - witness**2) / mass
    by_matrix = (vectors * shares) @ (vectors.T @ matrix) - witness + (gain - shares @ squares / mass) * data
    by_logs = (witness - data) * witness
    by_scales = np.append(by_logs.sum(axis=1), by_logs.sum(axis=0)) * scale_pace(observed.shape)
    return (top - gain) * observed.size, np.append(by_matrix, by_scales) * (2 * observed.size / mass)
