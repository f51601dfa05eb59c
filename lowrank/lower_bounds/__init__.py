"""Proved lower bounds on OPT, from weighted rectangles inside the support of the mask."""

from lowrank.lower_bounds.bound import LowerBound, lower_bound

__all__ = ["LowerBound", "lower_bound"]
