"""The lower bound on OPT.

An answer of rank k has rank at most k on every rectangle, so its error on one that lies inside the support
is at least the model's `error_bound`: for a real matrix, the tail of the singular values. If weights add up
to at most 1 on every cell, the weighted errors add up to at most the answer's cost.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from lowrank.data.problem import Problem
from lowrank.lower_bounds.boxes import box_packings
from lowrank.lower_bounds.column_generation import generated_packing, is_worth_generating
from lowrank.lower_bounds.hadamard import hadamard_packing
from lowrank.lower_bounds.halving import halving_packing
from lowrank.lower_bounds.packing import PackingBudget, evenly_weighted
from lowrank.models.model import Model
from lowrank.solvers.svd.tail_bound import bound_is_quick
from protocols.masks.blocks import BlockMask
from protocols.masks.mask import Mask
from rectangles.rectangle import Rectangle
from rectangles.weighted import WeightedRectangles


def lower_bound(
    problem: Problem,
    model: Model,
    k: int,
    rng: Generator,
    *,
    thorough: bool = False,
    known: Sequence[Rectangle] = (),
    cost: float = math.inf,
) -> WeightedRectangles:
    """The best of a few packings. No rank-k answer costs less than its `value`.

    One of them is `known`, less any rectangle that holds a hidden cell. `thorough` spends some seconds more
    on finer packings, unless the `cost` of a fit shows that there is little to gain.
    """
    best = WeightedRectangles.of([], problem.shape)
    if not model.bounded or not problem.stored.any():
        return best
    for packing in _packings(problem, model, PackingBudget.of(problem, k, thorough), rng, known):
        best = tightest(best, _evaluate(packing, problem, model, k))
    if thorough and _spectral(problem, model) and is_worth_generating(problem, k, best.value, cost):
        best = tightest(best, _evaluate(generated_packing(problem, k, best, cost, rng), problem, model, k))
    return best


def tightest(*bounds: WeightedRectangles) -> WeightedRectangles:
    """The bound with the largest value; the first, on a tie."""
    return max(bounds, key=lambda bound: bound.value)


def _spectral(problem: Problem, model: Model) -> bool:
    """Whether an error bound is the tail of a matrix's singular values, and so cheap to find by thousands."""
    return model.norm.power == 2 and not model.boolean and len(problem.shape) == 2


def _packings(
    problem: Problem, model: Model, budget: PackingBudget, rng: Generator, known: Sequence[Rectangle]
) -> Iterator[WeightedRectangles]:
    mask = problem.mask
    yield evenly_weighted(known, mask)
    if mask.observed == math.prod(mask.shape):
        whole = Rectangle(tuple(np.arange(side) for side in mask.shape))
        yield WeightedRectangles.of([(1.0, whole)], mask.shape)
        if budget.price(mask.shape) <= budget.operations or not problem.sparse:
            return
    if known and problem.sparse and min(mask.shape) > 2**15:
        return  # Rectangles small enough for a tight bound would be too many.
    if isinstance(mask, BlockMask) and _spectral(problem, model):
        packing = hadamard_packing(mask.keys[0], mask.keys[1], budget, rng)
        if (
            packing
            and budget.thorough
            and not problem.sparse
            and bound_is_quick(problem.block(packing.rectangles[0].sides), budget.k)
        ):
            packing = hadamard_packing(mask.keys[0], mask.keys[1], replace(budget, quick_bounds=True), rng)
        if packing:
            yield packing
            if not budget.thorough or max(mask.shape) > 256:
                return

    def halvings(face: Mask, share: PackingBudget) -> list[WeightedRectangles]:
        ways = (False, True) if share.thorough or math.prod(face.shape) <= 2**18 else (False,)
        return [halving_packing(face, transposed, share, rng) for transposed in ways]

    yield from halvings(mask, budget) if len(mask.shape) == 2 else box_packings(mask, budget, halvings)


def _evaluate(packing: WeightedRectangles, problem: Problem, model: Model, k: int) -> WeightedRectangles:
    """The packing with its value, less the rectangles that add nothing to it."""
    useful = [(weight, one) for weight, one in packing if one.cells > k * max(one.shape)]
    errors = problem.on_blocks(partial(model.error_bound, k=k), [rectangle.sides for _, rectangle in useful])
    value = math.fsum(weight * error for (weight, _), error in zip(useful, errors, strict=True))
    adding = (pair for pair, error in zip(useful, errors, strict=True) if error > 0)
    return WeightedRectangles.of(adding, problem.shape, value)
