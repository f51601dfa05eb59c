"""One conversation, beside the rectangle that shrinks as it goes on."""

from __future__ import annotations

from functools import partial

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import View
from protocols.canvas.pictured import Picture, picture_of
from protocols.canvas.scene import Box, Scene, headed, in_rows, titled
from protocols.canvas.words import by
from protocols.drawing.talks import run_panels, transcript_scene
from protocols.function import Function
from protocols.outline import speaker_of
from protocols.support.labels import briefly
from protocols.support.text import counted
from rectangles.drawing.partitions import rectangle_panel
from rectangles.drawing.textbook import table_panel
from rectangles.inspecting.dialogue import Dialogue, judged
from rectangles.rectangle import Rectangle

_STAGES = 7


def dialogue_scene(dialogue: Dialogue, tikz: bool = False) -> Scene:
    run = dialogue.transcript
    length = f" of {counted(dialogue.input_bits, 'bit')}" if dialogue.input_bits else ""
    return headed(
        f"{dialogue.protocol.name}: {dialogue.question}" if dialogue.question else dialogue.protocol.name,
        f"Inputs{length}: {', '.join(map(briefly, run.inputs))}. "
        f"Output {briefly(run.output)}{judged(dialogue)}.",
        transcript_scene(run),
        _shrinking(dialogue, 32 if tikz else 64) if dialogue.rectangles else None,
    )


def _cell(dialogue: Dialogue) -> tuple[int, ...]:
    inputs = dialogue.transcript.inputs
    return dialogue.function.cell(inputs) if dialogue.function else inputs


def _shrinking(dialogue: Dialogue, shown: int) -> Scene:
    """The rectangle after each message, on a sample that holds the inputs."""
    run, stages, cell = dialogue.transcript, dialogue.rectangles, _cell(dialogue)[:2]
    labels = dialogue.function.labels if dialogue.function else ()
    view = View.of(tuple(map(len, stages[0][:2])), 150, shown, labels).holding([cell])
    ring = max(*view.cell, 8)
    y, x = (
        (int(np.searchsorted(side, index)) + 0.5) * step - ring / 2
        for side, index, step in zip(view.sides, cell, view.cell, strict=True)
    )
    spot = Box(x, y, ring, ring, None, palette.INK, 1.8)
    panels = []
    for at in np.unique(np.linspace(0, len(stages) - 1, _STAGES + 1).round().astype(int)).tolist():
        title = f"{at}. {speaker_of(run.steps[at - 1].node)}" if at else "At the start"
        rectangle = Rectangle(stages[at])
        panels.append(rectangle_panel(rectangle, view, title, palette.TILES[0], by(rectangle.shape), [spot]))
    note = f"Alice's inputs are the rows and Bob's the columns. The ring marks this run.{view.note}"
    return titled("The inputs that fit all that has been said", in_rows(panels, 4, gap=16), note)


def _on_the_table(dialogue: Dialogue, function: Function) -> Scene:
    last = Rectangle(dialogue.rectangles[-1], dialogue.output)
    return table_panel(
        function, [last], title="The rectangle of this run", marked=[_cell(dialogue)], regroup=False
    )


@picture_of.register
def _(dialogue: Dialogue) -> Picture:
    panels = run_panels(dialogue.transcript)
    if dialogue.rectangles:
        panels["rectangle"] = partial(_shrinking, dialogue, 64)
    if dialogue.function:
        panels["textbook"] = partial(_on_the_table, dialogue, dialogue.function)
    return Picture(
        partial(dialogue_scene, dialogue), partial(dialogue_scene, dialogue, tikz=True), panels=panels
    )
