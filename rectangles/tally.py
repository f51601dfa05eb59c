"""What a protocol says and sends in each cell, added up over coins."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from protocols.function import Target, accepts
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.arrays import Ints
from protocols.tree import Output, bits_for
from rectangles.compiler import Sides, descend
from rectangles.rectangle import Rectangle, check_bit


@dataclass(frozen=True, eq=False)
class Tally:
    """Counts of coins on the cells `sides[0] x sides[1] x ...`, and the most that any coin took.

    `wrong` counts the wrong outputs, among which are `false_zeros` and `false_ones`. `sent` adds up the bits,
    if they were asked for, and is one number if all cells are alike.
    Under guesses, a cell's conversation is its longest.
    """

    coins: Sequence[int]
    sides: Sides
    wrong: Ints
    false_zeros: Ints
    false_ones: Ints
    sent: Any
    bits: int
    rounds: int
    one_leaves: int


def costed_leaves(protocol: Protocol, sides: Sides, coin: int) -> Iterator[tuple[Rectangle, int, int]]:
    """Each leaf that is reached, with the bits and the turns of speaking that it takes."""
    costs = [(0, 0, -1)]  # on the way to the current node: the bits, the turns and the last speaker
    for node, path, reached in descend(protocol, sides, coin):
        bits, turns, last = costs[len(path)]
        if isinstance(node, Output):
            yield Rectangle(reached, node.label, path), bits, turns
        else:
            costs[len(path) + 1 :] = [
                (bits + bits_for(node.size), turns + (node.speaker != last), node.speaker)
            ]


def tally(protocol: Protocol, target: Target, sides: Sides, coins: Sequence[int], with_bits: bool) -> Tally:
    """Compile each coin, and hold its leaves against the right outputs."""
    answers, right = target.answer_numbers(sides), cache(partial(accepts, target))
    kind = np.int16 if len(coins) < 2**15 else np.int32
    ones, others, wrong = (np.zeros(answers.shape, dtype=kind) for _ in range(3))
    sent: Any = 0
    complete = all(side[-1] == len(side) - 1 for side in sides)
    most = np.zeros(3, dtype=np.int64)
    for coin in coins:
        leaves, bits, turns = zip(*costed_leaves(protocol, sides, coin), strict=True)
        if isinstance(target, Mask) or protocol.nondeterministic:
            leaves = tuple(map(check_bit, leaves))

        def places(leaf: Rectangle) -> Any:
            return leaf.index if complete else tuple(map(np.searchsorted, sides, leaf.index))

        said_one = np.zeros(answers.shape, dtype=bool)
        for leaf in leaves:
            if leaf.label == 1:
                said_one[places(leaf)] = True
            elif leaf.label != 0:
                others[places(leaf)] += 1
                wrong[places(leaf)] += ~right(leaf.label)[answers[places(leaf)]]
        ones += said_one
        most = np.maximum(most, [max(bits), max(turns), sum(leaf.label == 1 for leaf in leaves)])
        if with_bits:
            painted = _painted(answers.shape, bits, leaves, places)
            sent = painted if len(coins) == 1 else np.add(sent, painted, dtype=np.int64)
    zeros = len(coins) - ones - others
    for output, count in enumerate((zeros, ones)):
        count *= ~right(output)[answers]  # in place, since the grid may be large
        wrong += count
    return Tally(coins, sides, wrong, zeros, ones, sent, *most.tolist())


def _painted(shape: tuple[int, ...], bits: Sequence[int], leaves: Sequence[Rectangle], places: Any) -> Any:
    """The bits of each cell. The cheapest leaves are the background, and often there are no others."""
    if min(bits) == max(bits):
        return bits[0]
    cells = np.full(shape, least := min(bits), dtype=np.min_scalar_type(max(bits)))
    for length, leaf in sorted(zip(bits, leaves, strict=True), key=lambda pair: pair[0]):
        if length > least:
            cells[places(leaf)] = length
    return cells
