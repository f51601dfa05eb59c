"""Gather what the explorer needs, and join it into one page."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import output_colours
from protocols.canvas.words import by
from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.pages.joining import colours, join
from protocols.pages.page import Page
from protocols.support.arrays import Ints
from protocols.support.labels import briefly, index_name
from protocols.support.text import printable
from rectangles.compiler import Sides
from rectangles.explorer.boards import Board, Outputs, board_content
from rectangles.explorer.cells import MATRIX_CELLS, TENSOR_CELLS, sample_note, shown_sides
from rectangles.explorer.packing import packed_array
from rectangles.inspecting.naming import axis_noun

MOST_BYTES = 5 * 10**6
_SPARE_BYTES = 600_000  # for the scripts, the styles and the lists of coins
_LONGEST_LABEL = 200


def explorer(
    target: Target,
    boards: Sequence[Board],
    cells: Sequence[Sequence[int]] = (),
    fits: Callable[[Sides], dict[str, Any]] | None = None,
    note: str = "",
) -> Page:
    """The page for one protocol, or for several side by side.

    It shows the `cells` even in a sample, and opens on the first of them. A `note` stands at its top.
    For the cells shown, `fits` gives the data and the tiles' fits, as ``scripts/fits.js`` reads them.
    """
    profile = boards[0].profile
    wanted = [*cells, *([profile.any.cell] if profile.any.cell else [])]
    most_cells = MATRIX_CELLS if fits or len(target.shape) == 2 else TENSOR_CELLS
    sides = shown_sides(profile.sides, most_cells, wanted)
    used, answers = np.unique(target.answer_numbers(sides), return_inverse=True)
    outputs: Outputs = {0: 0, 1: 1}
    for output in target.outputs:
        outputs.setdefault(output, len(outputs))
    rights = (target.answers[int(number)] for number in used)
    data: dict[str, Any] = {
        "colours": colours(),
        "shape": by(target.shape),
        "kind": _kind(target),
        "promise": None in target.answers,
        "nouns": [axis_noun(axis) for axis in range(len(sides))],
        "sides": [side.tolist() for side in sides],
        "labels": [_labels(target, axis, side) for axis, side in enumerate(sides)],
        "sample": sample_note(target.shape, sides),
        "note": note,
        "cell": list(map(int, map(np.searchsorted, sides, cells[0]))) if cells else None,
        "answers": packed_array(answers),
        "rights": [None if right is None else sorted(map(outputs.__getitem__, right)) for right in rights],
        "fits": fits(sides) if fits else None,
    }
    room = (MOST_BYTES - _SPARE_BYTES - len(json.dumps(data))) // len(boards)
    data["boards"] = [board_content(board, target, sides, outputs, room) for board in boards]
    data["outputs"] = list(map(briefly, outputs))
    fills = output_colours(target.outputs)
    data["fills"] = [fills.get(output, palette.SHADE) for output in outputs]
    title = printable(_subject(target))
    return Page(title, join(__package__, "explorer.html", ("explorer", "cards", "layout"), title, data))


def _kind(target: Target) -> str:
    """A mask's cells are observed or hidden. A function's have outputs, which may be 0 and 1 or any."""
    if isinstance(target, Mask) and target.function is None:
        return "mask"
    return "boolean" if target.boolean else "outputs"


def _subject(target: Target) -> str:
    if target.function and target.function.name:
        return target.function.name[:1].upper() + target.function.name[1:]
    if target.function:
        return "A relation" if target.structure == "relation" else "A function"
    return "A mask" if target.structure == "general" else f"The {target.structure} mask"


def _labels(target: Target, axis: int, side: Ints) -> list[str] | None:
    """The labels of these indices, or None if they have none. Labels that repeat also get their numbers."""
    if not (target.labels and target.labels[axis]):
        return None
    labels = [printable(index_name(target, axis, index)[:_LONGEST_LABEL]) for index in side.tolist()]
    if len(set(labels)) == len(labels):
        return labels
    return [f"{label} #{index}" for label, index in zip(labels, side.tolist(), strict=True)]
