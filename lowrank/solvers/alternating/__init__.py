"""The search for a real masked fit in the Frobenius norm."""

from lowrank.solvers.alternating.restarts import masked_fit

__all__ = ["masked_fit"]
