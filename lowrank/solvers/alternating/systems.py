"""Many small positive definite systems, solved at once."""

from __future__ import annotations

from functools import cache

import numpy as np

from protocols.arrays import Floats, Ints, frozen

_SLAB_CELLS = 2**16


@cache
def pairs(k: int) -> tuple[Ints, Ints]:
    """The rows and columns of the upper triangle of a k x k matrix."""
    first, second = np.triu_indices(k)
    return frozen(first), frozen(second)


def solve_each(triangles: Floats, targets: Floats, ridge: float) -> Floats:
    """Solve (G + ridge I) u = target for each row, which holds its G in the order of `pairs`."""
    count, k = targets.shape
    first, second = pairs(k)
    place = np.empty((k, k), dtype=np.int64)
    place[first, second] = place[second, first] = np.arange(len(first))
    solutions = np.empty((count, k))
    step = max(1, _SLAB_CELLS // k**2)
    for start in range(0, count, step):
        rows = slice(start, start + step)
        if k <= 8 and count >= 32 * k:
            solutions[rows] = _eliminate(triangles[rows].T[place], targets[rows].T.copy(), ridge).T
        else:
            grams = triangles[rows, place] + ridge * np.eye(k)
            solutions[rows] = np.linalg.solve(grams, targets[rows, :, None])[:, :, 0]
    return solutions


def _eliminate(grams: Floats, targets: Floats, ridge: float) -> Floats:
    """Gaussian elimination in place, with the systems along the last axis.

    For a small k this is several times faster than one LAPACK call a system.
    """
    for term in range(len(targets)):
        pivot = np.maximum(grams[term, term], 0) + ridge
        later = slice(term + 1, None)
        grams[term, later] /= pivot
        targets[term] /= pivot
        grams[later, later] -= grams[later, term, None] * grams[term, later]
        targets[later] -= grams[later, term] * targets[term]
    for term in range(len(targets) - 1, 0, -1):
        targets[:term] -= grams[:term, term] * targets[term]
    return targets
