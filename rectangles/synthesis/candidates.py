"""One-sided random partitions with a given number of 1-rectangles, made for a mask and for no data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from protocols.masks.mask import Mask
from protocols.support.arrays import Bools
from rectangles.distribution import Distribution
from rectangles.partition import Partition
from rectangles.synthesis.buckets import Dealing, at_random, by_search
from rectangles.tables.bitsets import Tile, as_set, flags, flipped
from rectangles.tables.packing import line_by_line, packings
from rectangles.tables.reduction import Reduced, reduce

_PACKING_WORK = 2**20  # cells times rounds


@dataclass
class Candidates:
    """The random partitions of one mask. They share their work."""

    mask: Mask
    seed: int
    search: bool = True
    _best: dict[int, Distribution] = field(default_factory=dict)

    def least_error(self, count: int) -> Distribution:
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
