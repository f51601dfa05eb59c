"""One-sided protocols with a given number of 1-rectangles, made for a mask and for no particular data.

They all have one form. The coin deals Bob's columns into buckets, and may leave some out. Bob names his
bucket, and Alice says whether her row is observed on all of it. So each bucket is one 1-rectangle, no hidden
cell is ever answered 1, and only the chance of a false 0 is left to work out. It is always worked out
exactly.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from protocols.coins import Coins
from protocols.support.arrays import Bools, Ints

_BATCH = 8  # coins that are sought at once
_WORK = 2**31  # cells times buckets times moves, for a whole search
_FEWEST_BATCHES, _MOST_BATCHES = 16, 160


class Dealing(NamedTuple):
    """A coin gives each column its bucket; a column left out has the number after the last bucket."""

    error: Fraction
    coins: Coins
    name: str


def at_random(cells: Bools, buckets: int) -> Dealing:
    """Shuffle the columns, and cut buckets of the best sizes from the top: the paper's hashing, made even.

    A cell of a row with z zeros is answered 1 if its column falls in a bucket, of size s say, and none of the
    z others does. That has probability (s / n) C(n - s, z) / C(n - 1, z), summed over the buckets.
    """
    n = cells.shape[1]
    zeros = int(n - cells.sum(axis=1)[cells.any(axis=1)].min())
    dealt = min(n, buckets * ((n + 1) // (zeros + 1)))  # a larger bucket loses more than it gains
    sizes = [(dealt + bucket) // buckets for bucket in range(buckets)]
    kept = sum(sizes.count(size) * size * math.comb(n - size, zeros) for size in set(sizes))
    places = np.repeat(np.arange(buckets + 1), [*sizes, n - dealt])

    def shuffled(coin: int) -> Ints:
        order = places.copy()
        for last in range(n - 1, 0, -1):
            coin, other = divmod(coin, last + 1)
            order[last], order[other] = order[other], order[last]
        return order

    return Dealing(
        1 - Fraction(kept, n * math.comb(n - 1, zeros)), Coins(math.factorial(n), shuffled), "hashing"
    )


def by_search(cells: Bools, buckets: int, rng: Generator) -> Dealing | None:
    """Coins found one batch after another, each to cover the cells that the earlier ones missed most often.

    This is the method of multiplicative weights. The error is the worst cell's count, so it is a proof
    however well the search went. A mask too large for the budget gives None.
    """
    moves = 12 + cells.shape[1] // 2
    batches = min(_MOST_BATCHES, _WORK // (_BATCH * moves * cells.size * buckets))
    if batches < _FEWEST_BATCHES:
        return None
    hidden = (~cells).astype(np.float32)
    deals = np.full((_BATCH, cells.shape[1]), buckets)
    missed = np.zeros(cells.shape, dtype=np.int64)
    coins: list[Ints] = []
    best = Fraction(1), 1
    for _ in range(batches):
        lag = (missed - missed.max()) * 4 / math.sqrt(len(coins) + _BATCH)
        weights = (np.exp(lag) * cells * rng.uniform(0.5, 1.5, (_BATCH, *cells.shape))).astype(np.float32)
        deals = np.where(rng.random(deals.shape) < 0.25, buckets, deals)
        deals = _improved(deals, weights, hidden, buckets, moves)
        coins += list(deals)
        missed += (cells & ~_answers(deals, cells, buckets)).sum(axis=0)
        best = min(best, (Fraction(int(missed.max()), len(coins)), len(coins)))
    return Dealing(best[0], Coins.of(coins[: best[1]]), "searched hashing")


def _answers(deals: Ints, cells: Bools, buckets: int) -> Bools:
    """For each coin, the cells that are answered 1."""
    members = (deals[:, :, None] == np.arange(buckets)).astype(np.float32)
    clear = ((~cells).astype(np.float32) @ members == 0).astype(np.float32)
    answered: Bools = clear @ members.transpose(0, 2, 1) > 0
    return answered


def _improved(
    deals: Ints, weights: NDArray[np.float32], hidden: NDArray[np.float32], buckets: int, moves: int
) -> Ints:
    """Move one column at a time to the bucket where the weight that is answered 1 gains the most."""
    each, deals = np.arange(len(deals)), deals.copy()
    for _ in range(moves):
        members = (deals[:, :, None] == np.arange(buckets)).astype(np.float32)
        spoilers, held = hidden @ members, weights @ members  # for each row and bucket
        clear = (spoilers == 0).astype(np.float32)
        own = weights.transpose(0, 2, 1) @ clear
        joining = own - hidden.T @ (held * clear)
        staying = ((own - hidden.T @ (held * (spoilers == 1))) * members).sum(axis=2, keepdims=True)
        gains = (
            np.concatenate([np.where(members, -np.inf, joining), np.zeros_like(staying)], axis=2) - staying
        )
        column, bucket = np.divmod(gains.reshape(len(deals), -1).argmax(axis=1), buckets + 1)
        if not (moving := gains[each, column, bucket] > 1e-6).any():
            break
        deals[each[moving], column[moving]] = bucket[moving]
    return deals
