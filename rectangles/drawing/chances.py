"""The picture of an error profile: each cell's chance of a wrong output."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import View, rgb, sample, scale_bar, shades
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Mark, Scene, below, beside, boxed, label
from protocols.canvas.words import real_number
from protocols.function import Target
from protocols.support.labels import cell_name
from protocols.support.text import counted
from rectangles.drawing.tiles import dots, free_swatch
from rectangles.profile import ErrorProfile
from rectangles.tiling import free_cells


def error_view(profile: ErrorProfile, like: View | None = None) -> View:
    """The cells to draw. They are those of `like`, in its order, if the profile has measured them all.

    Otherwise they are a sample of the profile's own, in a tensor's slice with the worst cell.
    """
    if like and all(np.isin(*pair).all() for pair in zip(like.sides, profile.sides, strict=True)):
        shape, sides = like.shape, like.sides
    else:
        worst = np.unravel_index(profile.wrong.argmax(), profile.wrong.shape)
        places = [sample(len(side)) for side in profile.sides[:2]] + [np.array([at]) for at in worst[2:]]
        shape = tuple(int(side[-1]) + 1 for side in profile.sides)
        sides = tuple(map(np.take, profile.sides, places))
    most = max(map(len, sides))
    return replace(View.labelled(shape, 250, most, profile.labels), sides=sides)


def profile_scene(profile: ErrorProfile, target: Target | None = None, like: View | None = None) -> Scene:
    """With the `target`, cells outside its promise are marked. `like` is the view of a neighbour."""
    view = error_view(profile, like)
    chances = view.flat(profile.chances[np.ix_(*map(np.searchsorted, profile.sides, view.sides))])
    declared = [float(worst.declared) for worst in profile.kinds.values() if worst.declared < 1]
    top = max([float(chances.max()), *declared]) or 1
    colours, free = shades(chances / top, palette.RISING), free_cells(target, view)
    colours[free] = rgb(palette.SHADE)
    over: list[Mark] = [dots(free, *view.cell)]
    if not chances.any():
        over += _no_errors(profile, view).marks()
    key = beside(
        scale_bar(0, top, palette.RISING) if chances.any() else None,
        free_swatch(palette.SHADE) if free.any() else None,
        gap=14,
        align=0.5,
    )
    note = below(*(label(line, 10, palette.MUTED, width=270) for line in _notes(profile, view)), gap=0)
    return below(
        view.panel("Chance of a wrong output", colours, over), key if key.parts else None, note, gap=8
    )


def _no_errors(profile: ErrorProfile, view: View) -> Scene:
    """The words in the middle of a panel that would otherwise be blank."""
    if profile.any.cell:
        words = "No errors in these cells"
    else:
        words = "No errors" if profile.method == "enumerated" else "No errors seen"
    height, width = (count * step for count, step in zip(view.cells, view.cell, strict=True))
    sign = boxed(label(words, 14 if width > 120 else 10, bold=True, width=max(40, width - 14)), palette.PAPER)
    return sign.at((width - sign.width) / 2, (height - sign.height) / 2)


def _notes(profile: ErrorProfile, view: View) -> list[str]:
    is_exact = profile.method == "enumerated"
    lines = [f"{'Exact, over' if is_exact else 'Estimated from'} {counted(profile.coins, 'coin')}."]
    for name, worst in profile.kinds.items():
        if worst.cell:
            lines.append(f"A {name} is likeliest at {cell_name(profile, worst.cell)}: {real_number(worst)}.")
        else:
            lines.append(f"No {name}." if is_exact else f"No {name} seen.")
    return [*lines, view.note.strip()] if view.note else lines


@picture_of.register
def _(profile: ErrorProfile) -> Picture:
    scene = partial(profile_scene, profile)
    return Picture(scene, panels={"error": scene})
