"""A proved lower bound on the error of every rank-k approximation.

That error is the mass less the k largest eigenvalues of the Gram matrix G. An iterative solver
underestimates those, so each route here bounds them from above, and then subtracts what rounding can add.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lowrank.data.problem import Values, dense
from lowrank.data.products import Operator
from lowrank.solvers.svd.kernels import (
    ROUNDING,
    full_svd,
    gram_matrix,
    normalized,
    occupied,
    orthonormal,
    squares,
)
from protocols.support.arguments import stream
from protocols.support.arrays import Floats

MAX_SPARSE_GRAM_SIDE = 2048
_TIGHT = 4e-8
"""A cheaper route is accepted when it is provably within this share of the true error."""
_MAX_DENSIFIED_CELLS = 2**22


def tail_lower_bound(values: Values, k: int) -> float:
    """At most the sum of the squared singular values beyond the k-th, for dense or CSR values.

    It is within 1e-7 of that sum, unless the sum is itself near rounding error, or the values are sparse
    with over 2048 occupied rows and columns and no wide gap after the k-th singular value.

    >>> round(tail_lower_bound(np.diag([3.0, 2.0, 1.0]), 1), 9)
    5.0
    """
    values, mass, unit = normalized(values if isinstance(values, np.ndarray) else occupied(values)[0])
    if k >= min(values.shape) or not mass:
        return 0.0
    tall = values if values.shape[0] >= values.shape[1] else values.T
    return max(0.0, _tall_bound(tall, mass, k)) * unit * unit


def bound_is_quick(values: Floats, k: int) -> bool:
    """Whether `tail_lower_bound` needs only a few passes over these values, and no Gram matrix."""
    values, mass, _ = normalized(values)
    return k < min(values.shape) and mass > 0 and _by_passes(values, mass, k) is not None


def _tall_bound(values: Values, mass: float, k: int) -> float:
    long, short = values.shape
    is_dense = isinstance(values, np.ndarray)
    margin = _margin(values, mass, k)
    wide_enough = short > 64 + 8 * k
    if wide_enough and (tail := _by_passes(values, mass, k)) is not None:
        return tail
    if not is_dense and short > MAX_SPARSE_GRAM_SIDE:
        return mass - k * _largest_energy(values) - margin
    gram = gram_matrix(values)
    if (
        wide_enough
        and (tail := _deflated(gram.__matmul__, short, k, mass, margin, squares(gram))) is not None
    ):
        return tail
    tail = float(np.linalg.eigvalsh(gram)[: short - k].sum())
    if margin <= _TIGHT * tail or not (is_dense or long * short <= _MAX_DENSIFIED_CELLS):
        return tail - margin
    # The SVD is exact for values within `moved` of these, and the root of the tail moves no more (Mirsky).
    moved = (long + 4 * short + 16) * ROUNDING * math.sqrt(mass)
    return max(0.0, math.sqrt(squares(full_svd(dense(values), vectors=False)[k:])) - moved) ** 2


def _margin(values: Values, mass: float, k: int) -> float:
    """An entry of G is a sum of `long` products, and an eigensolver's backward error grows with `short`."""
    short, long = sorted(values.shape)
    return float((k + 2) * (long + 4 * short + 16) * ROUNDING * mass)


def _by_passes(values: Values, mass: float, k: int) -> float | None:
    margin, matrix = _margin(values, mass, k), Operator(values)
    return _deflated(
        lambda basis: matrix.transposed_times(matrix.times(basis)), values.shape[1], k, mass, margin, None
    )


def _deflated(
    gram_times: Callable[[Floats], Floats],
    side: int,
    k: int,
    mass: float,
    rounding: float,
    squared: float | None,
) -> float | None:
    """The bound by subspace iteration, or None unless a gap in the spectrum proves it tight.

    In a basis that starts with k orthonormal columns, G = [[T, B'], [B, C]]. For any gap > 0, G lies below
    diag(T + B'B / gap, C + gap I). With gap = (least eigenvalue of T) - (a bound on C's largest), the top k
    eigenvalues of that are the first block's, so the error is at least trace(C) - |B|^2 / gap. C is bounded
    by its trace, and by its Frobenius norm where `squared`, the sum of the squares of G, is known.
    """
    # The start affects only the speed of the proof, so it needs no seed of the caller's.
    image = gram_times(stream(0).standard_normal((side, k)))
    tail = math.inf
    for _ in range(12):
        basis = orthonormal(image)
        image = gram_times(basis)
        top = basis.T @ image
        margin = rounding + 2 * mass * math.sqrt(k * squares(basis.T @ basis - np.eye(k)))
        before, tail = tail, mass - float(top.trace())
        rest = tail
        if squared is not None:
            rest = min(rest, math.sqrt(max(0.0, squared - squares(top)) + 4 * margin * mass))
        gap = float(np.linalg.eigvalsh(top).min(initial=mass)) - rest - 2 * margin
        if gap > 0:
            slack = (math.sqrt(squares(image - basis @ top)) + margin) ** 2 / gap
            if slack + margin <= _TIGHT * tail:
                return tail - slack - margin
        hopeless = (gap <= 0 and before - tail < -gap) or (squared is None and tail > 0.9 * mass)
        if hopeless or margin > _TIGHT * tail:
            break
    return None


def _largest_energy(values: Values) -> float:
    """At least the largest eigenvalue of G: max (|A|' |A| x) / x, for any x > 0 (Collatz and Wielandt)."""
    magnitudes = abs(values)
    vector: Floats = np.ones(values.shape[1])
    best = math.inf
    for _ in range(4):
        image = magnitudes.T @ (magnitudes @ vector)
        best = min(best, float((image / vector).max()))
        vector = image / image.max() + 1e-9
    return best
