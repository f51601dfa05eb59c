"""What random partitions say and send in each cell, added up over coins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from protocols.coins import whole_weights
from protocols.function import Target, accepts
from protocols.masks.mask import Mask
from protocols.support.arrays import Ints
from rectangles.compiler import Sides
from rectangles.distribution import Distribution, rectangles_on
from rectangles.rectangle import Rectangle, check_bit


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums over some coins, on the cells `sides[0] x sides[1] x ...`.

    `listed` says that they are all the coins, and no sample.
    Each coin has a whole number as its weight, and the weights add up to `total`. `wrong` is the weight of
    the coins that give a wrong output, among which are `false_zeros` and `false_ones`. `sent` is the weighted
    sum of the bits, if they were asked for, and is one number if all cells are alike.
    `bits`, `rounds` and `one_leaves` are the most that any coin took.
    Under guesses, a cell's conversation is its longest.
    """

    coins: Sequence[int]
    listed: bool
    total: int
    sides: Sides
    wrong: Ints
    false_zeros: Ints
    false_ones: Ints
    sent: Any
    bits: int
    rounds: int
    one_leaves: int


def tally(
    distribution: Distribution, target: Target, sides: Sides, count: int, seed: int, with_bits: bool = False
) -> Tally:
    """Hold the rectangles of `count` coins against the right outputs.

    If that is all the coins, each weighs its probability. Otherwise they are a sample, and each weighs 1.
    """
    coins = list(distribution.coins.draws(count, seed))
    listed, weights = count >= distribution.size, [1] * len(coins)
    if listed and distribution.probabilities is not None:
        weights = whole_weights([distribution.probability(coin) for coin in coins])
    total = sum(weights)
    answers, right = target.answer_numbers(sides), cache(partial(accepts, target))
    ones, others, wrong = (np.zeros(answers.shape, dtype=_holding(total)) for _ in range(3))
    complete = answers.shape == target.shape

    def places(leaf: Rectangle) -> Any:
        return leaf.index if complete else tuple(map(np.searchsorted, sides, leaf.index))

    sent: Any = 0
    bits = rounds = one_leaves = 0
    for coin, weight in zip(coins, weights, strict=True):
        leaves = tuple(distribution.partition(coin) if complete else rectangles_on(distribution, coin, sides))
        if isinstance(target, Mask):
            leaves = tuple(map(check_bit, leaves))
        said_one = np.zeros(answers.shape, dtype=bool)  # the 1-rectangles of a cover may overlap
        for leaf in leaves:
            if leaf.label == 1:
                said_one[places(leaf)] = True
            elif leaf.label != 0:
                others[places(leaf)] += weight
                wrong[places(leaf)] += _weighed(~right(leaf.label)[answers[places(leaf)]], weight, total)
        ones += _weighed(said_one, weight, total)
        bits = max([bits, *(leaf.bits or 0 for leaf in leaves)])
        rounds = max([rounds, *(leaf.rounds or 0 for leaf in leaves)])
        one_leaves = max(one_leaves, sum(leaf.label == 1 for leaf in leaves))
        if with_bits and distribution.protocol:
            painted = _bits_of_cells(answers.shape, leaves, places)
            sent = painted if total == 1 else sent + np.multiply(painted, weight, dtype=_holding(total << 32))
    zeros = total - ones - others
    for output, said in enumerate((zeros, ones)):
        said *= ~right(output)[answers]  # in place, since the grid may be large
        wrong += said
    return Tally(coins, listed, total, sides, wrong, zeros, ones, sent, bits, rounds, one_leaves)


def _holding(total: int) -> Any:
    """The smallest type of array that holds whole numbers up to `total`. Python's own have no limit."""
    return next((kind for kind in (np.int16, np.int32, np.int64) if total <= np.iinfo(kind).max), object)


def _weighed(cells: Any, weight: int, total: int) -> Any:
    return cells if weight == 1 else cells.astype(_holding(total)) * weight


def _bits_of_cells(shape: tuple[int, ...], leaves: Sequence[Rectangle], places: Any) -> Any:
    """The bits of each cell. The cheapest leaves are the background, and often there are no others."""
    lengths = [leaf.bits or 0 for leaf in leaves]
    least, most = min(lengths), max(lengths)
    if least == most:
        return least
    cells = np.full(shape, least, dtype=np.min_scalar_type(most))
    for length, leaf in sorted(zip(lengths, leaves, strict=True), key=lambda pair: pair[0]):
        if length > least:
            cells[places(leaf)] = length
    return cells
