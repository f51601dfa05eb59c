"""What a protocol really does, counted from its trees. Nothing here knows how the protocol was found."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from protocols.coins import whole_weights
from protocols.protocol import Protocol
from rectangles.compiler import leaves
from rectangles.synthesis.game.board import Board, Budget


class Count:
    """Every coin is compiled, on one line of each class of equal lines.

    `wrong[label]` holds, for each merged cell, how often that label is the output and is wrong, out of
    `unit`. These are whole numbers, so nothing rounds. `tiles` and `bits` are the most on any coin.
    """

    def __init__(self, protocol: Protocol, board: Board) -> None:
        reduced, coins = board.reduced, protocol.coins
        weights = whole_weights([coins.probability(coin) for coin in range(coins.size)])
        self.board, self.unit, self.tiles, self.bits = board, sum(weights), 0, 0
        kind = np.int64 if self.unit < 2**62 else object
        self._said: dict[Any, Any] = {output: np.zeros(board.shape, dtype=kind) for output in reduced.outputs}
        for coin, weight in enumerate(weights):
            self._add(protocol, coin, weight)
        self.wrong = {
            output: self._said[output] * ~reduced.right(label) for label, output in enumerate(reduced.outputs)
        }

    def _add(self, protocol: Protocol, coin: int, weight: int) -> None:
        board, tiles = self.board, 0
        for leaf in leaves(protocol, tuple(map(np.sort, board.firsts)), coin):
            rows, columns = leaf.sides
            self._said[leaf.label][board.classes[0][rows, None], board.classes[1][columns]] += weight
            self.bits = max(self.bits, leaf.bits or 0)
            if leaf.label == 1 or not board.target.boolean:
                tiles += 1
        self.tiles = max(self.tiles, tiles)

    def worst(self, *outputs: Any) -> Fraction:
        """The most probability, in any cell, that the output is one of these and is wrong."""
        return Fraction(int(np.max(sum(self.wrong.get(output, 0) for output in outputs))), self.unit)


def recounted(protocol: Protocol, count: Count, budget: Budget) -> Protocol:
    """The same protocol, declaring the errors, tiles and bits that were counted."""
    error = count.worst(*count.wrong)
    false_zero, false_one = (count.worst(0), count.worst(1)) if count.board.target.boolean else (error, error)
    declared = {
        "false_zero": false_zero,
        "false_one": false_one,
        "bits": count.bits,
        "one_leaves": count.tiles,
    }
    counted = replace(protocol, error=error, **declared)  # type: ignore[arg-type]
    if not budget.allows(counted) or (budget.one_sided and false_one) or error > protocol.any_error:
        raise AssertionError(f"{protocol.name} does not do what was claimed for it")
    return counted
