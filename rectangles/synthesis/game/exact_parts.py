"""Part of an exact partition: of a few disjoint rectangles that hold all the ones, a coin keeps some."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from operator import or_

import numpy as np

from protocols.coins import Coins
from protocols.protocol import Protocol
from protocols.tree import ALICE, BOB, Node
from rectangles.distribution import Distribution
from rectangles.partition import Partition
from rectangles.synthesis.game.board import Board
from rectangles.synthesis.game.candidate import Candidate
from rectangles.tables.bitsets import BitRectangle, flags
from rectangles.tables.packing import line_by_line, packings
from rectangles.tables.trees import Split, Tree, as_node

_PACKING_WORK = 2**20  # cells times rounds


class ExactParts:
    """The fewest such rectangles that were found, and the fewest that are the leaves of a tree.

    Either is empty unless it has fewer rectangles than there are rows or columns: that is a closed form.
    """

    def __init__(self, board: Board, rounds: int) -> None:
        self.board = board
        found: list[list[BitRectangle]] = []
        if board.held and (rounds := min(rounds, _PACKING_WORK // board.observed.size)):
            most = len(line_by_line(board.observed))
            found = sorted(
                (tiles for tiles in packings(board.observed, rounds) if len(tiles) < most), key=len
            )
        self.fewest = found[0] if found else []
        trees = ((tiles, _tree(dict(enumerate(tiles, start=1)))) for tiles in found if len(tiles) < 256)
        self.leaves, self.tree = next((pair for pair in trees if pair[1] is not None), ([], None))

    def within(self, tiles: int, treeless: bool) -> Iterator[Candidate]:
        """The tree with so many of its tiles kept, and if `treeless` the same for the fewest rectangles."""
        if tiles and self.tree is not None:
            yield Candidate(self._protocol(self.tree, tiles), min(tiles, len(self.leaves)))
        if tiles and treeless and len(self.fewest) != len(self.leaves):
            yield Candidate(self._partitions(tiles), min(tiles, len(self.fewest)))

    def _protocol(self, tree: Tree, tiles: int) -> Protocol:
        name, coins, error = _runs(len(self.leaves), tiles)

        def root(kept: Sequence[int]) -> Node:
            return as_node(tree, self.board.reduced, self.board.target, outputs=(0, *kept))

        return Protocol(
            root,
            coins,
            name=name,
            false_zero=error,
            bits=_depth(tree),
            one_leaves=min(tiles, len(self.leaves)),
            vectorized=True,
            indexed=True,
        )

    def _partitions(self, tiles: int) -> Distribution:
        reduced, (name, coins, error) = self.board.reduced, _runs(len(self.fewest), tiles)

        def partition(coin: int) -> Partition:
            ones = [tile for tile, kept in zip(self.fewest, coins[coin], strict=True) if kept]
            rest = np.ones(reduced.cells.shape, dtype=bool)
            for tile in ones:
                rest[np.ix_(*map(flags, tile, rest.shape))] = False
            return reduced.partition(
                [*((tile, 1) for tile in ones), *((tile, 0) for tile in line_by_line(rest))]
            )

        return Distribution(name, coins.size, partition, error)


def _runs(count: int, kept: int) -> tuple[str, Coins, Fraction]:
    """A name, the coins and their error. A coin says for each of `count` rectangles whether it is kept."""
    if kept >= count:
        return "an exact partition", Coins.of([[1] * count]), Fraction(0)
    coins = Coins(count, lambda start: [int((number - start) % count < kept) for number in range(count)])
    return "part of an exact partition", coins, 1 - Fraction(kept, count)


def _tree(tiles: dict[int, BitRectangle]) -> Tree | None:
    """A tree whose leaves are the tiles, labelled with their numbers, and 0s. None if there is none."""
    if len(tiles) == 1:
        ((number, (rows, columns)),) = tiles.items()
        return _fork(ALICE, rows, 0, _fork(BOB, columns, 0, number))
    for speaker in (ALICE, BOB):
        # A message cuts no tile if it never parts two inputs that some tile joins.
        joined: list[int] = []
        for tile in tiles.values():
            met = reduce(or_, (lines for lines in joined if lines & tile[speaker]), tile[speaker])
            joined = [*(lines for lines in joined if not lines & met), met]
        if len(joined) > 1:
            ones = sum(joined[::2])
            first, second = (
                _tree({number: tile for number, tile in tiles.items() if bool(tile[speaker] & ones) == bit})
                for bit in (False, True)
            )
            return None if first is None or second is None else _fork(speaker, ones, first, second)
    return None


def _fork(speaker: int, ones: int, *trees: Tree) -> Tree:
    return Split(speaker, ones, trees.__getitem__)


def _depth(tree: Tree) -> int:
    return 0 if isinstance(tree, int) else 1 + max(_depth(tree.then(0)), _depth(tree.then(1)))
