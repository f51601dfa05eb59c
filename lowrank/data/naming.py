"""Rows and columns as a warning names them."""

from __future__ import annotations

from lowrank.data.problem import Problem
from protocols.support.arrays import Ints

_SHOWN = 5


def name_indices(problem: Problem, axis: int, indices: Ints, noun: str | None = None) -> str:
    """The first few, by label where the axis has labels that differ.

    >>> import numpy as np
    >>> name_indices(Problem.unmasked(np.eye(9)), 1, np.arange(7))
    'columns 0, 1, 2, 3, 4 and 2 more (counting from 0)'
    """
    labels = problem.labels[axis] if problem.labels else None
    labels = labels if labels and len(set(labels)) == len(labels) else None
    names = ", ".join(repr(labels[index][:40]) if labels else str(index) for index in indices[:_SHOWN])
    more = f" and {len(indices) - _SHOWN:,} more" if len(indices) > _SHOWN else ""
    noun = noun or (("row", "column")[axis] if len(problem.shape) == 2 else f"axis-{axis} slice")
    if len(indices) > 1:
        noun += "s"
    return f"{noun} {names}{more}" if labels else f"{noun} {names}{more} (counting from 0)"
