"""One protocol's part of the page: its coins with their trees, and each cell's chance of an error."""

from __future__ import annotations

import json
import zlib
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from protocols.function import Target
from protocols.outline import Outline
from protocols.pages.nodes import AXES, page_nodes, places_in
from protocols.support.text import coin_name, counted, printable, whole_number
from protocols.tree import Output
from rectangles.compiler import Sides, whole
from rectangles.distribution import Distribution
from rectangles.explorer.compressing import packed, packed_array
from rectangles.inspecting.cell_chances import sampled_chances
from rectangles.inspecting.following import FollowedCell
from rectangles.partition import Partition
from rectangles.profile import ErrorProfile
from rectangles.reach import outline
from rectangles.rectangle import Rectangle
from rectangles.tally import tally

MOST_COINS = 4096
_INDICES_A_NODE = 60  # so many indices are as much work as one node

Outputs = dict[Hashable, int]
"""The page's number for each output. It grows as new outputs are met."""


@dataclass(frozen=True, eq=False)
class ShownProtocol:
    """Random partitions to explore, with the errors that were measured under `seed`.

    The page opens on `coin`. A cell that was `followed` has a measurement of its own, and the page holds a
    coin that errs on it. `name` takes the place of the protocol's own name.
    """

    distribution: Distribution
    coin: int
    profile: ErrorProfile
    seed: int
    followed: FollowedCell | None = None
    name: str = ""


class Allowance(NamedTuple):
    """What one protocol's coins may take: bytes of the page, and work counted in nodes."""

    bytes: int
    work: int


def protocol_content(
    shown: ShownProtocol, target: Target, sides: Sides, outputs: Outputs, allowance: Allowance
) -> dict[str, Any]:
    """All that the page needs. The coins are those that the profile tried, as far as they are allowed."""
    distribution, profile = shown.distribution, shown.profile
    errors = _errors(shown, target, sides) | _sampled_words(shown, sides)
    listed = profile.every_coin
    tried = Counter(distribution.coins.draws(_count(shown), shown.seed))
    erring = shown.followed.erring_coins[:1] if shown.followed else ()
    first = [coin for coin in (shown.coin, *erring, profile.any.coin) if coin is not None]
    left = Allowance(allowance.bytes - len(json.dumps(errors)), allowance.work)
    trees = _trees(distribution, [*first, *tried], sides, outputs, left)
    coins = sorted(trees)
    # The profile weighs listed coins by their probabilities, and a sample by how often each was drawn.
    weights = [distribution.probability(coin) if listed else Fraction(tried[coin]) for coin in coins]
    total = sum(weights) or 1
    return {
        "name": printable(shown.name or distribution.name),
        "flips": distribution.size > 1,
        "size": whole_number(distribution.size),
        "tried": counted(profile.coins, "coin"),
        "exact": listed,
        "leaks": bool(profile.false_one.cell or distribution.false_one),
        "complete": all(coin in trees for coin in tried),
        "first": coins.index(shown.coin),
        "names": _names(coins),
        "weights": [float(weight / total) for weight in weights],
        "probabilities": _probabilities(distribution, coins),
        "trees": packed(b"\n".join(trees[coin] for coin in coins)),
        **errors,
    }


def _count(shown: ShownProtocol) -> int:
    """How many coins to ask for, to get those of the profile again."""
    return shown.distribution.size if shown.profile.every_coin else shown.profile.coins


def _sampled_words(shown: ShownProtocol, sides: Sides) -> dict[str, Any]:
    """The report's words for chances that come from a sample: by a cell's count, and for some cells."""
    chances = sampled_chances(shown.profile, shown.followed)
    if chances is None:
        return {}
    measured = {}
    for cell, words in chances.by_cell.items():
        if all(index in side for index, side in zip(cell, sides, strict=True)):
            places = map(np.searchsorted, sides, cell)
            measured[",".join(map(str, places))] = words
    return {"sampled": chances.by_count, "measured": measured}


def _errors(shown: ShownProtocol, target: Target, sides: Sides) -> dict[str, Any]:
    """Each cell's chance of an error, as `wrong` over `total`."""
    profile = shown.profile
    if all(np.isin(side, tried).all() for side, tried in zip(sides, profile.sides, strict=True)):
        wrong = profile.wrong[np.ix_(*map(np.searchsorted, profile.sides, sides))]
    else:  # the profile of a huge grid leaves cells out, so the same coins are tried on these
        wrong = tally(shown.distribution, target, sides, _count(shown), shown.seed).wrong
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
    distribution: Distribution, coins: list[int], sides: Sides, outputs: Outputs, allowance: Allowance
) -> dict[int, bytes]:
    """Each coin's nodes as a line of JSON, for as many as there is room and time. The first always fits."""
    trees: dict[int, bytes] = {}
    shape = distribution.partition(coins[0]).shape
    gauge, room, work = zlib.compressobj(), allowance.bytes, 0
    for coin in dict.fromkeys(coins):
        nodes, coin_work = _nodes(distribution, coin, whole(shape), sides, outputs)
        line = json.dumps(nodes, separators=(",", ":")).encode()
        room -= len(gauge.compress(line)) * 4 // 3  # Base64 writes three bytes as four letters
        if trees and room < 0:
            break
        trees[coin] = line
        work += coin_work
        if work > allowance.work or len(trees) == MOST_COINS:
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
