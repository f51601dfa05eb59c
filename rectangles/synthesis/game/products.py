"""Products of tests of equality, for a mask whose hidden cells are a few families of blocks.

A *block* is a rectangle of hidden cells, and the blocks of a *family* share no row and no column. So a cell
lies in a family exactly if its row and its column name the same block: a test of equality. Points of a grid,
hidden when they share a coordinate, have one family for each coordinate.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import TypeAlias

import numpy as np

from protocols.coins import Coins
from protocols.support.arrays import Bools, Ints
from rectangles.synthesis.game.board import Board
from rectangles.synthesis.game.hashing import even_deal, shuffles, turns
from rectangles.synthesis.moves import LEFT_OUT

Family: TypeAlias = tuple[Ints, ...]
"""For each merged row, and for each merged column, the number of its block. It is -1 for none."""

_MOST_FAMILIES = 6
_STARTS = 8  # cells of a row, through each of which a block is grown
_MOST_COMPARED = 2**20  # cells, for one block
_MOST_TURNED = 32  # blocks, up to which a family's hashing gets few coins


def block_families(board: Board, label: int) -> list[Family]:
    """Two or more families that hold all the cells without this label, or none if the search finds none."""
    if not board.held or not (blocks := _blocks(board.observed != label)):
        return []
    members = [np.zeros((len(blocks), side), dtype=np.float32) for side in board.shape]
    for number, (rows, columns) in enumerate(blocks):
        members[0][number, rows] = members[1][number, columns] = 1
    colours = _colouring(members[0] @ members[0].T + members[1] @ members[1].T > 0)
    if not 2 <= colours.max() + 1 <= _MOST_FAMILIES:
        return []
    families = ([own[colours == colour] for own in members] for colour in range(colours.max() + 1))
    return [tuple(np.where(own.any(axis=0), own.argmax(axis=0), -1) for own in sides) for sides in families]


def _blocks(hidden: Bools) -> list[tuple[Ints, Ints]]:
    """Cover the hidden cells greedily. Give up, with no blocks, once they are too many for a product."""
    left, in_row = hidden.copy(), hidden.sum(axis=1)
    depths = [np.zeros(side, dtype=int) for side in hidden.shape]
    blocks: list[tuple[Ints, Ints]] = []
    if in_row.max() * hidden.sum(axis=0).max() > _MOST_COMPARED:
        return []
    while in_row.any():
        row = int(in_row.argmax())
        starts = np.flatnonzero(left[row])[:: 1 + in_row[row] // _STARTS]
        tried = [_block_at(hidden, left, row, column) for column in starts]
        blocks.append(block := max(tried, key=lambda sides: np.count_nonzero(left[np.ix_(*sides)])))
        in_row[block[0]] -= left[np.ix_(*block)].sum(axis=1)
        left[np.ix_(*block)] = False
        for depth, side in zip(depths, block, strict=True):
            depth[side] += 1
        if max(map(np.max, depths)) > _MOST_FAMILIES or len(blocks) > 16 * math.isqrt(max(hidden.shape)):
            return []
    return blocks


def _block_at(hidden: Bools, left: Bools, row: int, column: int) -> tuple[Ints, Ints]:
    """A block through one cell, with many of the cells that are `left`.

    The rows join it in turn, first those whose cells lie in the fullest columns. The best stage is kept.
    """
    rows, columns = np.flatnonzero(hidden[:, column]), np.flatnonzero(hidden[row])
    wanted = left[np.ix_(rows, columns)].astype(np.float32)
    order = np.argsort(-(wanted @ wanted.sum(axis=0)), kind="stable")
    kept = np.logical_and.accumulate(hidden[np.ix_(rows[order], columns)])
    columns = columns[kept[(wanted[order].cumsum(axis=0) * kept).sum(axis=1).argmax()]]
    return rows[hidden[np.ix_(rows, columns)].all(axis=1)], columns


def _colouring(meets: Bools) -> Ints:
    """A family for each block. The block that meets the most families so far goes next (Brelaz's rule)."""
    colours, barred = np.full(len(meets), -1), np.zeros(meets.shape, dtype=bool)
    urgency = meets.mean(axis=1) / 2  # a tie goes to the block that meets the most others
    for _ in meets:
        block = np.where(colours < 0, urgency, -1).argmax()
        colours[block] = colour = barred[block].argmin()
        urgency += meets[block] & ~barred[:, colour]
        barred[:, colour] |= meets[block]
    return colours


def product_deals(keys: Sequence[Ints], buckets: int) -> tuple[Coins, Fraction, tuple[int, ...]]:
    """Hash each family's blocks on its own: the deals, their error, and each family's buckets.

    `keys` hold each input's block in each family, and the inputs in none count as one more block. An input's
    bucket is that of all its hashes together. An observed cell is answered rightly if no test collides.
    """
    keys = [np.unique(own, return_inverse=True)[1] for own in keys]
    counts = tuple(int(own.max()) + 1 for own in keys)
    sizes = _best_sizes(counts, buckets)[1]
    spaces, errors = zip(*map(_hashing, counts, sizes), strict=True)
    draws = Coins.product(*spaces)

    def deal(coin: int) -> Ints:
        hashes = np.array([hashed[own] for hashed, own in zip(draws[coin], keys, strict=True)])
        joint = np.ravel_multi_index(tuple(hashes), sizes, mode="clip")
        return np.where((hashes == LEFT_OUT).any(axis=0), LEFT_OUT, joint)

    no_collision = Fraction(math.prod(1 - error for error in errors))
    return Coins(draws.size, deal, draws.probabilities), 1 - no_collision, sizes


@cache
def _best_sizes(counts: tuple[int, ...], buckets: int) -> tuple[Fraction, tuple[int, ...]]:
    """The best chance of no collision in families of so many blocks, and the buckets of each that give it."""
    if not counts:
        return Fraction(1), ()
    most, options = min(counts[0], buckets), []
    for size in range(1, most + 1) if counts[1:] else (most,):
        right, others = _best_sizes(counts[1:], buckets // size)
        options.append((right * (1 - _hashing(counts[0], size, few=False)[1]), (size, *others)))
    return max(options, key=lambda option: (option[0], -math.prod(option[1])))


@cache
def _hashing(blocks: int, buckets: int, few: bool = True) -> tuple[Coins, Fraction]:
    if buckets >= blocks:
        return Coins.of([np.arange(blocks)]), Fraction(0)
    if few and blocks <= _MOST_TURNED:
        return turns(blocks, buckets, most_deals=blocks)
    return shuffles(even_deal(blocks, buckets, 1), 1)
