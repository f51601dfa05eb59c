"""Proved lower bounds on OPT, from weighted rectangles inside the support of the mask."""

from lowrank.lower_bounds.bound import lower_bound, tightest

__all__ = ["lower_bound", "tightest"]

STEP = "Bounding the optimum"  # for the status line of the command
