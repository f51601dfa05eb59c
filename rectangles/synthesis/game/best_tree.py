"""The exact reply: the best of all trees within a budget, by dynamic programming.

A node of a tree is reached by a set of rows and a set of columns. The least loss below it is the least, over
every way in which a player can split their set in two, of the two halves' least losses under what is left of
the budget. So one table over all pairs of sets is filled for each smaller budget. A set is a whole number,
with a bit for each row or column.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protocols.coins import whole_weights
from protocols.support.arrays import Bools, Ints, Shape
from protocols.tree import ALICE, BOB, bits_for
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.loop import Plan
from rectangles.tables.bitsets import BitRectangle, flags
from rectangles.tables.trees import Split, Tree, as_node, leaves, narrowed

_MOST_STEPS = 2 * 3**8 * 2**8  # in one table: those of 8 x 8
_MOST_STEPS_FOR_TILES = 2**21  # in all the tables together, since the groups' search is nearly as good there
_REPLIES = 12


@dataclass(frozen=True, eq=False)
class _Kind:
    """A family of trees. With no `splits` it is a leaf, which may have any label, or only 0 if `silent`.

    Otherwise it holds the trees of the kind `simpler`, and for each (speaker, first, second) in `splits`,
    those in which the speaker sends one bit, and trees of the two given kinds follow.
    """

    simpler: _Kind | None = None
    splits: tuple[tuple[int, _Kind, _Kind], ...] = ()
    silent: bool = False


def fits_dynamic_program(shape: Shape, budget: Budget) -> bool:
    """Whether every tree within this budget can be gone through, on so many distinct rows and columns."""
    rows, columns = shape
    if max(shape) > 12:
        return False
    steps = 3**rows * 2**columns + 2**rows * 3**columns
    if budget.unit == "bits":
        return bool(steps <= _MOST_STEPS)
    return bool(steps * max(1, min(budget.amount, *shape) ** 2 // 2) <= _MOST_STEPS_FOR_TILES)


class BestTree:
    """The reply that goes through every tree. In whole numbers, it proves what any weights force."""

    def __init__(self, board: Board, budget: Budget) -> None:
        self.board, self.budget = board, budget
        reduced = board.reduced
        self.wrong = np.array([~reduced.right(label) for label in range(len(reduced.outputs))])
        self.whole: BitRectangle = (1 << board.shape[0]) - 1, (1 << board.shape[1]) - 1
        if budget.unit == "tiles":
            self.kind = _within_tiles(min(budget.amount, board.shape[0]), budget.speakers)
        else:  # no tree needs more bits than it takes to name the cell
            enough = bits_for(board.shape[0]) + max(1, bits_for(board.shape[1]))
            self.kind = _within_bits(min(budget.amount, enough), budget.one_way)

    def __call__(self, weights: NDArray[Any]) -> list[Plan]:
        """The best tree for these weights, and then the best that begin with other first messages."""
        losses = _Losses(self.wrong, weights, self.budget.one_sided)
        return [self._plan(tree) for tree in losses.best_trees(self.kind, self.whole, _REPLIES)]

    def best_for(self, weights: Sequence[Fraction]) -> tuple[Fraction, Plan]:
        """The least share of these weights, one for each cell, that any tree gets wrong, and such a tree."""
        whole = whole_weights(weights)
        table = np.array(whole, dtype=np.int64 if sum(whole) < 2**54 else object).reshape(self.board.shape)
        losses = _Losses(self.wrong, table, self.budget.one_sided)
        (tree,) = losses.best_trees(self.kind, self.whole, 1)
        return Fraction(int(losses.least(self.kind, self.whole)), sum(whole)), self._plan(tree)

    def _plan(self, tree: Tree) -> Plan:
        wrong = np.zeros(self.board.shape, dtype=bool)
        for (rows, columns), label in leaves(tree, self.whole):
            wrong |= self.wrong[label] & flags(rows, len(wrong))[:, None] & flags(columns, wrong.shape[1])
        return Plan(wrong, partial(as_node, tree, self.board.reduced, self.board.target))


def _within_bits(bits: int, one_way: bool) -> _Kind:
    """In a one-way tree all Alice's bits come before Bob's, and he sends the last."""
    kind = bob_alone = _Kind()
    for depth in range(bits):
        bob_alone = _Kind(bob_alone, ((BOB, bob_alone, bob_alone),))
        if not one_way:
            kind = _Kind(kind, ((ALICE, kind, kind), (BOB, kind, kind)))
        elif depth == 0:
            kind = bob_alone
        else:
            kind = _Kind(bob_alone, ((ALICE, kind, kind),))
    return kind


def _within_tiles(tiles: int, speakers: Sequence[int]) -> _Kind:
    """One tile takes a bit from each player. More tiles are shared out between the two halves of a split."""
    zero, leaf = _Kind(silent=True), _Kind()
    some_columns = _Kind(leaf, ((BOB, zero, leaf),))
    kinds = [zero, _Kind(some_columns, ((ALICE, zero, some_columns),))]
    for count in range(2, tiles + 1):
        shares = [(kinds[few], kinds[count - few]) for few in range(1, count // 2 + 1)]
        kinds.append(_Kind(kinds[-1], tuple((speaker, *share) for speaker in speakers for share in shares)))
    return kinds[tiles]


class _Losses:
    """For one table of weights, the least loss of each kind of tree on each pair of sets."""

    def __init__(self, wrong: Bools, weights: NDArray[Any], one_sided: bool) -> None:
        costs = wrong * weights
        if one_sided:  # a single false 1 costs more than being wrong everywhere
            costs[1][wrong[1]] = 2 * weights.sum()
        rows, columns = (_members(length).astype(weights.dtype) for length in weights.shape)
        self.by_label = rows @ costs @ columns.T
        self.lengths = weights.shape
        self.tables: dict[_Kind, NDArray[Any]] = {}

    def table(self, kind: _Kind) -> NDArray[Any]:
        if kind not in self.tables:
            if kind.simpler is None:
                least = self.by_label[0] if kind.silent else self.by_label.min(axis=0)
            else:
                least = self.table(kind.simpler)
            for split in kind.splits:
                least = np.minimum(least, self._after_best_split(*split))
            self.tables[kind] = least
        return self.tables[kind]

    def _after_best_split(self, speaker: int, first: _Kind, second: _Kind) -> NDArray[Any]:
        zeros, ones, starts = _splits(self.lengths[speaker], ordered=first is not second)
        halves = [np.ascontiguousarray(self.table(kind).swapaxes(0, 1 - speaker)) for kind in (first, second)]
        both = halves[0].take(zeros, axis=1) + halves[1].take(ones, axis=1)
        least: NDArray[Any] = np.minimum.reduceat(both, starts[:-1], axis=1).swapaxes(0, 1 - speaker)
        return least

    def least(self, kind: _Kind, tile: BitRectangle) -> Any:
        """The least loss on one pair of sets. The table of this kind itself is not filled."""
        if kind.simpler is None:
            return self.table(kind)[tile]
        return min(
            self.table(kind.simpler)[tile], *(self._options(split, tile)[1].min() for split in kind.splits)
        )

    def _options(self, split: tuple[int, _Kind, _Kind], tile: BitRectangle) -> tuple[Ints, NDArray[Any]]:
        """Each set of inputs on which the speaker may send 1, and the least loss that follows."""
        speaker, first, second = split
        zeros, ones, starts = _splits(self.lengths[speaker], ordered=first is not second)
        own = slice(starts[tile[speaker]], starts[tile[speaker] + 1])
        lines = [self.table(kind).swapaxes(0, 1 - speaker)[tile[1 - speaker]] for kind in (first, second)]
        return ones[own], lines[0][zeros[own]] + lines[1][ones[own]]

    def best_trees(self, kind: _Kind, tile: BitRectangle, count: int) -> list[Tree]:
        """So many of the best trees, each with a first message of its own. A tie goes to the simpler tree."""
        if kind.simpler is None:
            return [0 if kind.silent else int(self.by_label[:, tile[0], tile[1]].argmin())]
        beginnings = [(self.table(kind.simpler)[tile], partial(self._best_tree, kind.simpler, tile))]
        for split in kind.splits:
            ones, losses = self._options(split, tile)
            for place in losses.argsort(kind="stable")[:count]:
                beginnings.append((losses[place], partial(self._split, split, tile, int(ones[place]))))
        beginnings.sort(key=lambda beginning: beginning[0])
        return [tree() for _, tree in beginnings[:count]]

    def _best_tree(self, kind: _Kind, tile: BitRectangle) -> Tree:
        return self.best_trees(kind, tile, 1)[0]

    def _split(self, split: tuple[int, _Kind, _Kind], tile: BitRectangle, ones: int) -> Tree:
        speaker, *kinds = split
        halves = (tile[speaker] ^ ones, ones)
        trees = [
            self._best_tree(kind, narrowed(tile, speaker, half))
            for kind, half in zip(kinds, halves, strict=True)
            if half
        ]
        if trees[0] == trees[-1]:  # one half is empty, or both are the same leaf
            return trees[0]
        return Split(speaker, ones, trees.__getitem__)


@cache
def _members(length: int) -> Ints:
    """For each set, whether each input is in it."""
    return np.arange(1 << length)[:, None] >> np.arange(length) & 1


@cache
def _splits(length: int, ordered: bool) -> tuple[Ints, Ints, Ints]:
    """Every pair of disjoint sets, sorted by their union, and the place at which each union starts."""
    zeros = ones = np.zeros(1, dtype=np.int64)
    for line in range(length):
        zeros = np.concatenate([zeros, zeros | 1 << line, zeros])
        ones = np.concatenate([ones, ones, ones | 1 << line])
    if not ordered:
        zeros, ones = zeros[zeros >= ones], ones[zeros >= ones]
    order = (zeros | ones).argsort(kind="stable")
    return zeros[order], ones[order], np.searchsorted((zeros | ones)[order], np.arange((1 << length) + 1))
