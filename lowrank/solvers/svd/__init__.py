"""The unmasked problem: a near-best rank-k answer, and a proved lower bound on every answer's error."""

from lowrank.solvers.svd.tail_bound import tail_lower_bound
from lowrank.solvers.svd.truncated import truncated_svd

__all__ = ["tail_lower_bound", "truncated_svd"]

STEP = "Taking an SVD"  # for the status line of the command
