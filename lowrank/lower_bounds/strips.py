"""A lower bound on the Boolean optimum of a matrix too large to enumerate."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from lowrank.data.problem import Problem
from lowrank.solvers.exhaustive import enumerable, least_mismatches
from protocols.support.arrays import frozen
from rectangles.rectangle import Rectangle
from rectangles.weighted import WeightedRectangles

_STRIPS = 12


def strip_bound(problem: Problem, k: int, rng: Generator) -> WeightedRectangles:
    """The sum of the optima on disjoint strips inside the support, each as wide as enumeration allows."""
    axis = int(np.argmin(problem.shape))
    widths = [width for width in range(k + 1, 21) if enumerable((max(problem.shape), width), k)]
    strips, total = [], 0.0
    if len(problem.shape) == 2 and widths:
        indices = rng.permutation(problem.shape[axis])[: _STRIPS * widths[-1]]
        for chosen in np.split(indices, range(widths[-1], len(indices), widths[-1])):
            sides = [np.arange(side) for side in problem.shape]
            sides[axis] = np.sort(chosen)
            sides[1 - axis] = np.flatnonzero(problem.mask.block(sides).all(axis=axis))
            if len(sides[1 - axis]) and (
                least := least_mismatches(Problem.unmasked(problem.block(sides)), k)
            ):
                strips.append(Rectangle(tuple(sides)))
                total += least
    return WeightedRectangles(tuple(strips), frozen(np.ones(len(strips))), problem.shape, total)
