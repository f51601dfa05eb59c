"""One cell of an inspection, and several protocols side by side."""

from __future__ import annotations

from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from experiments.cli.terminal import facts
from protocols.masks.mask import Mask
from protocols.outline import said, speaker_of, subject_of
from protocols.support.arrays import show_shape
from protocols.support.labels import briefly, members
from protocols.support.text import coin_name, counted, printable, whole_number
from rectangles.inspecting.following import FollowedCell
from rectangles.inspecting.naming import axis_noun
from rectangles.inspecting.result import Inspection
from rectangles.worst_cell import CONFIDENCE

_MOST_LISTED = 24
_MOST_DIGITS = 12  # of a coin in a list of them


def cell_report(result: Inspection, cell: FollowedCell) -> RenderableType:
    rows: list[tuple[str, RenderableType]] = []
    steps = cell.transcript.steps if cell.transcript else ()
    for step in steps[:_MOST_LISTED]:
        rows.append((speaker_of(step.node), f"{subject_of(step.node)}  >  {said(step.node, step.message)}"))
    if len(steps) > _MOST_LISTED:
        rows.append(("...", f"{len(steps) - _MOST_LISTED:,} more messages, which --json lists"))
    rows.append(("Output", _output(result, cell)))
    if cell.rectangle:
        tile = f"tile {cell.tile}, " if cell.tile else ""
        rows.append(("Rectangle", f"{tile}number {cell.number}, of {show_shape(cell.rectangle.shape)} cells"))
        for axis, side in enumerate(cell.rectangle.sides):
            rows.append((f"Its {axis_noun(axis)}s", members(result.mask, axis, side, _MOST_LISTED)))
    if result.distribution.size > 1:
        rows.append(("Chance of error", _chance(cell)))
        if cell.erring_coins:
            rows.append(("Wrong with coins", _erring_coins(cell)))
    title = f"Cell {cell.name}{with_coin(result)}"
    return Group(Text(printable(title), "bold"), facts(rows))


def with_coin(result: Inspection) -> str:
    """The words that name the coin after a title."""
    return f", for coin {coin_name(result.coin)}" if result.distribution.size > 1 else ""


def _output(result: Inspection, cell: FollowedCell) -> str:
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


def _chance(cell: FollowedCell) -> str:
    if cell.method == "sampled":
        low, high = cell.interval
        interval = f"{CONFIDENCE:.1%} interval {low:.3g} to {high:.3g}"
        return f"about {cell.error:.3g} ({interval}), from a sample of {counted(cell.coins, 'coin')}"
    exact = "" if cell.probability.denominator == 1 else f"{briefly(cell.probability)} = "
    return f"{exact}{cell.error:.4g}, over all {counted(cell.coins, 'coin')}"


def _erring_coins(cell: FollowedCell) -> str:
    most = _MOST_LISTED if cell.erring_coins[-1] < 10**_MOST_DIGITS else 2
    text = ", ".join(map(coin_name, cell.erring_coins[:most]))
    if len(cell.erring_coins) > most:
        text += f", ... {len(cell.erring_coins) - most:,} more, which --json lists"
    text = f"numbers {text}" if len(cell.erring_coins) > 1 else f"number {text}"
    return text if cell.method == "enumerated" else f"of the sample, {text}"


def comparison(results: Sequence[Inspection]) -> RenderableType:
    """One column a protocol."""
    columns = [_figures(result) for result in results]
    table = Table(box=None, pad_edge=False)
    table.add_column("Compared", style="bold", no_wrap=True)
    for result in results:
        table.add_column(printable(result.distribution.name), justify="right", overflow="fold")
    for heading in columns[0]:
        table.add_row(heading, *(printable(column[heading]) for column in columns))
    return table


def _figures(result: Inspection) -> dict[str, str]:
    about = "about " if result.error.method == "sampled" else ""
    figures = {
        "Coins": whole_number(result.distribution.size),
        "Most bits": f"{result.bits:,}",
        "Expected bits": f"{about}{result.expected_bits:.4g}",
        "Rounds": f"{result.rounds:,}",
        "Rectangles": f"{len(result.partition):,}",
    }
    if result.mask.boolean:
        figures["Labelled 1"] = f"{len(result.partition.ones):,}"
    for name, worst in result.error.kinds.items():
        figures[f"{name.capitalize()}, worst cell"] = f"{about}{float(worst):.4g}"
    if cell := result.cell:
        figures["The cell's output"] = briefly(cell.output)
        figures["The cell's error"] = f"{'about ' if cell.method == 'sampled' else ''}{cell.error:.4g}"
    figures["False claims"] = f"{len(result.false_claims)}"
    return figures
