"""Tiles as a grid of letters, which is how a partition prints itself."""

from __future__ import annotations

import string
from typing import Any

import numpy as np

from protocols.function import Target, accepts
from protocols.support.arrays import Ints

_LETTERS = string.ascii_uppercase


def letter(number: int) -> str:
    """The mark of the tile with this number, where there is room for one character. Marks repeat after 26."""
    return tile_name(number)[-1]


def tile_name(number: int) -> str:
    """The name of the tile with this number, as a spreadsheet names its columns.

    >>> [tile_name(number) for number in (0, 25, 26, 702)]
    ['A', 'Z', 'AA', 'AAA']
    """
    before, last = divmod(number, len(_LETTERS))
    return (tile_name(before - 1) if before else "") + _LETTERS[last]


def tile_grid(
    partition: Any, target: Target | None = None, most: int = 32, grouped: bool = False
) -> tuple[Any, Ints, Ints]:
    """One character a cell, with its rows and columns: at most `most`, evenly spread, of the first slice.

    With a target, wrong outputs are marked. `grouped` reorders so that rectangles look like rectangles.
    """
    shown = [
        np.unique(np.linspace(0, side - 1, min(side, most)).round().astype(np.int64))
        for side in partition.shape[:2]
    ]
    shown += [np.zeros(1, dtype=np.int64)] * (len(partition.shape) - 2)
    grid = np.full((len(shown[0]), len(shown[1])), ".")
    answers = target.answer_numbers(shown).reshape(grid.shape) if target else None
    if target:
        grid[~accepts(target, 0)[answers]] = "o"
    members: list[list[list[bool]]] = [[], []]
    numbers = {id(tile): number for number, tile in enumerate(partition.tiles)}
    for rectangle in partition:
        inside = [_among(indices, side) for indices, side in zip(shown, rectangle.sides, strict=True)]
        if all(map(any, inside)):
            members[0].append(inside[0])
            members[1].append(inside[1])
            if id(rectangle) in numbers:
                cells = np.ix_(inside[0], inside[1])
                right = accepts(target, rectangle.label)[answers][cells] if target else True
                grid[cells] = np.where(right, letter(numbers[id(rectangle)]), "!")
    if not grouped or not members[0]:
        return grid, shown[0], shown[1]
    rows, columns = (np.lexsort(~np.array(axis[::-1])) for axis in members)
    return grid[np.ix_(rows, columns)], shown[0][rows], shown[1][columns]


def _among(indices: Ints, side: Ints) -> list[bool]:
    if not len(side):
        return [False] * len(indices)
    found: list[bool] = (side.take(np.searchsorted(side, indices), mode="clip") == indices).tolist()
    return found
