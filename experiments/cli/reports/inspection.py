"""A mask's protocol, tree, tiles and errors."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.text import Text

from experiments.cli.terminal import facts
from protocols.arrays import show_shape
from protocols.text import printable, whole_number
from rectangles import Inspection
from rectangles.letters import LEGEND, draw_tiles
from rectangles.outline import outline
from rectangles.profile import CONFIDENCE, ErrorProfile, WorstCell
from rectangles.text import draw_tree

_SIDE = 32
_SIDE_BY_SIDE = 20


def report(result: Inspection, source: str | None, warnings: Sequence[str]) -> RenderableType:
    mask, protocol, partition = result.mask, result.protocol, result.partition
    coins = "no coins" if protocol.coins.size == 1 else f"{whole_number(protocol.coins.size)} coins"
    rectangles = f"{len(partition):,}, of which {len(partition.ones):,} are labelled 1"
    if partition.cover:
        rectangles += ", and may overlap"
    if result.rectangles_needed is not None:
        rectangles += f"; disjoint ones with no error would number at least {result.rectangles_needed:,}"
    rows: list[tuple[str, RenderableType]] = [("File", source)] if source else []
    rows += [("Mask", f"{mask.structure}, {show_shape(mask.shape)}")]
    rows += [("Skipped", note) for note in result.passed_over]
    rows += [
        ("Protocol", f"{protocol.name}: at most {result.bits:,} bits, {coins}"),
        ("Rectangles", rectangles),
    ]
    if result.vacuous:
        rows.append(("Vacuous", "even at k = 1, so many 1-rectangles allow a rank that fits any data"))
    rows += _errors(result) + [("Warning", warning) for warning in warnings]
    rows += [("False claim", Text(printable(claim), "bold red")) for claim in result.false_claims]
    tree = draw_tree(
        outline(protocol, mask.shape, result.coin, width=3, depth=len(mask.shape) + 1), partition
    )
    tree = [*tree[:23], "..."] if len(tree) > 24 else tree
    title = "Tree" if protocol.coins.size == 1 else f"Tree, for the coin that seed {result.seed} draws"
    return Group(facts(rows), "", Text(title, "bold"), *map(printable, tree), "", *_tiles(result))


def _errors(result: Inspection) -> list[tuple[str, RenderableType]]:
    error = result.error
    if error.method == "enumerated":
        method = (
            f"enumerated: exact, over {'every cell' if error.coins == 1 else 'every coin and every cell'}"
        )
    else:
        method = (
            f"sampled: {error.coins:,} coins on {error.wrong.size:,} cells, then fresh coins on the worst"
        )
    false_zero = _worst(error, error.false_zero)
    if result.protocol.weighted:
        share = (error.wrong * error.ones).sum() / max(1, error.ones.sum())
        false_zero = (
            f"always, on {share:.2%} of the cells that count; it is made for these weights, not for each cell"
        )
    return [("Error", method), ("False 0", false_zero), ("False 1", _worst(error, error.false_one))]


def _worst(error: ErrorProfile, worst: WorstCell) -> str:
    declared = f"declared at most {float(worst.declared):.4g}"
    low, high = worst.interval
    if worst.cell is None:
        return f"{'never' if error.method == 'enumerated' else 'never seen'}; {declared}"
    if low == high:
        return f"{worst.probability} = {low:.4g} in the worst cell, {worst.cell}; {declared}"
    interval = f"{CONFIDENCE:.1%} interval {low:.3g} to {high:.3g}"
    return f"about {float(worst.probability):.3g} ({interval}) in the cell {worst.cell}; {declared}"


def _tiles(result: Inspection) -> list[RenderableType]:
    shape = result.mask.shape
    most = _SIDE_BY_SIDE if max(shape[:2]) <= _SIDE_BY_SIDE else _SIDE
    grouped = draw_tiles(result.partition, result.mask, most, grouped=True)
    if shape[1] <= _SIDE_BY_SIDE:
        plain = draw_tiles(result.partition, result.mask, most)
        lines, title = (
            [f"{a}      {b}" for a, b in zip(plain, grouped, strict=True)],
            "in the given order, and regrouped",
        )
    else:
        lines, title = grouped, "regrouped so that rectangles look like rectangles"
    if max(shape[:2]) > most:
        title += f", on {show_shape(tuple(min(most, side) for side in shape[:2]))} evenly spread cells"
    if math.prod(shape[2:]) > 1:
        title += ", in the first slice"
    return [Text(f"Tiles, {title}", "bold"), *lines, Text(LEGEND, "dim")]
