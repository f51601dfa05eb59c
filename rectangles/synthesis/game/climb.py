"""Search for a spectral certificate. `proofs.check_spectral` says what one is, and checks what is found."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from protocols.support.arguments import stream
from protocols.support.arrays import Bools, Floats, Shape

CLIMBED_CELLS = 2**17
"""The most cells that a climb can afford."""

_SOFTNESS = (0.03, 0.01, 0.002, 0.0004)  # of the sum of the largest squares, in each stage, times the tiles
_FEWEST_STEPS = 25  # in a stage
_WORK = 5 * 10**8  # cells times the cost of a cell in a step, for a stage
_LARGEST_LOG = 30


class SpectralArrays(NamedTuple):
    """The hard distribution, the matrix X, and the scales u and v."""

    hard: Floats
    matrix: Floats
    scales: tuple[Floats, Floats]


def climb(
    observed: Bools,
    tiles: int,
    one_sided: bool,
    given: Floats | None = None,
    most_steps: int = 150,
    weightless: Bools | None = None,
) -> SpectralArrays:
    """Raise the proved error by L-BFGS, in stages.

    With `given`, the hard distribution stays that one. It is 0 on the `weightless` cells, outside a promise.
    """
    if len(observed) > observed.shape[1]:  # the Gram matrix of the rows should be the small one
        given, weightless = None if given is None else given.T, None if weightless is None else weightless.T
        hard, matrix, scales = climb(observed.T, tiles, one_sided, given, most_steps, weightless)
        return SpectralArrays(hard.T, matrix.T, (scales[1], scales[0]))
    hill = _Hill(observed, min(tiles, len(observed)), one_sided, given)
    point = foot(hill.bound)
    if weightless is not None:  # where z is 0, so are the weight and the slope, and z stays 0
        point[np.flatnonzero(weightless)] = 0
    return hill.certificate(ascend(hill.depth, point, observed.shape, most_steps))


def foot(cells: Bools) -> Floats:
    """Where a climb starts: near 1 on these cells, and near 0 on the others and for each row and column."""
    point: Floats = np.append(cells.astype(np.float64), np.zeros(sum(cells.shape)))
    return point + 0.01 * stream(0, "climb").standard_normal(len(point))  # symmetry could hold it on a saddle


def ascend(
    depth: Callable[[Floats, float], tuple[float, Floats]], point: Floats, shape: Shape, most_steps: int = 150
) -> Floats:
    """Minimize `depth(point, softness)` as the softness falls. The rows are the shorter side of `shape`."""
    from scipy.optimize import minimize

    steps = int(np.clip(_WORK // (math.prod(shape) * (shape[0] + 200)), _FEWEST_STEPS, most_steps))
    options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-12, "gtol": 1e-9}
    for softness in _SOFTNESS:
        point = minimize(depth, point, (softness,), "L-BFGS-B", jac=True, options=options).x
    return point


def scale_pace(shape: Shape) -> Floats:
    """A scale acts on a whole row or column, so its steps are shortened to match those of a cell."""
    rows, columns = shape
    return np.repeat([1 / math.sqrt(columns), 1 / math.sqrt(rows)], [rows, columns])


def cells_and_scales(point: Floats, shape: Shape) -> tuple[Floats, tuple[Floats, Floats]]:
    """A point holds a number for each cell, and then the logarithms of the scales, over their pace."""
    cells, logarithms = np.split(point, [math.prod(shape)])
    scales = np.exp(np.clip(logarithms * scale_pace(shape), -_LARGEST_LOG, _LARGEST_LOG))
    return cells.reshape(shape), (scales[: shape[0]], scales[shape[0] :])


class _Hill:
    """A point holds a number z for each cell, and the logarithms of the scales.

    In a free cell, z is X itself. Elsewhere the hard distribution is z^2 P, so that X = (P +- z^2)/2 has no
    division in it. The weights add up to about the number of cells, which keeps all the numbers near 1.
    """

    def __init__(self, observed: Bools, tiles: int, one_sided: bool, given: Floats | None) -> None:
        self.observed, self.tiles = observed, tiles
        self.bound = observed if one_sided else np.ones_like(observed)
        self.sign = np.where(observed, 1.0, -1.0)
        self.given = None if given is None else given * (observed.size / given.sum())

    def _unpack(self, point: Floats) -> tuple[Floats, SpectralArrays]:
        cells, (rows, columns) = cells_and_scales(point, self.observed.shape)
        outer = np.outer(rows, columns)
        hard = cells**2 * outer * self.bound if self.given is None else self.given
        matrix = np.where(self.bound, (self.sign * hard / outer + outer) / 2, cells)
        return cells, SpectralArrays(hard, matrix, (rows, columns))

    def certificate(self, point: Floats) -> SpectralArrays:
        """The certificate at a point, scaled so that its weights add up to 1."""
        hard, matrix, (rows, columns) = self._unpack(point)[1]
        total = hard.sum()
        hard, rows, columns = hard / total, rows / total**0.25, columns / total**0.25
        outer = np.outer(rows, columns)
        matrix = np.where(self.bound, (self.sign * hard / outer + outer) / 2, matrix / math.sqrt(total))
        return SpectralArrays(hard, matrix, (rows, columns))

    def depth(self, point: Floats, softness: float) -> tuple[float, Floats]:
        """The negative of the smoothed error, times the number of cells, and its gradient."""
        cells, (hard, matrix, scales) = self._unpack(point)
        outer, total = np.outer(*scales), hard.sum()
        squares, vectors = np.linalg.eigh(matrix @ matrix.T)
        top, shares = soft_top(squares / total, self.tiles, softness / self.tiles)
        covered = hard[self.observed].sum() / total
        by_matrix = 2 * (vectors * shares) @ (vectors.T @ matrix)
        if self.given is None:
            by_hard = covered - shares @ squares / total - self.observed
            by_cells = (by_matrix * self.sign + 2 * by_hard * outer) * cells
            by_logs = by_matrix * outer / 2 + by_hard * hard
        else:
            by_cells = np.zeros(cells.shape)
            by_logs = by_matrix * (outer - matrix)
        by_cells, by_logs = np.where(self.bound, by_cells, by_matrix), by_logs * self.bound
        by_scales = np.append(by_logs.sum(axis=1), by_logs.sum(axis=0)) * scale_pace(cells.shape)
        return (top - covered) * cells.size, np.append(by_cells, by_scales) * (cells.size / total)


def soft_top(values: Floats, count: int, softness: float) -> tuple[float, Floats]:
    """A smooth upper bound on the sum of the `count` largest values, and its gradient.

    That sum is the least, over all levels, of count x level plus what the values have above the level.
    """
    from scipy.special import expit

    low, high = values[-count] - 40 * softness, values[-count] + 40 * softness
    if count < len(values):
        low = values[-count - 1] - 40 * softness
    for _ in range(45):
        level = (low + high) / 2
        shares = expit((values - level) / softness)
        low, high = (level, high) if shares.sum() > count else (low, level)
    return count * level + softness * np.logaddexp(0, (values - level) / softness).sum(), shares
