"""Gather what the explorer needs, and join it into one page."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from protocols.canvas import palette
from protocols.canvas.grids import output_colours
from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.pages.joining import colours, join
from protocols.pages.page import Page
from protocols.pages.report import PageReport
from protocols.support.arrays import Ints
from protocols.support.labels import briefly, index_name
from protocols.support.text import printable
from rectangles.compiler import Sides
from rectangles.explorer.compressing import packed_array
from rectangles.explorer.shown import Allowance, Outputs, ShownProtocol, protocol_content
from rectangles.explorer.shown_cells import MATRIX_CELLS, TENSOR_CELLS, sample_note, shown_sides
from rectangles.inspecting.naming import axis_noun

MOST_BYTES = 5 * 10**6
_SPARE_BYTES = 600_000  # for the scripts, the styles and the lists of coins
_MOST_WORK = 120_000  # for one protocol, in nodes, each of which takes some tens of microseconds
_MOST_WORK_IN_ALL = 2 * _MOST_WORK
_LONGEST_LABEL = 200
_STYLES = ("summary", "explorer", "marks", "cards", "proof", "layout")


@dataclass(frozen=True)
class Budgets:
    """For protocols of which the reader opens one or two: the budget of each, and its picture as SVG.

    The page first shows the protocol at the place `opened`. A `note` says how to get any that are left out.
    """

    amounts: Sequence[int]
    pictures: Sequence[str]
    opened: int
    note: str


def explorer(
    command: str,
    report: PageReport,
    target: Target,
    protocols: Sequence[ShownProtocol],
    cells: Sequence[Sequence[int]] = (),
    *,
    fits: Callable[[Sides], dict[str, Any]] | None = None,
    budgets: Budgets | None = None,
) -> Page:
    """The page of a `command`: its report, and its protocols side by side or, with `budgets`, to choose from.

    It shows the `cells` even in a sample, and opens on the first of them.
    For the cells shown, `fits` gives Z and the tiles' fits, as ``scripts/fits.js`` reads them.
    """
    profile = protocols[0].profile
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
        "kind": _kind(target),
        "promise": None in target.answers,
        "nouns": [axis_noun(axis) for axis in range(len(sides))],
        "sides": [side.tolist() for side in sides],
        "labels": [_labels(target, axis, side) for axis, side in enumerate(sides)],
        "sample": sample_note(target.shape, sides),
        "budgets": list(budgets.amounts) if budgets and len(protocols) > 1 else None,
        "opened": budgets.opened if budgets else 0,
        "cell": list(map(int, map(np.searchsorted, sides, cells[0]))) if cells else None,
        "answers": packed_array(answers),
        "rights": [None if right is None else sorted(map(outputs.__getitem__, right)) for right in rights],
        "fits": fits(sides) if fits else None,
    }
    room = MOST_BYTES - _SPARE_BYTES - len(json.dumps(data))
    room -= sum(map(len, [*report.pictures, *(budgets.pictures if budgets else ())]))
    work = min(_MOST_WORK, _MOST_WORK_IN_ALL // len(protocols))
    allowance = Allowance(room // len(protocols), work)
    data["boards"] = [protocol_content(shown, target, sides, outputs, allowance) for shown in protocols]
    data["outputs"] = list(map(briefly, outputs))
    fills = output_colours(target.outputs)
    data["fills"] = [fills.get(output, palette.SHADE) for output in outputs]
    title = printable(report.summary.title)
    context = {"command": command, "report": report, "budgets": budgets, "report_first": command != "inspect"}
    return Page(title, join(__package__, "explorer.html", _STYLES, title, data, **context))


def _kind(target: Target) -> str:
    """A mask's cells are observed or hidden. A function's have outputs, which may be 0 and 1 or any."""
    if isinstance(target, Mask) and target.function is None:
        return "mask"
    return "boolean" if target.boolean else "outputs"


def _labels(target: Target, axis: int, side: Ints) -> list[str] | None:
    """The labels of these indices, or None if they have none. Labels that repeat also get their numbers."""
    if not (target.labels and target.labels[axis]):
        return None
    labels = [printable(index_name(target, axis, index)[:_LONGEST_LABEL]) for index in side.tolist()]
    if len(set(labels)) == len(labels):
        return labels
    return [f"{label} #{index}" for label, index in zip(labels, side.tolist(), strict=True)]
