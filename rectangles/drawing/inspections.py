"""The pictures of an inspection, an error profile and a distribution."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import MOST_SHOWN, TIKZ_SHOWN, View, sample, scale_bar, shades
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, below, beside, headed, in_rows, label
from protocols.canvas.words import by, real_number
from protocols.drawing.masks import mask_legend, mask_panel
from protocols.drawing.tables import MOST_ROWS
from protocols.drawing.talks import promises
from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.arrays import Floats
from protocols.support.labels import cell_name
from protocols.support.text import counted
from rectangles.distribution import Distribution
from rectangles.drawing.partitions import (
    census,
    tile_panels,
    tiled_diagram,
    tiles_scene,
    tree_panel,
)
from rectangles.drawing.textbook import table_panel
from rectangles.drawing.tiles import legend, tiling_panel
from rectangles.inspecting.result import Inspection, bits_in_words
from rectangles.partition import Partition
from rectangles.profile import ErrorProfile
from rectangles.tiling import Tiling


def inspection_scene(found: Inspection) -> Scene:
    """A small function shows its table, and anything else its tiles and its mask."""
    target, panels = found.mask, _panels(found)
    errors = panels["error"]() if found.error.any.cell or target.function is None else None
    if _as_table(target):
        body = beside(panels["textbook"](), errors, gap=30)
    else:
        lower = beside(panels["mask"]() if "mask" in panels else None, errors)
        body = below(tiles_scene(found.partition, target), lower, gap=20)
    subject = f" on the {target.structure} mask" if target.function is None else ""
    name = f": {target.function.name}" if target.function and target.function.name else ""
    cost = "They come from no tree."
    if found.protocol:
        cost = f"{bits_in_words(found).capitalize()}, in {counted(found.rounds or 0, 'round')}."
        cost += f" {promises(found.protocol)}"
    return headed(
        f"{found.distribution.name}{subject}{name}",
        f"{by(target.shape)} cells. {census(found.partition)} {cost}",
        *(label(f"False claim: {claim}", colour=palette.ALARM, bold=True) for claim in found.false_claims),
        beside(panels["tree"]() if found.protocol else None, body, gap=30),
    )


def _as_table(target: Target) -> bool:
    return target.function is not None and len(target.shape) == 2 and max(target.shape) <= MOST_ROWS


def _panels(found: Inspection) -> dict[str, Callable[[], Scene]]:
    target, partition = found.mask, found.partition
    table = partial(table_panel, target, partition.rectangles, cover=partition.cover)
    panels: dict[str, Callable[[], Scene]] = {
        "textbook": table,
        "table": partial(table, regroup=False),
        **tile_panels(partition, target),
        "error": partial(profile_scene, found.error),
    }
    if found.protocol:
        panels["tree"] = partial(tree_panel, found.protocol, partition, found.coin)
    if isinstance(target, Mask):
        panels["mask"] = partial(_mask_scene, target, found.error)
    return panels


def _mask_scene(mask: Mask, error: ErrorProfile) -> Scene:
    """Of a tensor, the slice that the errors show."""
    view = View.labelled(mask.shape, 250, MOST_SHOWN, mask.labels)
    view = replace(view, sides=(*view.sides[:2], *error_shares(error, 250, 1)[0].sides[2:]))
    title = "Mask W" + f" {view.slice_name}" * (len(view.shape) > 2)
    return below(mask_panel(mask, view, title), mask_legend(), gap=8)


def tree_and_tiles(protocol: Protocol | None, partition: Partition, coin: int, mask: Target) -> Scene:
    """What TikZ shows of a result."""
    tree = tree_panel(protocol, partition, coin) if protocol else None
    if _as_table(mask):
        return beside(tree, table_panel(mask, partition.rectangles, cover=partition.cover), gap=30)
    return beside(tree, tiles_scene(partition, mask, TIKZ_SHOWN), gap=30)


def error_shares(profile: ErrorProfile, size: float, most: int) -> tuple[View, Floats]:
    """The share of coins that are wrong in each cell shown. Of a tensor, the slice with the worst cell."""
    worst = np.unravel_index(profile.wrong.argmax(), profile.wrong.shape)
    places = [sample(len(side), most) for side in profile.sides[:2]] + [np.array([at]) for at in worst[2:]]
    shape = tuple(int(side[-1]) + 1 for side in profile.sides)
    view = replace(
        View.labelled(shape, size, most, profile.labels), sides=tuple(map(np.take, profile.sides, places))
    )
    return view, view.flat(np.asarray(profile.wrong[np.ix_(*places)] / profile.total, dtype=np.float64))


def profile_scene(profile: ErrorProfile) -> Scene:
    view, shares = error_shares(profile, 250, 128)
    kinds = profile.kinds
    top = (
        max(
            float(shares.max()), *(float(worst.declared) for worst in kinds.values() if worst.declared < 1), 0
        )
        or 1
    )
    method = "Exact, over" if profile.method == "enumerated" else "Estimated from"
    worst = [
        f"A {name} is likeliest at {cell_name(profile, kind.cell)}: {real_number(kind)}."
        if kind.cell
        else f"No {name}{' seen' * (profile.method == 'sampled')}."
        for name, kind in kinds.items()
    ]
    panel = view.panel("Chance of a wrong output", shades(shares / top, palette.RISING))
    lines = filter(None, (f"{method} {counted(profile.coins, 'coin')}.", *worst, view.note.strip()))
    note = below(*(label(line, 10, palette.MUTED, width=270) for line in lines), gap=0)
    return below(panel, scale_bar(0, top, palette.RISING), note, gap=8)


def distribution_scene(distribution: Distribution) -> Scene:
    """A few of its partitions."""
    partitions = [partition for _, partition in distribution.draws(4, seed=0)]
    view = View.of(partitions[0].shape, 170)
    tilings = [Tiling.of(partition, view) for partition in partitions]
    panels = [tiling_panel(t, counted(len(p.ones), "tile")) for t, p in zip(tilings, partitions, strict=True)]
    subtitle = f"{len(panels)} of its {counted(distribution.size, 'partition')}.{view.note}"
    panels += [tiling_panel(tiling.regrouped(), "Regrouped") for tiling in tilings]
    return headed(
        f"Distribution {distribution.name}", subtitle, in_rows(panels, len(tilings)), legend(*tilings)
    )


@picture_of.register
def _(found: Inspection) -> Picture:
    run = (found.protocol, found.partition, found.coin)
    return Picture(
        lambda: inspection_scene(found),
        lambda: tree_and_tiles(*run, found.mask),
        partial(tiled_diagram, *run, named=found.mask),
        _panels(found),
    )


@picture_of.register
def _(profile: ErrorProfile) -> Picture:
    return Picture(lambda: profile_scene(profile), panels={"error": lambda: profile_scene(profile)})


@picture_of.register
def _(distribution: Distribution) -> Picture:
    return Picture(lambda: distribution_scene(distribution))
