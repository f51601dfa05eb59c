"""The pictures of an inspection, an error profile, a distribution and a dialogue."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from protocols.arrays import Floats
from protocols.canvas import palette
from protocols.canvas.grids import View, sample, scale_bar, shades
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Box, Scene, below, beside, headed, in_rows, label, titled
from protocols.canvas.words import by, real_number
from protocols.drawing.masks import mask_legend, mask_panel
from protocols.drawing.talks import promises, transcript_scene
from protocols.drawing.trees import speaker_of
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.text import counted, whole_number
from rectangles.dialogue import Dialogue
from rectangles.distribution import Distribution
from rectangles.drawing.partitions import (
    TIKZ_SHOWN,
    census,
    rectangle_panel,
    tiled_diagram,
    tiles_scene,
    tree_panel,
)
from rectangles.drawing.tiles import Tiling, legend
from rectangles.inspection import Inspection
from rectangles.partition import Partition
from rectangles.profile import ErrorProfile
from rectangles.rectangle import Rectangle

_STAGES = 7


def inspection_scene(found: Inspection) -> Scene:
    view = View.of(found.mask.shape, 250)
    view = replace(view, sides=(*view.sides[:2], *error_shares(found.error, 250, 1)[0].sides[2:]))
    title = "Mask W" + f" {view.slice_name}" * (len(view.shape) > 2)
    errors = beside(
        below(mask_panel(found.mask, view, title), mask_legend(), gap=8), profile_scene(found.error)
    )
    body = below(tiles_scene(found.partition, found.mask), errors, gap=20)
    return headed(
        f"{found.protocol.name} on the {found.mask.structure} mask, {by(found.mask.shape)}",
        f"{census(found.partition)} At most {counted(found.bits, 'bit')}. {promises(found.protocol)}",
        *(label(f"False claim: {claim}", colour=palette.ALARM, bold=True) for claim in found.false_claims),
        beside(tree_panel(found.protocol, found.partition, found.coin), body, gap=30),
    )


def tree_and_tiles(protocol: Protocol | None, partition: Partition, coin: int, mask: Mask) -> Scene:
    """What TikZ shows of a result."""
    tree = tree_panel(protocol, partition, coin) if protocol else None
    return beside(tree, tiles_scene(partition, mask, TIKZ_SHOWN), gap=30)


def error_shares(profile: ErrorProfile, size: float, most: int) -> tuple[View, Floats]:
    """The share of coins that are wrong in each cell shown. Of a tensor, the slice with the worst cell."""
    worst = np.unravel_index(profile.wrong.argmax(), profile.wrong.shape)
    places = [sample(len(side), most) for side in profile.sides[:2]] + [np.array([at]) for at in worst[2:]]
    shape = tuple(int(side[-1]) + 1 for side in profile.sides)
    view = View(shape, tuple(map(np.take, profile.sides, places)), size)
    return view, view.flat(profile.wrong[np.ix_(*places)]) / profile.coins


def profile_scene(profile: ErrorProfile) -> Scene:
    view, shares = error_shares(profile, 250, 128)
    kinds = (profile.false_zero, profile.false_one)
    top = max(float(shares.max()), *(float(worst.declared) for worst in kinds if worst.declared < 1)) or 1
    method = "Exact, over" if profile.method == "enumerated" else "Estimated from"
    worst = [
        f"A false {answer} is likeliest at {kind.cell}: {real_number(float(kind.probability))}."
        if kind.cell
        else f"No false {answer}{' seen' * (profile.method == 'sampled')}."
        for answer, kind in enumerate(kinds)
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
    panels = [t.panel(counted(len(p.ones), "tile")) for t, p in zip(tilings, partitions, strict=True)]
    subtitle = f"{len(panels)} of its {counted(distribution.size, 'partition')}.{view.note}"
    panels += [tiling.regrouped().panel("Regrouped") for tiling in tilings]
    return headed(
        f"Distribution {distribution.name}", subtitle, in_rows(panels, len(tilings)), legend(*tilings)
    )


def dialogue_scene(dialogue: Dialogue, tikz: bool = False) -> Scene:
    run = dialogue.transcript
    judged = {None: "", True: ", which is right", False: ", which is wrong"}[dialogue.correct]
    inputs = ", ".join(map(whole_number, run.inputs))
    return headed(
        f"{dialogue.protocol.name}{f': {dialogue.question}' * bool(dialogue.question)}",
        f"Inputs of {counted(dialogue.input_bits, 'bit')}: {inputs}. Output {run.output}{judged}.",
        transcript_scene(run),
        _shrinking(dialogue, 32 if tikz else 64) if dialogue.rectangles else None,
    )


def _shrinking(dialogue: Dialogue, shown: int) -> Scene:
    """The rectangle after each message, on a sample that holds the inputs."""
    run, stages = dialogue.transcript, dialogue.rectangles
    view = View.of((2**dialogue.input_bits,) * 2, 150, shown)
    sides = [side.copy() for side in view.sides]
    places = [int(np.abs(side - value).argmin()) for side, value in zip(sides, run.inputs, strict=False)]
    for side, place, value in zip(sides, places, run.inputs, strict=False):
        side[place] = value
    view = replace(view, sides=tuple(sides))
    cell = view.cell[0]
    ring = max(cell, 8)
    x, y = ((place + 0.5) * cell - ring / 2 for place in reversed(places))
    spot = Box(x, y, ring, ring, None, palette.INK, 1.8)
    panels = []
    for at in np.unique(np.linspace(0, len(stages) - 1, _STAGES + 1).round().astype(int)).tolist():
        title = f"{at}. {speaker_of(run.steps[at - 1].node)}" if at else "At the start"
        rectangle = Rectangle(stages[at])
        panels.append(rectangle_panel(rectangle, view, title, palette.TILES[0], by(rectangle.shape), [spot]))
    note = f"Alice's inputs are the rows and Bob's the columns. The ring marks this run.{view.note}"
    return titled("The inputs that fit all that has been said", in_rows(panels, 4, gap=16), note)


@picture_of.register
def _(found: Inspection) -> Picture:
    run = (found.protocol, found.partition, found.coin)
    return Picture(
        lambda: inspection_scene(found),
        lambda: tree_and_tiles(*run, found.mask),
        partial(tiled_diagram, *run),
    )


@picture_of.register
def _(profile: ErrorProfile) -> Picture:
    return Picture(lambda: profile_scene(profile))


@picture_of.register
def _(distribution: Distribution) -> Picture:
    return Picture(lambda: distribution_scene(distribution))


@picture_of.register
def _(dialogue: Dialogue) -> Picture:
    return Picture(lambda: dialogue_scene(dialogue), lambda: dialogue_scene(dialogue, tikz=True))
