"""What singular values prove of a matrix or a tensor, whatever its factors must look like."""

from __future__ import annotations

from lowrank.data.problem import Values
from lowrank.solvers.svd import tail_floor
from lowrank.solvers.unfolding import unfold


def unfolding_floor(values: Values, k: int) -> float:
    """Every unfolding of k terms has rank at most k, so the largest tail bounds the error from below."""
    if values.ndim == 2:
        return tail_floor(values, k)
    return max(tail_floor(unfold(values, axis), k) for axis in range(values.ndim))
