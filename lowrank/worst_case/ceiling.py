"""The most excess that any data can have under a mask, as far as can be proved.

Take random partitions whose 1-rectangles hold no hidden cell and are never more than t, and which miss any
observed cell with probability at most e. By Theorem 1, the best rank-kt approximation of Z then has an error
of at most cost(H) + e mass, for all data and every rank-k H. The heuristic's cost is a part of that error.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from protocols.masks.mask import Mask
from protocols.support.arrays import Bools
from rectangles.distribution import Distribution
from rectangles.measures.brackets import rounded
from rectangles.partition import Partition
from rectangles.synthesis.buckets import Dealing, at_random, by_search
from rectangles.tables.bitsets import Tile, as_set, flags, flipped
from rectangles.tables.packing import line_by_line, packings
from rectangles.tables.reduction import Reduced, reduce
from rectangles.vacuity import enough_for_anything

_PACKING_WORK = 2**20  # cells times rounds


@dataclass(frozen=True)
class Ceiling:
    """No data has an excess above `share`. `distributions` are the random partitions that prove it."""

    share: Fraction
    reason: str
    distributions: tuple[Distribution, ...] = ()

    def __float__(self) -> float:
        """Rounded up, so that it is still a ceiling."""
        return rounded(self.share, math.inf)


@dataclass
class Ceilings:
    """The ceilings of one mask. They share their work, but none depends on which others are asked for."""

    mask: Mask
    seed: int
    search: bool = True
    _best: dict[int, Distribution] = field(default_factory=dict)

    def at(self, k: int, rank: int) -> Ceiling:
        """The lowest ceiling found for the heuristic of this rank against witnesses of rank k."""
        by_share = self._by_share(rank)
        if not by_share.share:
            return by_share
        return min(self._by_partitions(k, rank), by_share, key=lambda ceiling: ceiling.share)

    def _by_share(self, rank: int) -> Ceiling:
        """A matrix that lies in m rows and columns has at most m singular values."""
        lines = enough_for_anything(self.mask, min(self.mask.shape) - 1) or min(self.mask.shape)
        if rank >= lines:
            return Ceiling(Fraction(0), f"rank {lines:,} fits any data")
        reason = f"the top {rank:,} of {lines:,} singular values hold their share"
        return Ceiling(1 - Fraction(rank, lines), reason)

    def _by_partitions(self, k: int, rank: int) -> Ceiling:
        """The SVD's error is convex in its rank, so between two multiples of k the chord bounds it."""
        fewer, over = divmod(rank, k)
        low = self._distribution(fewer)
        if not over or not low.false_zero:
            return Ceiling(Fraction(low.false_zero), f"{low.name}; 1-rectangles <= {fewer:,}", (low,))
        high = self._distribution(fewer + 1)
        share = (Fraction(low.false_zero) * (k - over) + Fraction(high.false_zero) * over) / k
        reason = f"the chord between ranks {k * fewer:,} and {k * fewer + k:,}"
        return Ceiling(share, reason, (low, high))

    def _distribution(self, count: int) -> Distribution:
        """The one with the least error among those that never have more than `count` 1-rectangles."""
        if count not in self._best:
            for candidate in self._candidates(count):
                if candidate.false_zero < self._best.setdefault(count, candidate).false_zero:
                    self._best[count] = candidate
                if not candidate.false_zero:
                    break
        return self._best[count]

    def _candidates(self, count: int) -> Iterator[Distribution]:
        tiles, cells = self._tiles, self._reduced.cells
        kept = min(count, len(tiles))
        yield _random_partition(
            self._reduced,
            "an exact partition" if kept == len(tiles) else "part of an exact partition",
            1 if kept == len(tiles) else len(tiles),
            lambda coin: (tiles[coin:] + tiles[:coin])[:kept],
            1 - Fraction(kept, len(tiles)),
        )
        for searching in ([False, True] if self.search else [False]) if count else []:
            for speaker in (1, 0):
                table = cells if speaker else cells.T
                part, rng = table[:, table.any(axis=0)], np.random.default_rng([self.seed, count, speaker])
                if dealing := by_search(part, count, rng) if searching else at_random(part, count):
                    yield _of_buckets(self._reduced, speaker, count, dealing)

    @cached_property
    def _reduced(self) -> Reduced:
        return reduce(self.mask.dense())

    @cached_property
    def _tiles(self) -> list[Tile]:
        """Few disjoint rectangles that hold all the observed cells."""
        cells = self._reduced.cells
        rounds = min(100 if self.search else 2, _PACKING_WORK // cells.size)
        return min([line_by_line(cells), *packings(cells, rounds)], key=len)


def _of_buckets(reduced: Reduced, speaker: int, count: int, dealing: Dealing) -> Distribution:
    table = reduced.cells if speaker else reduced.cells.T

    def tiles(coin: int) -> list[Tile]:
        lines, deal = np.flatnonzero(table.any(axis=0)), dealing.coins[coin]
        buckets = (lines[deal == bucket] for bucket in range(count))
        found = [(as_set(np.flatnonzero(table[:, one].all(axis=1))), as_set(one)) for one in buckets]
        return [tile for tile in (found if speaker else flipped(found)) if all(tile)]

    name = f"{dealing.name} of the {'columns' if speaker else 'rows'}"
    return _random_partition(reduced, name, dealing.coins.size, tiles, dealing.error)


def _random_partition(
    reduced: Reduced, name: str, size: int, ones: Callable[[int], list[Tile]], error: Fraction
) -> Distribution:
    """From each coin's 1-rectangles. The rest is cut into 0-rectangles, which cost no rank."""

    def partition(coin: int) -> Partition:
        rest: Bools = np.ones(reduced.cells.shape, dtype=bool)
        for tile in (tiles := ones(coin)):
            rest[np.ix_(*map(flags, tile, rest.shape))] = False
        zeros = (reduced.lift(tile, 0) for tile in line_by_line(rest))
        return Partition(reduced.shape, (*map(reduced.lift, tiles), *zeros))

    return Distribution(name, size, partition, error)
