"""The packing for a mask that hides the cells whose row key and column key are equal.

Deal the keys into g groups, and let each non-constant row of a g x g Hadamard matrix split the groups in
two. Two groups are parted by exactly g/2 rows, so each of the two rectangles of a split has weight 2/g.
The cells inside one group are packed in the same way.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from lowrank.lower_bounds.packing import PackingBudget
from protocols.support.arrays import Ints
from rectangles.rectangle import Rectangle
from rectangles.weighted import WeightedRectangles

_Part = tuple[Ints, Ints]


def hadamard_packing(
    row_keys: Ints, column_keys: Ints, budget: PackingBudget, rng: Generator
) -> WeightedRectangles:
    """As many groups as the budget pays for; nothing if it does not pay for two."""
    shape = (len(row_keys), len(column_keys))
    distinct, keys = np.unique(np.concatenate([row_keys, column_keys]), return_inverse=True)
    if 4 * budget.price((len(row_keys) // 2 + 1, len(column_keys) // 2 + 1)) > budget.operations:
        return WeightedRectangles.of([], shape)
    keys = rng.permutation(len(distinct))[keys]
    whole = (np.arange(len(row_keys)), np.arange(len(column_keys)))
    return WeightedRectangles.of(_pack(whole, (keys[: shape[0]], keys[shape[0] :]), budget, 1), shape)


def _pack(part: _Part, keys: _Part, budget: PackingBudget, peers: int) -> Iterator[tuple[float, Rectangle]]:
    """`keys` number the part's keys from 0. The part is one of `peers`, and holds 1/peers^2 of the cells."""
    count = int(max(side.max(initial=0) for side in keys)) + 1
    halves = ((len(part[0]) + 1) // 2, (len(part[1]) + 1) // 2)
    if count < 2 or not budget.useful(halves) or 2 * peers * budget.price(halves) > budget.operations:
        return
    groups, most = 2, 2048 if budget.thorough else 64
    while groups < min(count, most) and 4 * groups * peers**2 * budget.price(halves) <= budget.operations:
        groups *= 2
    dealt = (keys[0] % groups, keys[1] % groups)
    for split in range(1, groups):
        upper = [np.bitwise_count(side & split) % 2 == 1 for side in dealt]
        for sides in ((part[0][upper[0]], part[1][~upper[1]]), (part[0][~upper[0]], part[1][upper[1]])):
            yield 2 / groups, Rectangle(sides)
    if count > groups:
        for group in range(groups):
            rows, columns = dealt[0] == group, dealt[1] == group
            inner = (keys[0][rows] // groups, keys[1][columns] // groups)
            yield from _pack((part[0][rows], part[1][columns]), inner, budget, peers * groups)
