"""A partition or a cover as coloured tiles, with its wrong cells marked."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import View, rgb, swatch
from protocols.canvas.scene import Lines, Mark, Point, Scene, Text, beside
from protocols.function import Target, accepts
from protocols.masks.mask import Mask
from protocols.support.arrays import Bools, Ints
from rectangles.letters import tile_name
from rectangles.partition import Partition


@dataclass(frozen=True, eq=False)
class Tiling:
    """A partition on the cells of a view. `owner` numbers each cell's rectangle, `tile` its tile.

    Both are -1 where there is none. In a cover, the first 1-rectangle on a cell has it.
    `wrong` marks the wrong outputs, if the right ones are known, and `of_mask` says that they are a mask's.
    `grouping` is the order of rows and columns that joins the tiles.
    """

    view: View
    owner: Ints
    tile: Ints
    wrong: Bools
    grouping: tuple[Ints, Ints]
    of_mask: bool = False
    boolean: bool = True

    @staticmethod
    def of(partition: Partition, view: View, mask: Target | None = None) -> Tiling:
        owner, tile = np.full(view.cells, -1), np.full(view.cells, -1)
        numbers = {id(tile): number for number, tile in enumerate(partition.tiles)}
        places = [np.full(length, -1) for length in partition.shape]
        for place, side in zip(places, view.sides, strict=True):
            place[side] = np.arange(len(side))
        # Each rectangle in turn moves its rows to the front of their groups, and its columns likewise.
        groups = [np.zeros(count, dtype=np.int64) for count in view.cells]
        for number, rectangle in sorted(
            enumerate(partition), key=lambda pair: pair[1].label == 1 and partition.boolean
        ):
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
        wrong = np.zeros(view.cells, dtype=bool)
        if mask:
            answers = view.flat(mask.answer_numbers(view.sides))
            for number in np.unique(tile).tolist():
                output = partition.tiles[number].label if number >= 0 else 0
                wrong |= (tile == number) & ~accepts(mask, output)[answers]
            view = replace(view, labels=view.labels or mask.labels)
        return Tiling(view, owner, tile, wrong, (rows, columns), isinstance(mask, Mask), partition.boolean)

    def regrouped(self) -> Tiling:
        """The same cells, in the order in which rectangles look most like rectangles."""
        (rows, columns), sides = self.grouping, self.view.sides
        cells = np.ix_(rows, columns)
        view = replace(self.view, sides=(sides[0][rows], sides[1][columns], *sides[2:]))
        moved = {name: getattr(self, name)[cells] for name in ("owner", "tile", "wrong")}
        return replace(self, view=view, grouping=(np.sort(rows), np.sort(columns)), **moved)

    @property
    def missed(self) -> Bools:
        return self.wrong & (self.tile < 0)

    @property
    def leaked(self) -> Bools:
        return self.wrong & (self.tile >= 0)

    def panel(self, title: str, note: str | None = None) -> Scene:
        colours = rgb(*palette.TILES)[self.tile % len(palette.TILES)]
        colours[self.tile < 0] = rgb(palette.HIDDEN if self.of_mask else palette.SHADE)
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
            paths += [[(a * across, row * down), (b * across, row * down)] for a, b in stretches(edge)]
        for column, edge in enumerate((self.owner[:, 1:] != self.owner[:, :-1]).T, start=1):
            paths += [[(column * across, a * down), (column * across, b * down)] for a, b in stretches(edge)]
        return Lines(0, 0, paths, colour, stroke)

    def _letters(self) -> list[Text]:
        """A letter on each unbroken piece of a tile that has room for one."""
        down, across = self.view.cell
        plain = np.where(self.leaked, -1, self.tile)
        letters = []
        for number in np.unique(plain[plain >= 0]).tolist():
            cells, name = plain == number, tile_name(number)
            changes = np.flatnonzero((cells[1:] != cells[:-1]).any(axis=1)) + 1
            for top, bottom in zip([0, *changes], [*changes, len(cells)], strict=True):
                for left, right in stretches(cells[top]):
                    size = min(15, 0.95 * (bottom - top) * down, 0.95 * (right - left) * across / len(name))
                    if size >= 7:
                        x, y = (left + right) / 2 * across, (top + bottom) / 2 * down
                        letters.append(Text(x, y, name, round(max(7, 0.8 * size)), align="center"))
        return letters


def legend(*tilings: Tiling) -> Scene:
    """The kinds of cell that these tilings show."""
    one = np.ones((1, 1), dtype=bool)
    of_mask, boolean = tilings[0].of_mask, tilings[0].boolean
    entries = [swatch("output 1: a lettered tile" if boolean else "a lettered tile", palette.TILES[0])]
    if boolean:
        entries.append(
            swatch("hidden, output 0", palette.HIDDEN) if of_mask else swatch("output 0", palette.SHADE)
        )
    if any(tiling.missed.any() for tiling in tilings):
        words = "missed: observed, but output 0" if of_mask else "a wrong 0"
        entries.append(swatch(words, palette.PAPER, [_hatching(one, 12, 12, False)]))
    if any(tiling.leaked.any() for tiling in tilings):
        words = "leaked: hidden, but output 1" if of_mask else "a wrong output"
        entries.append(swatch(words, palette.ALARM, [_hatching(one, 12, 12, True)]))
    return beside(*entries, gap=16)


def stretches(flags: Bools) -> list[list[int]]:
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
