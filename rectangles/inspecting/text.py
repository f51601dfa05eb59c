"""A tree and its tiles as lines of plain text."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from protocols.function import Target
from protocols.outline import Outline
from protocols.support.arrays import Ints, show_shape
from protocols.support.labels import briefly, index_name
from protocols.support.summary import Listing, Section
from protocols.support.text import columns_taken, fitted
from protocols.tree import Output
from rectangles.partition import Partition
from rectangles.tiling import Tiling, spread, tile_name, tile_numbers

_SIDE = 32
_WIDTH = 100
_SIDE_BY_SIDE = 20
_LONGEST_LABEL = 30


def draw_tree(top: Outline, partition: Partition) -> list[str]:
    """One line a node: the message that leads to it, then who speaks, or the leaf's output and tile."""
    numbers = tile_numbers(partition)

    def title(at: Outline) -> str:
        words = ": ".join(at.words)
        if not isinstance(at.node, Output):
            return words if at.children else f"{words} ..."
        words += f" on {show_shape(tuple(map(len, at.sides)))}"
        return f"{words}, tile {tile_name(numbers[at.path])}" if at.path in numbers else words

    def lines(at: Outline, indent: str) -> Iterator[str]:
        for below in at.children:
            last = below is at.children[-1] and not at.folded
            yield f"{indent}{'`' if last else '|'}- {at.edge(below)} > {title(below)}"
            yield from lines(below, indent + ("   " if last else "|  "))
        if at.children and at.folded:
            yield f"{indent}`- ... {at.folded:,} more"

    return [title(top), *lines(top, "")]


def draw_tiles(target: Target, partition: Partition) -> Section:
    """The grid with one letter for each tile, under a heading that says which cells are shown."""
    shape = target.shape
    most = _SIDE_BY_SIDE if max(shape[:2]) <= _SIDE_BY_SIDE else _SIDE
    tiling = Tiling.of(partition, spread(shape, most), target)
    plain, grouped = tiling.letters(), tiling.regrouped().letters()
    if any(target.labels[:2]):
        lines, title = _labelled(target, plain, *tiling.view.sides[:2]), "in the given order"
    elif shape[1] <= _SIDE_BY_SIDE:
        lines = [f"{' '.join(a)}      {' '.join(b)}" for a, b in zip(plain, grouped, strict=True)]
        title = "in the given order, and regrouped"
    else:
        lines, title = list(map(" ".join, grouped)), "regrouped so that rectangles look like rectangles"
    if max(shape[:2]) > most:
        title += f", on {show_shape(tuple(min(most, side) for side in shape[:2]))} evenly spread cells"
    if math.prod(shape[2:]) > 1:
        title += ", in the first slice"
    return Section("tiles", [Listing(lines, _legend(partition))], f"Tiles, {title}")


def _labelled(target: Target, grid: Any, rows: Ints, columns: Ints) -> list[str]:
    """Each column's label stands above it if all have room, and else they are listed below."""
    lefts = [_short_label(target, 0, index) for index in rows.tolist()]
    tops = [_short_label(target, 1, index) for index in columns.tolist()]
    margin, widths = max(map(columns_taken, lefts)), list(map(columns_taken, tops))
    fits = margin + sum(widths) + 2 * len(tops) <= _WIDTH

    def line(left: str, cells: Sequence[str]) -> str:
        spaced = "  ".join(map(fitted, cells, widths)) if fits else " ".join(cells)
        return f"{fitted(left, margin)}  {spaced}"

    body = list(map(line, lefts, grid))
    return [line("", tops), *body] if fits else [*body, f"Columns, from the left: {'  '.join(tops)}"]


def _short_label(target: Target, axis: int, index: int) -> str:
    name = briefly(index_name(target, axis, index))
    return fitted(name, min(_LONGEST_LABEL, columns_taken(name)))


def _legend(partition: Partition) -> str:
    if partition.boolean:
        return "letter: a tile   . rightly 0   o wrongly 0   ! wrongly 1"
    return "letter: a rectangle (letters repeat after Z)   ! a wrong output"
