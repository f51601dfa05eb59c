"""What random partitions say and send in each cell, added up over coins."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from protocols.coins import whole_weights
from protocols.function import Target, accepts
from protocols.masks.mask import Mask
from protocols.protocol import heard_inputs
from protocols.support.arrays import Bools, Ints, Shape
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
    `bits`, `rounds`, `one_leaves` and `rectangles` are the most that any coin took.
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
    rectangles: int


class CellSums:
    """For each cell, the weight of the coins on which something happened there, out of `total`.

    Very long weights are slow to add, so a run of coins with one such weight is counted first.

    >>> wrong = CellSums((2,), total=2**71)
    >>> for cells in ([True, False], [True, True]):
    ...     wrong.add(np.array(cells), 2**70)
    >>> wrong.sums.tolist() == [2**71, 2**70]
    True
    """

    def __init__(self, shape: Shape, total: int) -> None:
        self.total, self._sums = total, np.zeros(shape, dtype=_holding(total))
        self._run = np.zeros(shape, dtype=np.int32) if self._sums.dtype == object else None
        self._weight = 0

    def add(self, cells: Bools, weight: int) -> None:
        """Give a coin's weight to these cells."""
        if self._run is None:
            self._sums += _weighed(cells, weight, self.total)
            return
        if weight != self._weight:
            self._end_run()
        self._run += cells
        self._weight = weight

    @property
    def sums(self) -> Any:
        """The whole numbers so far."""
        self._end_run()
        return self._sums

    def _end_run(self) -> None:
        if self._run is not None and self._weight:
            self._sums += self._run.astype(object) * self._weight
            self._run[:], self._weight = 0, 0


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
    said_ones = CellSums(answers.shape, total)
    others, wrong = (np.zeros(answers.shape, dtype=_holding(total)) for _ in range(2))
    complete = answers.shape == target.shape

    def places(leaf: Rectangle) -> Any:
        return leaf.index if complete else tuple(map(np.searchsorted, sides, leaf.index))

    sent: Any = 0
    bits = rounds = one_leaves = rectangles = 0
    for coin, weight in sorted(zip(coins, weights, strict=True), key=lambda pair: pair[1]):
        leaves = tuple(distribution.partition(coin) if complete else rectangles_on(distribution, coin, sides))
        if isinstance(target, Mask):
            leaves = tuple(map(check_bit, leaves))
        said_one = np.zeros(answers.shape, dtype=bool)  # the tiles of a cover may overlap
        for leaf in leaves:
            if leaf.label == 1:
                said_one[places(leaf)] = True
            elif leaf.label != 0:
                others[places(leaf)] += weight
                wrong[places(leaf)] += _weighed(~right(leaf.label)[answers[places(leaf)]], weight, total)
        said_ones.add(said_one, weight)
        bits = max([bits, *(leaf.bits or 0 for leaf in leaves)])
        rounds = max([rounds, *(leaf.rounds or 0 for leaf in leaves)])
        one_leaves = max(one_leaves, sum(leaf.label == 1 for leaf in leaves))
        rectangles = max(rectangles, len(leaves))
        if with_bits and distribution.protocol:
            painted = _bits_of_cells(answers.shape, leaves, places)
            sent = painted if total == 1 else sent + np.multiply(painted, weight, dtype=_holding(total << 32))
    ones = said_ones.sums
    zeros = total - ones - others
    for output, said in enumerate((zeros, ones)):
        said *= ~right(output)[answers]  # in place, since the grid may be large
        wrong += said
    return Tally(coins, listed, total, sides, wrong, zeros, ones, sent, bits, rounds, one_leaves, rectangles)


def coin_work(distribution: Distribution, sides: Sides, coin: int) -> int:
    """A count of operations for one coin, so that the choice of method does not depend on the clock."""
    work = 50 + math.prod(map(len, sides)) // 200
    protocol = distribution.protocol
    one_by_one = protocol and (not protocol.vectorized or heard_inputs(protocol))
    at_once = 2 if one_by_one else 100
    for rectangle in rectangles_on(distribution, coin, sides):
        work += 10 + 5 * len(rectangle.path) + sum(rectangle.shape) // at_once
    return work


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
