"""Packings: rectangles inside the support, with weights that add up to at most 1 on every cell."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lowrank.data.problem import Problem
from lowrank.solvers.svd.tail_bound import MAX_SPARSE_GRAM_SIDE
from protocols.limits import MAX_DENSE_CELLS
from protocols.masks.mask import Mask
from protocols.support.arrays import Ints, Shape
from rectangles.partition import incidence
from rectangles.rectangle import Rectangle
from rectangles.weighted import WeightedRectangles


@dataclass(frozen=True)
class PackingBudget:
    """What the tail bounds of one packing may cost, in multiplications (about 3e10 to the second)."""

    operations: float
    k: int
    thorough: bool
    density: float | None = None
    """The share of cells that sparse data stores; None for dense data."""
    overhead: float = 3e6
    """What even the smallest rectangle costs."""
    quick_bounds: bool = False
    """The data is so near rank k that a tail bound takes a few passes, and no Gram matrix."""

    @staticmethod
    def of(problem: Problem, k: int, thorough: bool) -> PackingBudget:
        cells = problem.stored.size
        operations = 1e11 + 2000 * cells if thorough else 3e9 + 600 * cells
        if not problem.sparse:
            return PackingBudget(operations, k, thorough)
        return PackingBudget(
            operations, k, thorough, cells / math.prod(problem.shape), 2e7 + 200 * sum(problem.shape)
        )

    def price(self, shape: Shape) -> float:
        """About what it takes to cut out a rectangle and find its tail bound."""
        long = max(shape)
        short = math.prod(shape) // long
        if self.quick_bounds:
            return 3 * self.overhead + long * short * (80 + 12 * self.k)
        if self.density is None:
            return self.overhead + long * short * (100 + short / 2) + 3 * short**3
        spectrum = 3 * short**3 if short <= MAX_SPARSE_GRAM_SIDE else 0
        return self.overhead + 600 * long + 3000 * self.density * long * short + spectrum

    def useful(self, shape: Shape) -> bool:
        """False where rank k fits any data exactly."""
        return min(shape) > 0 and math.prod(shape) > self.k * max(shape)


def evenly_weighted(rectangles: Sequence[Rectangle], mask: Mask) -> WeightedRectangles:
    """Those rectangles that are inside the support, each with weight 1/c if they overlap c deep."""
    inside = [
        rectangle for rectangle in rectangles if rectangle.cells and not mask.hidden_in(rectangle.sides)
    ]
    weight = 1 / _depth(inside, mask.shape) if inside else 1.0
    return WeightedRectangles(tuple(inside), np.full(len(inside), weight), mask.shape)


def _depth(rectangles: Sequence[Rectangle], shape: Shape) -> int:
    """The most rectangles on one cell, or an upper bound on that where the cells are too many to count."""
    axes: list[list[Ints]] = [[r.sides[axis] for r in rectangles] for axis in range(len(shape))]
    if any(sum(map(len, sides)) <= n and _all_distinct(sides) for sides, n in zip(axes, shape, strict=True)):
        return 1
    if math.prod(shape) <= MAX_DENSE_CELLS:
        counts = np.zeros(shape, dtype=np.min_scalar_type(len(rectangles)))
        for rectangle in rectangles:
            counts[rectangle.index] += 1
        return int(counts.max())
    meet = None
    for sides, length in zip(axes, shape, strict=True):
        members = incidence(sides, length)
        shared = members @ members.T
        meet = shared if meet is None else meet.multiply(shared)
    assert meet is not None
    return int(meet.sum(axis=1).max())


def _all_distinct(sides: Sequence[Ints]) -> bool:
    return bool(np.bincount(np.concatenate(sides)).max() == 1)
