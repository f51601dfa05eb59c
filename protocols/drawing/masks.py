"""A mask as dark and light cells."""

from __future__ import annotations

from protocols.canvas import palette
from protocols.canvas.grids import View, rgb, swatch
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Scene, below, beside, label, titled
from protocols.canvas.words import by
from protocols.masks.mask import Mask


def mask_panel(mask: Mask, view: View, title: str = "Mask W") -> Scene:
    cells = view.flat(mask.block(view.sides)).astype(int)
    return view.panel(title, rgb(palette.HIDDEN, palette.COUNTED)[cells])


def mask_legend() -> Scene:
    return beside(swatch("1: counts", palette.COUNTED), swatch("0: hidden", palette.HIDDEN), gap=14)


def mask_scene(mask: Mask) -> Scene:
    """A mask by itself. A tensor shows a few slices."""
    if len(mask.shape) > 2:
        view = View.of(mask.shape, 140)
        body = beside(*(mask_panel(mask, part, part.slice_name) for part in view.slices(4)))
        body = titled(f"{mask.structure} mask, {by(mask.shape)}", body)
    else:
        view = View.of(mask.shape)
        body = mask_panel(mask, view, f"{mask.structure} mask, {by(mask.shape)}")
    sampled = label(f"A sample of {by(view.cells)} cells.", 10) if view.cells != mask.shape[:2] else None
    return below(body, mask_legend(), sampled, gap=6)


@picture_of.register
def _(mask: Mask) -> Picture:
    return Picture(lambda: mask_scene(mask))
