"""The one view of tiles for showing: which tile holds each cell, and whether its output is wrong.

Text and pictures both read a `Tiling`. A partition prints itself by one, so this module cannot name its type.
"""

from __future__ import annotations

import string
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from protocols.canvas.grids import View
from protocols.function import Target, accepts
from protocols.masks.mask import Mask
from protocols.support.arrays import Bools, Ints, Shape
from protocols.walking import Messages

_LETTERS = string.ascii_uppercase


def tile_name(number: int) -> str:
    """The name of the tile with this number, as a spreadsheet names its columns.

    >>> [tile_name(number) for number in (0, 25, 26, 702)]
    ['A', 'Z', 'AA', 'AAA']
    """
    before, last = divmod(number, len(_LETTERS))
    return (tile_name(before - 1) if before else "") + _LETTERS[last]


def tile_numbers(partition: Any) -> dict[Messages, int]:
    """The number of each tile, by the path to its leaf."""
    return {tile.path: number for number, tile in enumerate(partition.tiles)}


def spread(shape: Shape, most: int = 32) -> View:
    """At most `most` rows and columns, evenly spread, of the first slice."""
    lines = (np.linspace(0, side - 1, min(side, most)).round().astype(np.int64) for side in shape[:2])
    return View(shape, (*lines, *(np.zeros(1, dtype=np.int64) for _ in shape[2:])))


def free_cells(target: Target | None, view: View) -> Bools:
    """The cells of a view that lie outside a promise, where any output is right."""
    if target is None or None not in target.answers:
        return np.zeros(view.cells, dtype=bool)
    free: Bools = view.flat(target.answer_numbers(view.sides)) == target.answers.index(None)
    return free


@dataclass(frozen=True, eq=False)
class Tiling:
    """A partition on the cells of a view. `owner` numbers each cell's rectangle, `tile` its tile.

    Both are -1 where there is none. In a cover, the first tile on a cell has it.
    `wrong` marks the wrong outputs, if the right ones are known, and `of_mask` says that they are a mask's.
    `free` marks the cells outside a promise. `outputs` has the output of each tile.
    `grouping` is the order of rows and columns that joins the tiles.
    """

    view: View
    owner: Ints
    tile: Ints
    wrong: Bools
    free: Bools
    grouping: tuple[Ints, Ints]
    of_mask: bool = False
    boolean: bool = True
    outputs: tuple[Any, ...] = ()

    @staticmethod
    def of(partition: Any, view: View, mask: Target | None = None) -> Tiling:
        owner, tile = np.full(view.cells, -1), np.full(view.cells, -1)
        numbers = {id(tile): number for number, tile in enumerate(partition.tiles)}
        places = [np.full(length + 1, -1) for length in partition.shape]  # the last is for any index beyond
        for place, side in zip(places, view.sides, strict=True):
            place[side] = np.arange(len(side))
        # Each rectangle in turn moves its rows to the front of their groups, and its columns likewise.
        groups = [np.zeros(count, dtype=np.int64) for count in view.cells]
        for number, rectangle in sorted(
            enumerate(partition), key=lambda pair: pair[1].label == 1 and partition.boolean
        ):
            found = (
                place.take(side, mode="clip") for place, side in zip(places, rectangle.sides, strict=True)
            )
            shown = [side[side >= 0] for side in found]
            if not all(map(len, shown)):
                continue
            cells = np.ix_(*shown[:2])
            free = tile[cells] < 0
            owner[cells] = np.where(free, number, owner[cells])
            tile[cells] = np.where(free, numbers.get(id(rectangle), -1), tile[cells])
            for axis, group in enumerate(groups):
                keys = 2 * group + 1
                keys[shown[axis]] -= 1
                groups[axis] = np.unique(keys, return_inverse=True)[1]
        rows, columns = _tidiest(tile, groups[0]), _tidiest(tile.T, groups[1])
        wrong = np.zeros(view.cells, dtype=bool)
        if mask:
            answers = view.flat(mask.answer_numbers(view.sides))
            for number in np.unique(tile).tolist():
                output = partition.tiles[number].label if number >= 0 else 0
                wrong |= (tile == number) & ~accepts(mask, output)[answers]
            view = replace(view, labels=view.labels or mask.labels)
        outputs = tuple(tile.label for tile in partition.tiles)
        kinds = isinstance(mask, Mask), partition.boolean
        return Tiling(view, owner, tile, wrong, free_cells(mask, view), (rows, columns), *kinds, outputs)

    def regrouped(self) -> Tiling:
        """The same cells, in the order in which rectangles look most like rectangles."""
        (rows, columns), sides = self.grouping, self.view.sides
        cells = np.ix_(rows, columns)
        view = replace(self.view, sides=(sides[0][rows], sides[1][columns], *sides[2:]))
        moved = {name: getattr(self, name)[cells] for name in ("owner", "tile", "wrong", "free")}
        return replace(self, view=view, grouping=(np.sort(rows), np.sort(columns)), **moved)

    @property
    def missed(self) -> Bools:
        return self.wrong & (self.tile < 0)

    @property
    def leaked(self) -> Bools:
        return self.wrong & (self.tile >= 0)

    def letters(self) -> list[list[str]]:
        """One character a cell: the last letter of its tile, "." for a 0, "o" if missed and "!" if leaked."""
        marks = np.array([tile_name(number)[-1] for number in range(self.tile.max() + 1)] + ["."])[self.tile]
        marks[self.missed], marks[self.leaked] = "o", "!"
        rows: list[list[str]] = marks.tolist()
        return rows


def _tidiest(tile: Ints, groups: Ints) -> Ints:
    """The order of the rows that cuts the tiles least: as given, by group, or each next to its likest."""
    apart = (tile[:, None] != tile).sum(axis=2)
    by_group = np.argsort(groups, kind="stable")
    chain, left = by_group[:1].tolist(), by_group[1:].tolist()
    while left:
        chain.append(left.pop(int(apart[chain[-1], left].argmin())))
    # The chain looks the least orderly, so it has to be clearly better.
    orders = ((np.arange(len(tile)), 1.0), (by_group, 1.0), (np.array(chain), 1.15))
    return min(orders, key=lambda o: o[1] * apart[o[0][1:], o[0][:-1]].sum())[0]
