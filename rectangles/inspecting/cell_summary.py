"""The part of an inspection's summary that follows one cell."""

from __future__ import annotations

from protocols.masks.mask import Mask
from protocols.outline import said, speaker_of, subject_of
from protocols.support.arrays import show_shape
from protocols.support.labels import briefly, members
from protocols.support.options import the_json
from protocols.support.summary import Section, Sentence
from protocols.support.text import coin_name
from rectangles.inspecting.cell_chances import chance_in_words
from rectangles.inspecting.following import FollowedCell
from rectangles.inspecting.inspection_record import InspectionRecord
from rectangles.inspecting.naming import axis_noun

_MOST_LISTED = 24
_MOST_DIGITS = 12  # of a coin in a list of them


def cell_section(result: InspectionRecord, cell: FollowedCell) -> Section:
    """The conversation on one cell, its rectangle, and its chance of an error over the coins."""
    rows: list[Sentence] = []
    steps = cell.transcript.steps if cell.transcript else ()
    for step in steps[:_MOST_LISTED]:
        message = f"{subject_of(step.node)}  >  {said(step.node, step.message)}"
        rows.append(Sentence(speaker_of(step.node), message))
    if len(steps) > _MOST_LISTED:
        rows.append(Sentence("...", f"{len(steps) - _MOST_LISTED:,} more messages, which {the_json()} lists"))
    rows.append(Sentence("Output", _output(result, cell)))
    if cell.rectangle:
        tile = f"tile {cell.tile}, " if cell.tile else ""
        size = show_shape(cell.rectangle.shape)
        rows.append(Sentence("Rectangle", f"{tile}number {cell.number}, of {size} cells"))
        for axis, side in enumerate(cell.rectangle.sides):
            rows.append(Sentence(f"Its {axis_noun(axis)}s", members(result.mask, axis, side, _MOST_LISTED)))
    if result.distribution.size > 1:
        rows.append(Sentence("Chance of error", chance_in_words(cell)))
        if cell.erring_coins:
            rows.append(Sentence("Wrong with coins", _erring_coins(cell)))
    return Section("cell", rows, f"Cell {cell.name}{with_coin(result)}")


def with_coin(result: InspectionRecord) -> str:
    """The words that name the coin after a title."""
    return f", for coin {coin_name(result.coin)}" if result.distribution.size > 1 else ""


def _output(result: InspectionRecord, cell: FollowedCell) -> str:
    output = briefly(cell.output)
    if cell.right is None:
        return f"{output}; the cell is outside the promise, so any output is right"
    if isinstance(result.mask, Mask) and result.mask.function is None:
        kind = "observed" if 1 in cell.right else "hidden"
        fault = "missed" if 1 in cell.right else "leaked"
        return f"{output}, which is {'right' if cell.correct else f'wrong ({fault})'}: the cell is {kind}"
    if cell.correct:
        return f"{output}, which is right"
    return f"{output}, which is wrong: {' or '.join(map(briefly, cell.right[:6]))} is right"


def _erring_coins(cell: FollowedCell) -> str:
    most = _MOST_LISTED if cell.erring_coins[-1] < 10**_MOST_DIGITS else 2
    text = ", ".join(map(coin_name, cell.erring_coins[:most]))
    if len(cell.erring_coins) > most:
        text += f", ... {len(cell.erring_coins) - most:,} more, which {the_json()} lists"
    text = f"numbers {text}" if len(cell.erring_coins) > 1 else f"number {text}"
    return text if cell.method == "enumerated" else f"of the sample, {text}"
