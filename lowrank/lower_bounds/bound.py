"""The lower bound on OPT.

An answer of rank k has rank at most k on every rectangle, so its error on one that lies inside the support
is at least the model's `error_bound`: for a real matrix, the tail of the singular values. If weights add up
to at most 1 on every cell, the weighted errors add up to at most the answer's cost.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lowrank.data.problem import Problem
from lowrank.lower_bounds.boxes import box_packings
from lowrank.lower_bounds.column_generation import MAX_CELLS, MAX_RANK, generated_packing
from lowrank.lower_bounds.hadamard import hadamard_packing
from lowrank.lower_bounds.halving import halving_packing
from lowrank.lower_bounds.packing import Budget, Packing, evenly_weighted
from lowrank.models.model import Model
from lowrank.solvers.svd.tail_bound import bound_is_quick
from protocols.masks.blocks import BlockMask
from protocols.masks.mask import Mask
from protocols.support.arrays import Floats, Shape, frozen
from rectangles.rectangle import Rectangle, side_tables


@dataclass(frozen=True, eq=False)
class LowerBound:
    """`value` is the weighted sum of the rectangles' error bounds. No rank-k answer costs less."""

    value: float
    rectangles: tuple[Rectangle, ...]
    weights: Floats
    shape: Shape

    def arrays(self) -> dict[str, NDArray[Any]]:
        """`lower_weights`, and `lower_side0`, `lower_side1`, ...: Boolean, rectangles x that axis."""
        tables = side_tables([rectangle.sides for rectangle in self.rectangles], self.shape, "lower_side")
        return {**tables, "lower_weights": self.weights}


def lower_bound(
    problem: Problem,
    model: Model,
    k: int,
    rng: Generator,
    *,
    thorough: bool = False,
    known: Sequence[Rectangle] = (),
) -> LowerBound:
    """The best of a few packings. One of them is `known`, less any rectangle that holds a hidden cell.

    `thorough` spends some seconds more on finer packings.
    """
    best = _evaluate([], problem, model, k)
    if not model.bounded or not problem.stored.any():
        return best
    for packing in _packings(problem, model, Budget.of(problem, k, thorough), rng, known):
        bound = _evaluate(packing, problem, model, k)
        if bound.value > best.value:
            best = bound
    small = (
        math.prod(problem.shape) <= MAX_CELLS
        and k <= MAX_RANK
        and problem.mask.observed < math.prod(problem.shape)
    )
    if thorough and small and best.value and _spectral(problem, model):
        rows, columns, weights = best.arrays().values()
        bound = _evaluate(generated_packing(problem, k, rows, columns, weights, rng), problem, model, k)
        if bound.value > best.value:
            best = bound
    return best


def _spectral(problem: Problem, model: Model) -> bool:
    """Whether an error bound is the tail of a matrix's singular values, and so cheap to find by thousands."""
    return model.norm.power == 2 and not model.boolean and len(problem.shape) == 2


def _packings(
    problem: Problem, model: Model, budget: Budget, rng: Generator, known: Sequence[Rectangle]
) -> Iterator[Packing]:
    mask = problem.mask
    yield evenly_weighted(known, mask)
    if mask.observed == math.prod(mask.shape):
        yield [(Rectangle(tuple(np.arange(side) for side in mask.shape)), 1.0)]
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
            and bound_is_quick(problem.block(packing[0][0].sides), budget.k)
        ):
            packing = hadamard_packing(mask.keys[0], mask.keys[1], replace(budget, quick_bounds=True), rng)
        if packing:
            yield packing
            if not budget.thorough or max(mask.shape) > 256:
                return

    def halvings(face: Mask, share: Budget) -> list[Packing]:
        both = share.thorough or math.prod(face.shape) <= 2**18
        return [halving_packing(face, transposed, share, rng) for transposed in (False, True)[: 1 + both]]

    yield from halvings(mask, budget) if len(mask.shape) == 2 else box_packings(mask, budget, halvings)


def _evaluate(packing: Packing, problem: Problem, model: Model, k: int) -> LowerBound:
    useful = [pair for pair in packing if pair[0].cells > k * max(pair[0].shape)]
    errors = problem.on_blocks(partial(model.error_bound, k=k), [rectangle.sides for rectangle, _ in useful])
    terms = [(*pair, error) for pair, error in zip(useful, errors, strict=True) if error > 0]
    value = math.fsum(weight * error for _, weight, error in terms)
    weights = frozen(np.array([weight for _, weight, _ in terms], dtype=np.float64))
    return LowerBound(value, tuple(rectangle for rectangle, _, _ in terms), weights, problem.shape)
