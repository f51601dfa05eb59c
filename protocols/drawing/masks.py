"""A mask as dark and light cells."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from protocols.canvas import palette
from protocols.canvas.grids import MOST_SHOWN, TIKZ_SHOWN, View, rgb, swatch
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, below, beside, label, titled
from protocols.canvas.words import by
from protocols.drawing.tables import table_scene
from protocols.masks.mask import Mask


def mask_panel(mask: Mask, view: View, title: str = "Mask W") -> Scene:
    cells = view.flat(mask.block(view.sides)).astype(int)
    return replace(view, labels=view.labels or mask.labels).panel(
        title, rgb(palette.HIDDEN, palette.COUNTED)[cells]
    )


def protocol_on(name: str, mask: Mask) -> str:
    """The title of a picture of a protocol on a mask. Some protocols are named after their mask."""
    if name == mask.structure:
        return f"The protocol for the {mask.structure} mask"
    return f"{name} on the {mask.structure} mask"


def mask_legend() -> Scene:
    return beside(swatch("1: observed", palette.COUNTED), swatch("0: hidden", palette.HIDDEN), gap=14)


def mask_scene(mask: Mask, most: int = MOST_SHOWN) -> Scene:
    """A mask by itself. A tensor shows a few slices."""
    if len(mask.shape) > 2:
        view = View.of(mask.shape, 140, most, mask.labels)
        slices = view.slices(4)
        body = beside(*(mask_panel(mask, part, part.slice_name) for part in slices))
        body = titled(f"{mask.structure} mask, {by(mask.shape)}: {view.slices_note(len(slices))}", body)
    else:
        view = View.labelled(mask.shape, 220, most, mask.labels)
        body = mask_panel(mask, view, f"{mask.structure} mask, {by(mask.shape)}")
    sampled = label(f"A sample of {by(view.cells)} cells.", 10) if view.cells != mask.shape[:2] else None
    return below(body, mask_legend(), sampled, gap=6)


@picture_of.register
def _(mask: Mask) -> Picture:
    panels = {"mask": partial(mask_scene, mask), "textbook": partial(table_scene, mask)}
    return Picture(panels["mask"], partial(mask_scene, mask, TIKZ_SHOWN), panels=panels)
