"""A partition or a cover as coloured tiles, with its wrong cells marked."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from protocols.arrays import Bools, Ints
from protocols.canvas import palette
from protocols.canvas.grids import View, rgb, swatch
from protocols.canvas.scene import Lines, Mark, Point, Scene, Text, beside
from protocols.masks.mask import Mask
from rectangles.letters import letter
from rectangles.partition import Partition


@dataclass(frozen=True, eq=False)
class Tiling:
    """A partition on the cells of a view. `owner` numbers each cell's rectangle, `tile` its 1-rectangle.

    Both are -1 where there is none. In a cover, the first 1-rectangle on a cell has it.
    `ones` is the mask, if there is one, and `grouping` the order of rows and columns that joins the tiles.
    """

    view: View
    owner: Ints
    tile: Ints
    ones: Bools | None
    grouping: tuple[Ints, Ints]

    @staticmethod
    def of(partition: Partition, view: View, mask: Mask | None = None) -> Tiling:
        owner, tile = np.full(view.cells, -1), np.full(view.cells, -1)
        numbers = {id(one): number for number, one in enumerate(partition.ones)}
        places = [np.full(length, -1) for length in partition.shape]
        for place, side in zip(places, view.sides, strict=True):
            place[side] = np.arange(len(side))
        # Each rectangle in turn moves its rows to the front of their groups, and its columns likewise.
        groups = [np.zeros(count, dtype=np.int64) for count in view.cells]
        for number, rectangle in sorted(enumerate(partition), key=lambda pair: pair[1].label):
            shown = [found[found >= 0] for found in map(np.take, places, rectangle.sides)]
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
        ones = view.flat(mask.block(view.sides)) if mask else None
        return Tiling(view, owner, tile, ones, (rows, columns))

    def regrouped(self) -> Tiling:
        """The same cells, in the order in which rectangles look most like rectangles."""
        (rows, columns), sides = self.grouping, self.view.sides
        cells = np.ix_(rows, columns)
        view = replace(self.view, sides=(sides[0][rows], sides[1][columns], *sides[2:]))
        ones = None if self.ones is None else self.ones[cells]
        return Tiling(view, self.owner[cells], self.tile[cells], ones, (np.sort(rows), np.sort(columns)))

    @property
    def missed(self) -> Bools:
        return np.zeros(self.tile.shape, dtype=bool) if self.ones is None else self.ones & (self.tile < 0)

    @property
    def leaked(self) -> Bools:
        return np.zeros(self.tile.shape, dtype=bool) if self.ones is None else ~self.ones & (self.tile >= 0)

    def panel(self, title: str, note: str | None = None) -> Scene:
        colours = rgb(*palette.TILES)[self.tile % len(palette.TILES)]
        colours[self.tile < 0] = rgb(palette.SHADE if self.ones is None else palette.HIDDEN)
        colours[self.missed], colours[self.leaked] = rgb(palette.PAPER, palette.ALARM)
        down, across = self.view.cell
        over: list[Mark] = [
            _hatching(self.missed, down, across, crossed=False),
            _hatching(self.leaked, down, across, crossed=True),
        ]
        if min(down, across) >= 6:
            over.append(self.borders(palette.PAPER))
        return self.view.panel(title, colours, [*over, *self._letters()], note)

    def borders(self, colour: str, stroke: float = 1) -> Lines:
        """The lines between cells of different rectangles."""
        down, across = self.view.cell
        paths: list[list[Point]] = []
        for row, edge in enumerate(self.owner[1:] != self.owner[:-1], start=1):
            paths += [[(a * across, row * down), (b * across, row * down)] for a, b in _stretches(edge)]
        for column, edge in enumerate((self.owner[:, 1:] != self.owner[:, :-1]).T, start=1):
            paths += [[(column * across, a * down), (column * across, b * down)] for a, b in _stretches(edge)]
        return Lines(0, 0, paths, colour, stroke)

    def _letters(self) -> list[Text]:
        """A letter on each unbroken piece of a tile that has room for one."""
        down, across = self.view.cell
        plain = np.where(self.leaked, -1, self.tile)
        letters = []
        for number in np.unique(plain[plain >= 0]).tolist():
            cells = plain == number
            changes = np.flatnonzero((cells[1:] != cells[:-1]).any(axis=1)) + 1
            for top, bottom in zip([0, *changes], [*changes, len(cells)], strict=True):
                for left, right in _stretches(cells[top]):
                    size = min(15, 0.95 * (bottom - top) * down, 0.95 * (right - left) * across)
                    if size >= 7:
                        x, y = (left + right) / 2 * across, (top + bottom) / 2 * down
                        letters.append(Text(x, y, letter(number), round(max(7, 0.8 * size)), align="center"))
        return letters


def legend(*tilings: Tiling) -> Scene:
    """The kinds of cell that these tilings show."""
    one = np.ones((1, 1), dtype=bool)
    entries = [swatch("output 1: a lettered tile", palette.TILES[0])]
    if tilings[0].ones is None:
        return beside(*entries, swatch("output 0", palette.SHADE), gap=16)
    entries.append(swatch("hidden, output 0", palette.HIDDEN))
    if any(tiling.missed.any() for tiling in tilings):
        entries.append(swatch("missed: counts, but output 0", palette.PAPER, [_hatching(one, 12, 12, False)]))
    if any(tiling.leaked.any() for tiling in tilings):
        entries.append(swatch("leaked: hidden, but output 1", palette.ALARM, [_hatching(one, 12, 12, True)]))
    return beside(*entries, gap=16)


def _stretches(flags: Bools) -> list[list[int]]:
    """The start and the end of each unbroken run of True."""
    ends: list[list[int]] = (
        np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
    )
    return ends


def _hatching(cells: Bools, down: float, across: float, crossed: bool) -> Lines:
    """A stroke through each cell. Tiny cells share one stroke among several diagonals."""
    stride, places = math.ceil(5 / min(down, across)), np.argwhere(cells).tolist()
    paths = [
        [(j * across, (i + 1) * down), ((j + 1) * across, i * down)]
        for i, j in places
        if (i + j) % stride == 0
    ]
    paths += [
        [(j * across, i * down), ((j + 1) * across, (i + 1) * down)]
        for i, j in places
        if crossed and (i - j) % stride == 0
    ]
    return Lines(0, 0, paths, palette.PAPER if crossed else palette.MUTED, 0.8 if stride == 1 else 0.5)


def _tidiest(tile: Ints, groups: Ints) -> Ints:
    """The order of the rows that cuts the tiles least: by group, as given, or each next to its likest."""
    apart = (tile[:, None] != tile).sum(axis=2)
    by_group = np.argsort(groups, kind="stable")
    chain, left = by_group[:1].tolist(), by_group[1:].tolist()
    while left:
        chain.append(left.pop(int(apart[chain[-1], left].argmin())))
    # The chain looks the least orderly, so it has to be clearly better.
    orders = ((by_group, 1.0), (np.arange(len(tile)), 1.0), (np.array(chain), 1.15))
    return min(orders, key=lambda o: o[1] * apart[o[0][1:], o[0][:-1]].sum())[0]
