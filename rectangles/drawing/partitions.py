"""A partition in two orders, a cover tile by tile, a tensor slice by slice; and the tree behind them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from protocols.canvas import palette
from protocols.canvas.diagram import Diagram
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
from protocols.support.text import counted
from rectangles.compiler import whole
from rectangles.drawing.tiles import legend, tiling_panel
from rectangles.partition import Partition
from rectangles.reach import outline
from rectangles.rectangle import Rectangle
from rectangles.tiling import Tiling, tile_name, tile_numbers

_SLICES = 8
_COVER_TILES = 8


def tiles_scene(partition: Partition, mask: Target | None = None, most: int = MOST_SHOWN) -> Scene:
    """With a mask, the wrong cells are marked. At most `most` rows and columns are shown."""
    if len(partition.shape) > 2:
        view = View.of(partition.shape, 128, min(most, 64), mask.labels if mask else ())
        tilings = [Tiling.of(partition, part, mask) for part in view.slices(_SLICES)]
        tilings = [replace(tiling, grouping=tilings[0].grouping).regrouped() for tiling in tilings]
        panels = in_rows([tiling_panel(tiling, tiling.view.slice_name) for tiling in tilings], 4, gap=16)
        body = titled("Tiles, regrouped, slice by slice", panels)
    else:
        view = View.labelled(partition.shape, 250, most, mask.labels if mask else ())
        tilings = [Tiling.of(partition, view, mask)]
        body = beside(
            tiling_panel(tilings[0], "Tiles, in the given order"),
            tiling_panel(tilings[0].regrouped(), "Regrouped"),
        )
    notes = [f"A sample of {by(view.cells)} cells is shown."] * (view.cells != partition.shape[:2])
    notes += ["Where tiles overlap, the first is shown."] * partition.cover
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
    numbers = tile_numbers(partition)

    def tile_of(at: Outline) -> tuple[str, str | None]:
        size = f" on {by([len(side) for side in at.sides])}"
        if named and any(named.labels):
            size = " on " + f" {TIMES} ".join(
                members(named, axis, side, 3) for axis, side in enumerate(at.sides)
            )
        if (number := numbers.get(at.path)) is None:
            return size, None
        return f"{size}: tile {tile_name(number)}", palette.tile_colour(number)

    return diagram_of(outline(protocol, whole(partition.shape), coin, width, depth, lit), tile_of)


def tree_panel(protocol: Protocol, partition: Partition, coin: int) -> Scene:
    """As much of the tree as fits beside its tiles."""
    scene = tiled_diagram(protocol, partition, coin, 2, 3).scene()
    for width in (2, 3, 4, 6, 8, 12):
        larger = tiled_diagram(protocol, partition, coin, width, 4).scene()
        if larger.height > 660:
            break
        scene = larger
    return titled("Tree of this coin" if protocol.coins.size > 1 else "Tree", scene)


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
