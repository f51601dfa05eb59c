"""The unmasked problem: a near-best rank-k answer, and a proved floor under the error of every answer."""

from lowrank.solvers.svd.tail_bound import tail_floor
from lowrank.solvers.svd.truncated import truncated_svd

__all__ = ["tail_floor", "truncated_svd"]
