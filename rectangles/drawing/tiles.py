"""A partition or a cover as coloured tiles, with its wrong cells marked."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import output_colours, rgb, swatch
from protocols.canvas.scene import Lines, Mark, Point, Scene, Text, below, beside, label
from protocols.canvas.words import shorten
from protocols.support.arrays import Bools
from protocols.support.labels import briefly
from rectangles.partition import Partition
from rectangles.tiling import Tiling, tile_name

_MOST_SWATCHES = 8


def tile_colours(outputs: Sequence[Any], boolean: bool) -> list[str]:
    """The colour of each tile, given their outputs. It tells the output, unless every tile's is 1."""
    if boolean:
        return [palette.tile_colour(number) for number in range(len(outputs))]
    colours = output_colours(outputs)
    return [colours[output] for output in outputs]


def colours_of(partition: Partition) -> list[str]:
    return tile_colours([tile.label for tile in partition.tiles], partition.boolean)


def tiling_panel(tiling: Tiling, title: str, note: str | None = None) -> Scene:
    no_tile = palette.HIDDEN if tiling.of_mask else palette.SHADE  # it stands last, for the number -1
    colours = rgb(*tile_colours(tiling.outputs, tiling.boolean), no_tile)[tiling.tile]
    colours[tiling.missed], colours[tiling.leaked] = rgb(palette.PAPER, palette.ALARM)
    colours[tiling.free] = 255 - (255 - colours[tiling.free]) // 2  # half way to white
    down, across = tiling.view.cell
    over: list[Mark] = [
        _hatching(tiling.missed, down, across, crossed=False),
        _hatching(tiling.leaked, down, across, crossed=True),
        dots(tiling.free, down, across),
    ]
    if min(down, across) >= 6:
        over.append(borders(tiling, palette.PAPER))
    elif not tiling.boolean:  # neighbours with one output have one colour
        over.append(borders(tiling, palette.PAPER, 0.4))
    return tiling.view.panel(title, colours, [*over, *_letters(tiling)], note)


def dots(cells: Bools, down: float, across: float) -> Lines:
    """The mark of a cell outside a promise: a dot near its corner, where it is clear of a letter."""
    side = min(2.5, min(down, across) / 4)
    corners = (((j + 0.15) * across, (i + 0.25) * down) for i, j in np.argwhere(cells).tolist())
    return Lines(0, 0, [[(x, y), (x + side, y)] for x, y in corners], palette.INK, side)


def free_swatch(fill: str) -> Scene:
    return swatch("outside the promise", fill, [dots(np.ones((1, 1), dtype=bool), 12, 12)])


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
    if boolean:
        entries = [
            swatch("output 1: a lettered tile", palette.TILES[0]),
            swatch("hidden, output 0", palette.HIDDEN) if of_mask else swatch("output 0", palette.SHADE),
        ]
    else:
        entries = _output_swatches(tilings[0].outputs)
    if any(tiling.free.any() for tiling in tilings):
        entries.append(free_swatch(palette.PAPER))
    if any(tiling.missed.any() for tiling in tilings):
        words = "missed: observed, but output 0" if of_mask else "a wrong 0"
        entries.append(swatch(words, palette.PAPER, [_hatching(one, 12, 12, False)]))
    if any(tiling.leaked.any() for tiling in tilings):
        words = "leaked: hidden, but output 1" if of_mask else "a wrong output"
        entries.append(swatch(words, palette.ALARM, [_hatching(one, 12, 12, True)]))
    rows = (beside(*entries[start : start + 5], gap=16) for start in range(0, len(entries), 5))
    return below(*rows, gap=4)


def _output_swatches(outputs: Sequence[Any]) -> list[Scene]:
    """Of many outputs, some that are evenly spread along their scale."""
    colours = list(output_colours(outputs).items())
    places = np.linspace(0, len(colours) - 1, min(len(colours), _MOST_SWATCHES)).round().astype(int)
    shown = (colours[place] for place in places)
    entries = [swatch(f"output {shorten(briefly(output), 80, 10)}", colour) for output, colour in shown]
    if len(colours) > _MOST_SWATCHES:
        entries.append(label(f"and {len(colours) - _MOST_SWATCHES:,} between these", 10))
    return entries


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
