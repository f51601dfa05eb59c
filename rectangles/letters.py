"""Tiles as a grid of letters, which is how a partition prints itself."""

from __future__ import annotations

import string
from typing import Any

import numpy as np

from protocols.arrays import Ints
from protocols.masks.mask import Mask

_LETTERS = string.ascii_uppercase + string.digits
LEGEND = "letter: a 1-rectangle   . rightly 0   o wrongly 0   ! wrongly 1"


def letter(number: int) -> str:
    """The mark of the 1-rectangle with this number. Marks repeat after 36."""
    return _LETTERS[number % len(_LETTERS)]


def draw_tiles(partition: Any, mask: Mask | None = None, most: int = 32, grouped: bool = False) -> list[str]:
    """One character a cell, on at most `most` evenly spread rows and columns. A tensor shows its first slice.

    With a mask, wrong answers are marked. `grouped` reorders so that rectangles look like rectangles.
    """
    shown = [
        np.unique(np.linspace(0, side - 1, min(side, most)).round().astype(np.int64))
        for side in partition.shape[:2]
    ]
    shown += [np.zeros(1, dtype=np.int64)] * (len(partition.shape) - 2)
    grid = np.full((len(shown[0]), len(shown[1])), ".")
    members: list[list[list[bool]]] = [[], []]
    numbers = {id(rectangle): number for number, rectangle in enumerate(partition.ones)}
    for rectangle in partition:
        inside = [_among(indices, side) for indices, side in zip(shown, rectangle.sides, strict=True)]
        if all(map(any, inside)):
            members[0].append(inside[0])
            members[1].append(inside[1])
            if rectangle.label:
                grid[np.ix_(inside[0], inside[1])] = letter(numbers[id(rectangle)])
    if mask is not None:
        ones, answers = mask.block(shown).reshape(grid.shape), grid != "."
        grid[ones & ~answers], grid[~ones & answers] = "o", "!"
    if grouped and members[0]:
        grid = grid[np.ix_(*(np.lexsort(~np.array(axis[::-1])) for axis in members))]
    return [" ".join(row) for row in grid]


def _among(indices: Ints, side: Ints) -> list[bool]:
    if not len(side):
        return [False] * len(indices)
    found: list[bool] = (side.take(np.searchsorted(side, indices), mode="clip") == indices).tolist()
    return found
