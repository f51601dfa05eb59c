"""A partition in two orders, a cover tile by tile, a tensor slice by slice; and the tree behind them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from protocols.canvas import palette
from protocols.canvas.diagram import Diagram, in_columns, levels, one_path, tips, without_chains
from protocols.canvas.grids import MOST_SHOWN, TIKZ_SHOWN, View, rgb
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Mark, Scene, below, beside, headed, in_rows, label, titled
from protocols.canvas.words import TIMES, by
from protocols.conversation import run
from protocols.drawing.trees import MOST_DEPTH, check_folding, diagram_of
from protocols.function import Target
from protocols.outline import Outline
from protocols.protocol import Protocol
from protocols.support.arguments import check_count, check_inputs
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.labels import briefly, members
from protocols.support.text import counted, whole_number
from protocols.tree import Output
from rectangles.compiler import whole
from rectangles.drawing.tiles import colours_of, legend, tiling_panel
from rectangles.partition import Partition
from rectangles.reach import outline
from rectangles.rectangle import Rectangle
from rectangles.tiling import Tiling, tile_name, tile_numbers

_SLICES = 8
_COVER_TILES = 8
_TALLEST = 660  # points, for a tree beside its tiles
_DEEPEST = 4  # messages, for a tree beside its tiles
_COLUMN_LEAVES = 32
_WHOLE_LEAVES = 3 * _COLUMN_LEAVES
_WHOLE_LEVELS = 10


def tiles_scene(partition: Partition, mask: Target | None = None, most: int = MOST_SHOWN) -> Scene:
    """With a mask, the wrong cells are marked. At most `most` rows and columns are shown."""
    if len(partition.shape) > 2:
        view = View.of(partition.shape, 128, min(most, 64), mask.labels if mask else ())
        tilings = [Tiling.of(partition, part, mask) for part in view.slices(_SLICES)]
        tilings = [replace(tiling, grouping=tilings[0].grouping).regrouped() for tiling in tilings]
        panels = in_rows([tiling_panel(tiling, tiling.view.slice_name) for tiling in tilings], 4, gap=16)
        body = titled(f"Tiles, regrouped: {view.slices_note(len(tilings))}", panels)
    else:
        view = View.labelled(partition.shape, 250, most, mask.labels if mask else ())
        tilings = [Tiling.of(partition, view, mask)]
        body = beside(
            tiling_panel(tilings[0], "Tiles, in the given order"),
            tiling_panel(tilings[0].regrouped(), "Regrouped"),
        )
    notes = []
    if view.cells != partition.shape[:2]:
        notes.append(f"A sample of {by(view.cells)} cells is shown.")
    if partition.cover:
        notes.append("Where tiles overlap, the first is shown.")
    note = label(" ".join(notes), 10, palette.MUTED) if notes else None
    apart = _one_by_one(partition, most) if partition.cover and len(partition.shape) == 2 else None
    return below(below(body, legend(*tilings), note, gap=8), apart)


def _one_by_one(cover: Partition, most: int) -> Scene:
    view = View.of(cover.shape, 110, min(most, 64))
    panels = [
        rectangle_panel(one, view, tile_name(number), palette.tile_colour(number))
        for number, one in enumerate(cover.ones[:_COVER_TILES])
    ]
    which = (
        "Each tile"
        if len(panels) == len(cover.ones)
        else f"The first {len(panels)} of {len(cover.ones):,} tiles"
    )
    return titled(f"{which}, one at a time", in_rows(panels, 4, gap=16))


def rectangle_panel(
    rectangle: Rectangle,
    view: View,
    title: str,
    colour: str,
    note: str | None = None,
    over: Sequence[Mark] = (),
) -> Scene:
    """The rectangle's first two sides."""
    inside = np.outer(*map(np.isin, view.sides[:2], rectangle.sides[:2])).astype(int)
    return view.panel(title, rgb(palette.SHADE, colour)[inside], over, note)


def rectangle_scene(rectangle: Rectangle) -> Scene:
    """A rectangle does not know its grid, so this is the smallest that holds it."""
    view = View.of(tuple(int(side.max(initial=0)) + 1 for side in rectangle.sides[:2]), 160)
    title = f"Rectangle of {by(rectangle.shape)}, output {briefly(rectangle.label)}"
    return rectangle_panel(rectangle, view, title, palette.ACCENT, view.note.strip())


def tile_panel(partition: Partition, mask: Target | None, regrouped: bool) -> Scene:
    """One order alone. A tensor's slices are all regrouped."""
    if len(partition.shape) > 2:
        return tiles_scene(partition, mask)
    tiling = Tiling.of(
        partition, View.labelled(partition.shape, 250, MOST_SHOWN, mask.labels if mask else ()), mask
    )
    title, shown = ("Tiles, regrouped", tiling.regrouped()) if regrouped else ("Tiles", tiling)
    return below(tiling_panel(shown, title, tiling.view.note.strip()), legend(tiling), gap=8)


def tile_panels(partition: Partition, mask: Target | None = None) -> dict[str, Callable[[], Scene]]:
    return {
        name: partial(tile_panel, partition, mask, name == "regrouped") for name in ("tiles", "regrouped")
    }


def census(partition: Partition) -> str:
    if not partition.boolean:
        outputs = counted(len({rectangle.label for rectangle in partition}), "output")
        return f"{counted(len(partition), 'rectangle')}, with {outputs}."
    return f"{counted(len(partition), 'rectangle')}, {len(partition.ones):,} with output 1."


def partition_scene(partition: Partition, tikz: bool = False) -> Scene:
    title = f"{'Cover' if partition.cover else 'Partition'} of {by(partition.shape)}"
    return headed(title, census(partition), tiles_scene(partition, None, TIKZ_SHOWN if tikz else MOST_SHOWN))


def tiled_diagram(
    protocol: Protocol | None,
    partition: Partition,
    coin: int,
    width: int,
    depth: int,
    inputs: Sequence[Any] | None = None,
    named: Target | None = None,
) -> Diagram:
    """The part of the tree that inputs reach, each leaf with the colour, letter and size of its tile.

    A leaf gives the labels of its rows and columns instead of their numbers, if `named` has any.
    """
    check_folding(width, depth)
    if protocol is None:
        raise InputError("these rectangles came from a distribution, so they have no tree")
    cell = () if inputs is None or protocol.function else check_inputs(inputs)
    if any(
        check_count("an input", x, least=0) >= side for x, side in zip(cell, partition.shape, strict=False)
    ):
        raise InputError(f"the cell {tuple(cell)} lies outside the grid of {show_shape(partition.shape)}")
    lit = None if inputs is None else run(protocol, inputs, coin).path[:MOST_DEPTH]
    return _with_tiles(outline(protocol, whole(partition.shape), coin, width, depth, lit), partition, named)


def _with_tiles(top: Outline, partition: Partition, named: Target | None = None) -> Diagram:
    numbers, colours = tile_numbers(partition), colours_of(partition)

    def tile_of(at: Outline) -> tuple[str, str | None]:
        size = f" on {by([len(side) for side in at.sides])}"
        if named and any(named.labels):
            size = " on " + f" {TIMES} ".join(
                members(named, axis, side, 3) for axis, side in enumerate(at.sides)
            )
        if (number := numbers.get(at.path)) is None:
            return size, None
        return f"{size}: tile {tile_name(number)}", colours[number]

    return diagram_of(top, tile_of)


def tree_panel(protocol: Protocol, partition: Partition, coin: int) -> Scene:
    """The tree by itself, whole if it can be read so. A tall one is set in columns."""
    depth = max(len(rectangle.path) for rectangle in partition)
    if len(partition) <= _WHOLE_LEAVES and depth <= MOST_DEPTH:
        tree, note = tiled_diagram(protocol, partition, coin, _WHOLE_LEAVES, depth), None
        if depth > _DEEPEST and levels(shorter := without_chains(tree)) < depth:
            tree, note = shorter, "Dots on an edge stand for further messages that split no inputs."
        if len(partition) <= _COLUMN_LEAVES or levels(tree) <= _WHOLE_LEVELS:
            return titled(_tree_title(protocol, coin), in_columns(tree, _COLUMN_LEAVES), note)
    return small_tree_panel(protocol, partition, coin)


def small_tree_panel(protocol: Protocol, partition: Partition, coin: int) -> Scene:
    """As much of the tree as fits beside its tiles. If few leaves are that near the root, one whole path."""
    tree = tiled_diagram(protocol, partition, coin, 2, 3)
    for width in (2, 3, 4, 6, 8, 12, 16):
        larger = tiled_diagram(protocol, partition, coin, width, _DEEPEST)
        if larger.scene().height > _TALLEST:
            break
        tree = larger
    leaves = [tip for tip in tips(tree) if isinstance(tip.node, Output)]
    in_reach = [tile for tile in partition.tiles if len(tile.path) <= MOST_DEPTH]
    if 2 * len(leaves) >= len(tips(tree)) or not in_reach:
        return titled(_tree_title(protocol, coin), tree.scene())
    largest = max(in_reach, key=lambda tile: math.prod(tile.shape))
    path = outline(protocol, whole(partition.shape), coin, width=1, depth=0, lit=largest.path)
    note = f"The tree has {len(partition):,} leaves, and is too deep to draw here."
    return titled("The path to a large tile", one_path(_with_tiles(path, partition)), note)


def _tree_title(protocol: Protocol, coin: int) -> str:
    if protocol.coins.size == 1:
        return "Tree"
    return f"Tree of coin {whole_number(coin)}" if coin < 10**9 else "Tree of this coin"


@picture_of.register
def _(rectangle: Rectangle) -> Picture:
    return Picture(lambda: rectangle_scene(rectangle))


@picture_of.register
def _(partition: Partition) -> Picture:
    return Picture(
        lambda: partition_scene(partition),
        lambda: partition_scene(partition, tikz=True),
        panels=tile_panels(partition),
    )
