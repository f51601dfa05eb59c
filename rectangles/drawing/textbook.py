"""The textbook's figure: the table of outputs, with its inputs as labels and its rectangles outlined."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import View
from protocols.canvas.scene import Box, Mark, Scene, Text, below, label
from protocols.canvas.words import text_width
from protocols.drawing.tables import OutputTable
from protocols.function import Target
from protocols.support.arrays import Ints
from protocols.support.labels import briefly, in_order
from rectangles.drawing.tiles import colours_of, stretches
from rectangles.partition import Partition
from rectangles.rectangle import Rectangle
from rectangles.tiling import Tiling, tile_name

_TAG = 7  # the size of a rectangle's name
_MOST_KEYS = 12


def table_panel(
    target: Target,
    rectangles: Sequence[Rectangle] = (),
    *,
    title: str = "The table and its rectangles",
    cover: bool = False,
    marked: Sequence[Sequence[int]] = (),
    regroup: bool = True,
) -> Scene:
    """The table with these rectangles, and a ring on each `marked` cell.

    Those of a `cover` may overlap, so they are not filled. `regroup` lets the rows and columns be reordered
    where that clearly joins the pieces of the rectangles.
    """
    partition = _drawn(target, rectangles, cover)
    table = OutputTable.of(target, keep=marked)
    if regroup and rectangles:
        table = _joined(table, partition)
    names = _names(partition)
    owners = Tiling.of(partition, table.view).owner
    said = {cell: partition.rectangles[owner].label for cell, owner in np.ndenumerate(owners) if owner >= 0}
    down, across = table.cell
    under: list[Mark] = []
    over: list[Mark] = []
    seen = []
    for number, rectangle in enumerate(partition):
        name, colour = names[id(rectangle)]
        inset = 1.2 + 1.6 * (number % 4) if cover else 1.2
        for (top, bottom), (left, right) in _pieces(rectangle, table):
            x, y = left * across + inset, top * down + inset
            box = Box(
                x, y, (right - left) * across - 2 * inset, (bottom - top) * down - 2 * inset, None, radius=3
            )
            under.append(
                replace(box, edge=colour, stroke=1.6)
                if cover
                else replace(box, fill=colour, edge=palette.INK)
            )
            # The names of rectangles that overlap go to different corners.
            lower, further = divmod(number % 4, 2) if cover else (0, 0)
            dx = box.width - text_width(name, _TAG) - 3 if further else 0
            dy = box.height - _TAG - 2 if lower else 0
            over.append(Text(x + 1.5 + dx, y + 4.3 + dy, name, _TAG))
            seen.append((rectangle.label, name))
    body = table.scene(title, under, over, said, marked)
    notes = [*_key(seen), *table.notes(said)]
    if not partition.boolean:
        notes.append("Rectangles of one colour have one output.")
    if len(seen) > len(set(seen)):
        notes.append("Pieces with one name are one rectangle.")
    return below(body, *(label(note, 10, palette.MUTED, width=max(body.width, 260)) for note in notes), gap=3)


def table_view(target: Target, partition: Partition, regroup: bool) -> View:
    """The rows and columns that `table_panel` shows of a partition, in its order."""
    table = OutputTable.of(target)
    return (
        _joined(table, _drawn(target, partition.rectangles, partition.cover)).view if regroup else table.view
    )


def _drawn(target: Target, rectangles: Sequence[Rectangle], cover: bool) -> Partition:
    """Of a cover, only the rectangles with output 1 are drawn."""
    return Partition(target.shape, tuple(one for one in rectangles if one.label == 1 or not cover), cover)


def _names(partition: Partition) -> dict[int, tuple[str, str]]:
    """A tile has the name and the colour of its leaf. A 0-rectangle is grey, with a small letter."""
    colours = colours_of(partition)
    tiles = {id(tile): (tile_name(n), colours[n]) for n, tile in enumerate(partition.tiles)}
    rest = (rectangle for rectangle in partition if id(rectangle) not in tiles)
    return tiles | {id(rectangle): (tile_name(n).lower(), palette.SHADE) for n, rectangle in enumerate(rest)}


def _pieces(rectangle: Rectangle, table: OutputTable) -> Iterator[tuple[list[int], list[int]]]:
    """The rows and the columns that each unbroken piece spans."""
    inside = list(map(np.isin, table.view.sides, rectangle.sides))
    if all(axis.any() for axis in inside):
        yield from itertools.product(stretches(inside[0]), stretches(inside[1]))


def _joined(table: OutputTable, partition: Partition) -> OutputTable:
    """The given order is the easier to read, so another has to save a third of the pieces."""
    tiling = Tiling.of(partition, table.view)
    orders: list[tuple[Ints, ...]] = [tiling.regrouped().view.sides]
    orders += [(orders[0][0], *table.view.sides[1:]), (table.view.sides[0], *orders[0][1:])]
    options = [table, *(replace(table, view=replace(table.view, sides=sides)) for sides in orders[::-1])]
    pieces = [sum(1 for rectangle in partition for _ in _pieces(rectangle, option)) for option in options]
    return table if 3 * min(pieces) > 2 * pieces[0] else options[pieces.index(min(pieces))]


def _key(seen: Sequence[tuple[Any, str]]) -> list[str]:
    """Which rectangles give which output."""
    outputs = in_order({output for output, _ in seen})
    lines = []
    for output in outputs[:_MOST_KEYS]:
        names = list(dict.fromkeys(name for said, name in seen if said == output))
        more = f" and {len(names) - 16} more" if len(names) > 16 else ""
        lines.append(f"Output {briefly(output)}: {', '.join(names[:16])}{more}")
    return [*lines, "…"] if len(outputs) > _MOST_KEYS else lines
