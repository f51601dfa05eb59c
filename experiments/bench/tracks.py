"""`fit` on tracks from structure from motion, against SciPy's general solver for least squares."""

from __future__ import annotations

from typing import Any

import numpy as np

from experiments.bench.results import Pair
from experiments.bench.timing import Setting
from lowrank.fitting import fit
from protocols.support.arguments import stream
from protocols.support.arrays import Floats

RANK = 4
"""An affine camera sees three coordinates of each point, and a shift."""
_MOST_EVALUATIONS = 200


def generated_tracks(frames: int, points: int, rng: np.random.Generator) -> Floats:
    """The pixel coordinates of points on a turntable: two rows for each frame, and a column for each point.

    A point is seen in a run of 4 to 9 frames, with half a pixel of noise, and is NaN in the others.
    """
    angles = np.linspace(0, np.pi, frames)
    x, y, z = 100 * rng.standard_normal((3, points))
    across = np.outer(np.cos(angles), x) + np.outer(np.sin(angles), y)
    depth = np.outer(np.cos(angles), y) - np.outer(np.sin(angles), x)
    pixels = np.stack([across, 0.9 * z + 0.4 * depth], axis=1) + rng.normal(300, 10, (frames, 2, 1))
    lengths = rng.integers(4, 10, points)
    since = np.arange(frames)[:, None, None] - rng.integers(frames - lengths + 1)
    seen = (since >= 0) & (since < lengths)
    return np.where(seen, pixels + rng.normal(0, 0.5, pixels.shape), np.nan).reshape(2 * frames, points)


def fit_against_least_squares(setting: Setting) -> Pair:
    frames, points, starts = (10, 30, 3) if setting.quick else (20, 120, 5)
    data = generated_tracks(frames, points, stream(setting.seed))
    ours = setting.measure(
        lambda: fit(data, k=RANK, seed=setting.seed, bound=False, starts=starts), lambda found: found.cost
    )
    rng = stream(setting.seed)
    peer = setting.measure(
        lambda: min(_least_squares(data, rng) for _ in range(starts)), float, traced=False, once=True
    )
    return Pair(f"{2 * frames} x {points}, k = {RANK}, starts = {starts}", ours, peer)


def _least_squares(data: Floats, rng: np.random.Generator) -> float:
    """The cost from one random start, with both factors as unknowns and an exact sparse Jacobian."""
    from scipy.optimize import least_squares
    from scipy.sparse import csr_array

    rows, columns = np.nonzero(~np.isnan(data))
    cells, unknowns = data[rows, columns], RANK * sum(data.shape)
    # For each observed cell, the places of its row's unknowns and then of its column's.
    places = np.hstack([RANK * line[:, None] + np.arange(RANK) for line in (rows, len(data) + columns)])
    begins = np.arange(0, places.size + 1, 2 * RANK)

    def residuals(factors: Floats) -> Any:
        left, right = np.hsplit(factors[places], 2)
        return np.einsum("ik,ik->i", left, right) - cells

    def jacobian(factors: Floats) -> Any:
        slopes = np.roll(factors[places], RANK, axis=1)
        return csr_array((slopes.ravel(), places.ravel(), begins), shape=(len(cells), unknowns))

    start = rng.standard_normal(unknowns) * np.sqrt(np.abs(cells).mean() / RANK)
    found = least_squares(residuals, start, jacobian, x_scale="jac", max_nfev=_MOST_EVALUATIONS)
    return 2 * float(found.cost)
