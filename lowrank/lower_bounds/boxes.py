"""Packings for a tensor, made from those of the matrix masks that it holds."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lowrank.lower_bounds.packing import PackingBudget
from protocols.masks.explicit import ArrayMask
from protocols.masks.mask import Mask
from protocols.support.arrays import Ints
from rectangles.rectangle import Rectangle
from rectangles.weighted import WeightedRectangles


def box_packings(
    mask: Mask, budget: PackingBudget, pack: Callable[[Mask, PackingBudget], list[WeightedRectangles]]
) -> Iterator[WeightedRectangles]:
    """For each pair of axes, boxes that span all the other axes; then boxes inside single slices."""
    cells = mask.dense()
    pairs = sorted(
        itertools.combinations(range(cells.ndim), 2), key=lambda p: -min(cells.shape[a] for a in p)
    )
    for pair in pairs[: 3 if budget.thorough else 1]:
        others = [axis for axis in range(cells.ndim) if axis not in pair]
        depth = math.prod(cells.shape[axis] for axis in others)
        whole = [np.arange(side) for side in cells.shape]
        # A box as deep as this has an error even when its face is a single row.
        deep = replace(budget, k=budget.k // depth, operations=budget.operations / depth)
        for packing in pack(ArrayMask(np.asarray(cells.all(axis=tuple(others)))), deep):
            yield WeightedRectangles.of(_lifted(packing, pair, whole), mask.shape)
    pair = pairs[0]
    others = [axis for axis in range(cells.ndim) if axis not in pair]
    slices = cells.transpose(*others, *pair)
    share = replace(budget, thorough=False, operations=budget.operations / math.prod(slices.shape[:-2]))
    sliced: list[tuple[float, Rectangle]] = []
    for index in np.ndindex(slices.shape[:-2]) if share.operations > 1e7 else ():
        sides = list(whole)
        for axis, position in zip(others, index, strict=True):
            sides[axis] = np.array([position])
        sliced += _lifted(pack(ArrayMask(slices[index]), share)[0], pair, sides)
    yield WeightedRectangles.of(sliced, mask.shape)


def _lifted(
    packing: WeightedRectangles, pair: tuple[int, ...], sides: list[Ints]
) -> list[tuple[float, Rectangle]]:
    """The boxes that have these rectangles on a pair of axes, and `sides` on the others."""

    def lift(rectangle: Rectangle) -> Rectangle:
        face = dict(zip(pair, rectangle.sides, strict=True))
        return Rectangle(tuple(face.get(axis, side) for axis, side in enumerate(sides)))

    return [(weight, lift(rectangle)) for weight, rectangle in packing]
