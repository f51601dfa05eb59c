"""A partition of most of any mask's support.

Halve the rows again and again. Each set of rows takes the columns, not yet taken, that are all ones on it.
"""

from __future__ import annotations

from collections import deque

import numpy as np
from numpy.random import Generator

from lowrank.lower_bounds.packing import PackingBudget
from protocols.masks.mask import Mask
from protocols.support.arrays import Bools, Ints
from rectangles.rectangle import Rectangle
from rectangles.weighted import WeightedRectangles

_MAX_SEEN_CELLS = 2**24
_NEGLIGIBLE = 0.01
"""A thrifty packing leaves rows alone once they have less than this share of an average row's ones left."""


def halving_packing(
    mask: Mask, transposed: bool, budget: PackingBudget, rng: Generator
) -> WeightedRectangles:
    """Halve the rows, or the columns if `transposed`, largest sets first, until the budget is spent."""
    height, width = mask.shape[::-1] if transposed else mask.shape
    order = None if transposed else mask.row_order()
    tallest = _tallest(height, width, budget)
    queue = deque([(np.arange(height) if order is None else order, np.arange(width))])
    # A product with a structured mask counts the ones in linear time, but only its cells say what is alike.
    most_seen = _MAX_SEEN_CELLS if order is None else 16 * (height + width)
    if type(mask).times is Mask.times:
        most_seen = height * width
    fewest_left = 0 if budget.thorough else _NEGLIGIBLE * mask.observed / height
    rectangles = []
    spent = 0.0
    while queue and spent < budget.operations:
        rows, columns = queue.popleft()
        cells = None
        if len(rows) * len(columns) <= most_seen:
            cells = mask.block((columns, rows)).T if transposed else mask.block((rows, columns))
            ones = np.count_nonzero(cells, axis=0)
            spent += 1e6 + 30 * cells.size
        else:
            chosen = np.zeros((height, 1))
            chosen[rows] = 1
            ones = np.rint(mask.times(chosen, not transposed)[columns, 0])
            spent += 600 * (height + width)
        stay = ones > 0
        full = ones == len(rows)
        shape = (len(rows), int(np.count_nonzero(full)))
        if len(rows) <= tallest and budget.useful(shape):
            sides = (np.sort(rows), columns[full])
            rectangles.append(Rectangle(sides[::-1] if transposed else sides))
            spent += budget.price(shape)
            stay &= ~full
        left = int(np.count_nonzero(stay))
        if left < fewest_left or not budget.useful(((len(rows) + 1) // 2, left)):
            continue
        if order is None and cells is not None:
            rows = rows[_alike(cells[:, stay], rng)]
        queue.extend((half, columns[stay]) for half in np.array_split(rows, 2))
    return WeightedRectangles(tuple(rectangles), np.ones(len(rectangles)), mask.shape)


def _tallest(height: int, width: int, budget: PackingBudget) -> int:
    """The most rows that a rectangle may have, if the budget is to pay for all of them."""
    rows = height
    while rows > 4 * budget.k + 32:
        if height / rows * budget.price((rows, width)) <= 0.7 * budget.operations:
            return rows
        rows = (rows + 1) // 2
    return height if budget.density is not None else rows


def _alike(cells: Bools, rng: Generator) -> Ints:
    """The rows in order along their first principal component, so that each half shares its zeros."""
    if cells.shape[1] > 1024:
        cells = cells[:, rng.choice(cells.shape[1], 1024, replace=False)]
    centred = cells.astype(np.float32)
    centred -= centred.mean(axis=0)
    scores = rng.standard_normal(len(cells), dtype=np.float32)
    for _ in range(12):
        scores = centred @ (scores @ centred)
        scores /= np.abs(scores).max() or 1
    return np.argsort(scores, kind="stable")
