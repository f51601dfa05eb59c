"""One protocol's part of the page: its coins with their trees, and each cell's chance of an error."""

from __future__ import annotations

import json
import zlib
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from protocols.function import Target
from protocols.outline import Outline
from protocols.pages.nodes import AXES, page_nodes, places_in
from protocols.support.text import coin_name, counted, printable, whole_number
from protocols.tree import Output
from rectangles.compiler import Sides, whole
from rectangles.distribution import Distribution
from rectangles.explorer.packing import packed, packed_array
from rectangles.partition import Partition
from rectangles.profile import ErrorProfile
from rectangles.reach import outline
from rectangles.rectangle import Rectangle
from rectangles.tally import tally

MOST_COINS = 4096
_MOST_WORK = 120_000  # in nodes, each of which takes some tens of microseconds
_INDICES_A_NODE = 60  # so many indices are as much work as one node

Outputs = dict[Hashable, int]
"""The page's number for each output. It grows as new outputs are met."""


@dataclass(frozen=True, eq=False)
class Board:
    """Random partitions to explore, with the errors that were measured under `seed`.

    The page opens on `coin`, and holds the coins in `also` even if it has room for only a sample.
    `facts` and `alarms` are sentences for the heading.
    """

    distribution: Distribution
    coin: int
    profile: ErrorProfile
    seed: int
    facts: str = ""
    alarms: tuple[str, ...] = ()
    also: tuple[int, ...] = ()


def board_content(board: Board, target: Target, sides: Sides, outputs: Outputs, room: int) -> dict[str, Any]:
    """All that the page needs, in about `room` bytes. The coins are those that the profile tried."""
    distribution, profile = board.distribution, board.profile
    errors = _errors(board, target, sides)
    listed = profile.every_coin
    tried = Counter(distribution.coins.draws(_count(board), board.seed))
    first = [coin for coin in (board.coin, *board.also, profile.any.coin) if coin is not None]
    trees = _trees(distribution, [*first, *tried], sides, outputs, room - len(errors["wrong"]["bytes"]))
    coins = sorted(trees)
    # The profile weighs listed coins by their probabilities, and a sample by how often each was drawn.
    weights = [distribution.probability(coin) if listed else Fraction(tried[coin]) for coin in coins]
    total = sum(weights) or 1
    return {
        "name": printable(distribution.name),
        "facts": printable(f"{board.facts} {_worst_errors(board)}"),
        "alarms": list(map(printable, board.alarms)),
        "flips": distribution.size > 1,
        "size": whole_number(distribution.size),
        "tried": counted(profile.coins, "coin"),
        "exact": listed,
        "leaks": bool(profile.false_one.cell or distribution.false_one),
        "complete": all(coin in trees for coin in tried),
        "first": coins.index(board.coin),
        "names": _names(coins),
        "weights": [float(weight / total) for weight in weights],
        "probabilities": _probabilities(distribution, coins),
        "trees": packed(b"\n".join(trees[coin] for coin in coins)),
        **errors,
    }


def _count(board: Board) -> int:
    """How many coins to ask for, to get those of the profile again."""
    return board.distribution.size if board.profile.every_coin else board.profile.coins


def _worst_errors(board: Board) -> str:
    """A sentence on the errors that were measured, beside those that are declared."""
    profile = board.profile
    if board.distribution.weighted:
        return "The protocol is made for given weights, and promises nothing of any one cell."
    about = "about " if profile.method == "sampled" else ""
    kinds = [
        f"a {name} has chance {about}{_percent(worst)} (declared {_percent(worst.declared)})"
        for name, worst in profile.kinds.items()
        if worst.cell
    ]
    if not kinds:
        return "No error was seen." if about else "The protocol never errs."
    return f"{'In the cell that looked worst' if about else 'At worst'}, {' and '.join(kinds)}."


def _percent(share: float | Fraction) -> str:
    return f"{100 * float(share):.3g}%"


def _errors(board: Board, target: Target, sides: Sides) -> dict[str, Any]:
    """Each cell's chance of an error, as `wrong` over `total`."""
    profile = board.profile
    if all(np.isin(side, tried).all() for side, tried in zip(sides, profile.sides, strict=True)):
        wrong = profile.wrong[np.ix_(*map(np.searchsorted, profile.sides, sides))]
    else:  # the profile of a huge grid leaves cells out, so the same coins are tried on these
        wrong = tally(board.distribution, target, sides, _count(board), board.seed).wrong
    if profile.total >= 2**32:
        return {"wrong": packed_array(np.asarray(wrong / profile.total, dtype=np.float64)), "total": 1}
    return {"wrong": packed_array(wrong), "total": profile.total}


def _names(coins: list[int]) -> list[str]:
    """A coin's number names it, unless that is too long to write."""
    names = map(coin_name, coins)
    return [name if name.isdigit() else f"#{place + 1}" for place, name in enumerate(names)]


def _probabilities(distribution: Distribution, coins: list[int]) -> list[float] | None:
    if distribution.probabilities is None:
        return None
    return [float(distribution.probability(coin)) for coin in coins]


def _trees(
    distribution: Distribution, coins: list[int], sides: Sides, outputs: Outputs, room: int
) -> dict[int, bytes]:
    """Each coin's nodes as a line of JSON, for as many as there is room and time. The first always fits."""
    trees: dict[int, bytes] = {}
    shape = distribution.partition(coins[0]).shape
    gauge, work = zlib.compressobj(), 0
    for coin in dict.fromkeys(coins):
        nodes, coin_work = _nodes(distribution, coin, whole(shape), sides, outputs)
        line = json.dumps(nodes, separators=(",", ":")).encode()
        room -= len(gauge.compress(line)) * 4 // 3  # Base64 writes three bytes as four letters
        if trees and room < 0:
            break
        trees[coin] = line
        work += coin_work
        if work > _MOST_WORK or len(trees) == MOST_COINS:
            break
    return trees


def _nodes(
    distribution: Distribution, coin: int, grid: Sides, sides: Sides, outputs: Outputs
) -> tuple[list[dict[str, Any]], int]:
    """One coin's nodes, and the work that they took.

    The whole grid is walked even for a sample, so that a tile has its true size and the name of the reports.
    """
    shape = tuple(map(len, grid))
    sampled = tuple(map(len, sides)) != shape
    if distribution.protocol:
        top = outline(distribution.protocol, grid, coin)
        leaves = {at: Rectangle(at.sides, at.node.label) for at in top if isinstance(at.node, Output)}
        partition = Partition(shape, tuple(leaves.values()))
    else:
        partition = distribution.partition(coin)
    tiles = {tile: number for number, tile in enumerate(partition.tiles)}

    def leaf_notes(rectangle: Rectangle) -> dict[str, Any]:
        notes: dict[str, Any] = {"output": outputs.setdefault(rectangle.label, len(outputs))}
        if rectangle in tiles:
            notes["tile"] = tiles[rectangle]
        return notes

    def size_notes(reached: Sides) -> dict[str, Any]:
        return {"size": list(map(len, reached))} if sampled else {}

    def notes(at: Outline) -> dict[str, Any]:
        return size_notes(at.sides) | (leaf_notes(leaves[at]) if at in leaves else {})

    def places(reached: Sides) -> dict[str, Any]:
        return dict(zip(AXES, map(places_in, sides, reached), strict=False))

    if distribution.protocol:
        nodes = page_nodes(top, sides, notes)
        count = sum(1 for _ in top)
    else:  # without a tree, the rectangles hang from one root
        nodes = [{"speaker": 0, "title": "No tree", "says": "", **places(grid), **size_notes(grid)}]
        for rectangle in partition:
            if all((own := places(rectangle.sides)).values()):
                nodes.append({"parent": 0, **own, **size_notes(rectangle.sides), **leaf_notes(rectangle)})
        count = len(partition)
    indices = sum(sum(rectangle.shape) for rectangle in partition)
    return nodes, count + indices // _INDICES_A_NODE
