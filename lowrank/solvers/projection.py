"""The provable route for tensors: project all modes but one, and pay a higher rank (after Theorem 27)."""

from __future__ import annotations

import math

import numpy as np

from lowrank.data.factored import Factored
from lowrank.solvers.starts import fibres
from lowrank.solvers.unfolding import unfold
from protocols.support.arrays import Floats, Shape


def mode_basis(values: Floats, axis: int, width: int) -> Floats:
    """The `width` leading left singular vectors of an unfolding."""
    rows = unfold(values, axis)
    if rows.shape[0] > rows.shape[1]:
        return np.linalg.qr(rows @ mode_basis(rows, 1, width))[0]
    return np.linalg.eigh(rows @ rows.T)[1][:, ::-1][:, :width]


def compress(values: Floats, widths: dict[int, int]) -> tuple[Floats, dict[int, Floats]]:
    """Project the given axes in turn. Return the core, and the orthonormal basis of each of those axes."""
    bases = {}
    for axis, width in widths.items():
        bases[axis] = mode_basis(values, axis, width)
        values = np.moveaxis(np.tensordot(bases[axis].T, values, (1, axis)), 0, axis)
    return np.ascontiguousarray(values), bases


def expand(core: Factored, bases: dict[int, Floats]) -> Factored:
    """Carry a factorization of the core back to the whole tensor."""
    return Factored(tuple(bases[axis] @ f if axis in bases else f for axis, f in enumerate(core.factors)))


def _widths(shape: Shape, k: int, eps: float) -> dict[int, int]:
    """Every axis but the longest, with the number of singular vectors that it keeps."""
    *early, last, _ = sorted(range(len(shape)), key=shape.__getitem__)
    wide = math.ceil(len(early) * k / eps)
    return {axis: min(shape[axis], wide) for axis in early} | {last: min(shape[last], k)}


def projected_rank(shape: Shape, k: int, eps: float) -> int:
    """The most terms that `project_modes` returns: k ceil((t-2) k / eps)^(t-2), or fewer on short axes.

    >>> projected_rank((100, 100, 100), 2, 0.5)
    8
    """
    return math.prod(_widths(shape, k, eps).values())


def project_modes(values: Floats, k: int, eps: float) -> Factored:
    """L with |Z - L| <= |Z - B| + eps |Z| for every B of CP rank k, in the squared Frobenius norm.

    Let c(Z) be the most mass that projecting every mode onto k dimensions can keep, so |Z - B| >= |Z| - c(Z).
    Projecting one mode onto its r leading singular vectors leaves a rest whose squared singular values are at
    most |Z| / r, so it lowers c by at most k |Z| / r (Ky Fan's inequality). Do that to t-2 modes, with
    r = (t-2) k / eps. The k leading singular vectors of one more mode then keep at least what is left of c.
    """
    core, bases = compress(values, _widths(values.shape, k, eps))
    return expand(fibres(core), bases)
