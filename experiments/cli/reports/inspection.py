"""A protocol's tree, tiles, cost and errors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len, set_cell_size
from rich.console import Group, RenderableType
from rich.text import Text

from experiments.cli.reports.cell import cell_report, comparison, with_coin
from experiments.cli.terminal import facts
from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.support.arrays import Ints, show_shape
from protocols.support.labels import briefly, cell_name, index_name
from protocols.support.text import coin_name, counted, printable
from rectangles.compiler import whole
from rectangles.inspecting.declarations import wrong_leaf
from rectangles.inspecting.result import Inspection, bits_in_words
from rectangles.inspecting.text import draw_tree
from rectangles.partition import Partition
from rectangles.profile import ErrorProfile
from rectangles.reach import outline
from rectangles.tiling import Tiling, spread
from rectangles.worst_cell import CONFIDENCE, WorstCell

_SIDE = 32
_WIDTH = 100
_SIDE_BY_SIDE = 20
_TREE_LINES = 24


def report(result: Inspection, source: str | None, warnings: Sequence[str]) -> RenderableType:
    """Each protocol in turn, and then, if there are several, a table that sets them side by side."""
    target = result.mask
    opening: list[tuple[str, RenderableType]] = [("File", source)] if source else []
    if target.function and target.function.name:
        opening.append(("Question", target.function.name))
    opening.append(_subject(target))
    closing = [("Warning", warning) for warning in warnings]
    parts = [facts([*opening, *_facts(result), *closing]), *_coin(result)]
    for other in result.compared:
        parts += ["", facts(_facts(other)), *_coin(other)]
    if result.compared:
        parts += ["", comparison([result, *result.compared])]
    return Group(*parts)


def _facts(result: Inspection) -> list[tuple[str, RenderableType]]:
    distribution = result.distribution
    coins = "no coins" if distribution.size == 1 else counted(distribution.size, "coin")
    about = "about " if result.error.method == "sampled" else ""
    expected = f"{about}{result.expected_bits:.4g} bits expected in the worst cell"
    rows: list[tuple[str, RenderableType]] = [("Skipped", note) for note in result.passed_over]
    rows.append(("Protocol", f"{distribution.name}: {bits_in_words(result)}, {coins}"))
    rows.append(("Cost", f"{counted(result.rounds or 0, 'round')}; {expected}"))
    if distribution.probabilities is not None:
        chance = float(distribution.probability(result.coin))
        rows.append(("Coin", f"{coin_name(result.coin)} is shown, which has probability {chance:.4g}"))
    rows.append(("Rectangles", _rectangles(result)))
    if result.vacuity:
        rows.append(("Vacuous", f"as a bound on low-rank fits at k = 1: {result.vacuity}"))
    rows += _errors(result)
    if distribution.weighted:
        advice = "this protocol may always miss a cell; --protocol best seldom misses any (see protile best)"
        rows.append(("For all data", advice))
    return rows + [("False claim", Text(printable(claim), "bold red")) for claim in result.false_claims]


def _coin(result: Inspection) -> list[RenderableType]:
    """The tree and the tiles of the coin that is shown, and the cell that is followed."""
    target, protocol = result.mask, result.protocol
    assert protocol is not None  # the command takes only protocols
    depth = len(target.shape) + 1 + (target.function is not None)
    lit = result.cell.rectangle.path[:depth] if result.cell and result.cell.rectangle else None
    top = outline(protocol, whole(target.shape), result.coin, width=3, depth=depth, lit=lit)
    tree = draw_tree(top, result.partition)
    if len(tree) > _TREE_LINES:
        tree = [*tree[: _TREE_LINES - 1], "..."]
    parts = ["", Text(f"Tree{with_coin(result)}", "bold"), *map(printable, tree), "", *_tiles(result)]
    return [*parts, "", cell_report(result, result.cell)] if result.cell else parts


def _subject(target: Target) -> tuple[str, str]:
    if isinstance(target, Mask):
        return "Mask", f"{target.structure}, {show_shape(target.shape)}"
    kind = "Relation" if target.structure == "relation" else "Function"
    promise = ", under a promise" if None in target.answers else ""
    return kind, f"{show_shape(target.shape)}, with {counted(len(target.outputs), 'output')}{promise}"


def _rectangles(result: Inspection) -> str:
    partition = result.partition
    text = f"{len(partition):,}"
    if result.mask.boolean:
        text += f", of which {len(partition.ones):,} are labelled 1"
    if partition.cover:
        text += ", and may overlap"
    if result.rectangles_needed is not None:
        text += f"; disjoint ones with no error would number at least {result.rectangles_needed:,}"
    return text


def _errors(result: Inspection) -> list[tuple[str, RenderableType]]:
    error = result.error
    method = f"enumerated: exact, over {'every cell' if error.coins == 1 else 'every coin and every cell'}"
    if error.method == "sampled":
        method = (
            f"sampled: {error.coins:,} coins on {error.wrong.size:,} cells, then fresh coins on the worst"
        )
    lines = {name.capitalize(): _worst(error, worst) for name, worst in error.kinds.items()}
    if result.distribution.weighted:
        share = (error.chances * error.ones).sum() / max(1, error.ones.sum())
        lines["False 0"] = (
            f"always, on {share:.2%} of the observed cells; it is made for these weights, not for each cell"
        )
    elif error.any.cell and result.mask.function and not result.false_claims:
        lines["For example"] = f"on {cell_name(error, error.any.cell)}, {wrong_leaf(error.any, result.mask)}"
    return [("Error", method), *lines.items()]


def _worst(error: ErrorProfile, worst: WorstCell) -> str:
    declared = f"declared at most {float(worst.declared):.4g}"
    low, high = worst.interval
    if worst.cell is None:
        return f"{'never' if error.method == 'enumerated' else 'never seen'}; {declared}"
    cell = cell_name(error, worst.cell)
    if low == high:
        return f"{worst.probability} = {low:.4g} in the worst cell, {cell}; {declared}"
    interval = f"{CONFIDENCE:.1%} interval {low:.3g} to {high:.3g}"
    return f"about {worst:.3g} ({interval}) in the cell {cell}; {declared}"


def _tiles(result: Inspection) -> list[RenderableType]:
    target, shape = result.mask, result.mask.shape
    most = _SIDE_BY_SIDE if max(shape[:2]) <= _SIDE_BY_SIDE else _SIDE
    tiling = Tiling.of(result.partition, spread(shape, most), target)
    plain, grouped = tiling.letters(), tiling.regrouped().letters()
    if any(target.labels[:2]):
        lines, title = _labelled(target, plain, *tiling.view.sides[:2]), "in the given order"
    elif shape[1] <= _SIDE_BY_SIDE:
        lines = [f"{' '.join(a)}      {' '.join(b)}" for a, b in zip(plain, grouped, strict=True)]
        title = "in the given order, and regrouped"
    else:
        lines, title = list(map(" ".join, grouped)), "regrouped so that rectangles look like rectangles"
    if max(shape[:2]) > most:
        title += f", on {show_shape(tuple(min(most, side) for side in shape[:2]))} evenly spread cells"
    if math.prod(shape[2:]) > 1:
        title += ", in the first slice"
    return [Text(f"Tiles, {title}", "bold"), *lines, Text(_legend(result.partition), "dim")]


def _labelled(target: Target, grid: Any, rows: Ints, columns: Ints) -> list[str]:
    """Each column's label stands above it if all have room, and else they are listed below."""
    lefts, tops = (
        [
            set_cell_size(name := briefly(index_name(target, axis, index)), min(30, cell_len(name)))
            for index in side
        ]
        for axis, side in enumerate((rows.tolist(), columns.tolist()))
    )
    margin, widths = max(map(cell_len, lefts)), list(map(cell_len, tops))
    fits = margin + sum(widths) + 2 * len(tops) <= _WIDTH

    def line(left: str, cells: Sequence[str]) -> str:
        spaced = "  ".join(map(set_cell_size, cells, widths)) if fits else " ".join(cells)
        return f"{set_cell_size(left, margin)}  {spaced}"

    body = list(map(line, lefts, grid))
    return [line("", tops), *body] if fits else [*body, f"Columns, from the left: {'  '.join(tops)}"]


def _legend(partition: Partition) -> str:
    if partition.boolean:
        return "letter: a 1-rectangle   . rightly 0   o wrongly 0   ! wrongly 1"
    return "letter: a rectangle (letters repeat after Z)   ! a wrong output"
