"""A partition or a cover as coloured tiles, with its wrong cells marked."""

from __future__ import annotations

import math

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import rgb, swatch
from protocols.canvas.scene import Lines, Mark, Point, Scene, Text, beside
from protocols.support.arrays import Bools
from rectangles.tiling import Tiling, tile_name


def tiling_panel(tiling: Tiling, title: str, note: str | None = None) -> Scene:
    colours = rgb(*palette.TILES)[tiling.tile % len(palette.TILES)]
    colours[tiling.tile < 0] = rgb(palette.HIDDEN if tiling.of_mask else palette.SHADE)
    colours[tiling.missed], colours[tiling.leaked] = rgb(palette.PAPER, palette.ALARM)
    down, across = tiling.view.cell
    over: list[Mark] = [
        _hatching(tiling.missed, down, across, crossed=False),
        _hatching(tiling.leaked, down, across, crossed=True),
    ]
    if min(down, across) >= 6:
        over.append(borders(tiling, palette.PAPER))
    return tiling.view.panel(title, colours, [*over, *_letters(tiling)], note)


def borders(tiling: Tiling, colour: str, stroke: float = 1) -> Lines:
    """The lines between cells of different rectangles."""
    down, across = tiling.view.cell
    paths: list[list[Point]] = []
    for row, edge in enumerate(tiling.owner[1:] != tiling.owner[:-1], start=1):
        paths += [[(a * across, row * down), (b * across, row * down)] for a, b in stretches(edge)]
    for column, edge in enumerate((tiling.owner[:, 1:] != tiling.owner[:, :-1]).T, start=1):
        paths += [[(column * across, a * down), (column * across, b * down)] for a, b in stretches(edge)]
    return Lines(0, 0, paths, colour, stroke)


def _letters(tiling: Tiling) -> list[Text]:
    """A letter on each unbroken piece of a tile that has room for one."""
    down, across = tiling.view.cell
    plain = np.where(tiling.leaked, -1, tiling.tile)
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
