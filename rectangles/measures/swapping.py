"""Small covers of the ones, by a weighted local search over the maximal tiles. It proves upper bounds only.

The search holds one tile fewer than the best cover so far. A move swaps one tile for another, and then adds 1
to the weight of each one that is still uncovered. So the ones that are hard to cover come to count for more,
and that drives the search out of each local minimum.
"""

from __future__ import annotations

import numpy as np

from protocols.support.arguments import stream
from protocols.support.arrays import Bools, Ints
from rectangles.measures.covering import tile_table
from rectangles.measures.essential import widened
from rectangles.measures.search import BracketSearch, Steps

_MOST_ONES, _MOST_ENTRIES = 4000, 2**24
"""The size limit: the ones to cover, and those times the maximal tiles."""
_MOVE, _STEP = 30_000, 10**8
"""The interpreter's share of a move, and the length of a step, in entries of the table that are read."""
_PATIENCE, _MOVES_A_ONE = 16 * _STEP, 100
"""The search ends after this much work with no smaller cover, or this many moves a one if that is less."""
_MOST_EXTENSIONS = 7
"""Each smaller cover shows that the search suits the matrix, and earns it as much patience again."""


class _PartialCover:
    """Some of the tiles, the oldest first. `holds` has a row for each one and a column for each tile."""

    def __init__(self, holds: Bools, chosen: list[int]) -> None:
        self.holds, self.chosen = holds, chosen
        self.weights = np.ones(len(holds))  # whole numbers, so that every sum of them is exact
        self.depths = holds[:, chosen].sum(axis=1)
        """How many of the chosen tiles hold each one."""
        self.owners = holds[:, chosen] @ np.array(chosen)
        """The sum of those tiles' numbers, which names the tile where there is only one."""
        self.rng = stream(0, "cover")
        self.work = 0

    @property
    def uncovered(self) -> Ints:
        return np.flatnonzero(self.depths == 0)

    def drop(self, among: int) -> int:
        """Of that many oldest tiles, drop the one that uncovers the least weight, and return it."""
        alone = self.depths == 1
        losses = np.bincount(self.owners[alone], self.weights[alone], self.holds.shape[1])
        tile = self.chosen.pop(int(losses[self.chosen[:among]].argmin()))
        self._count(tile, -1)
        return tile

    def swap(self) -> None:
        """Drop a tile other than the newest, and cover a random uncovered one with the best other tile."""
        dropped = self.drop(max(1, len(self.chosen) - 1))
        uncovered = self.uncovered
        offers = np.flatnonzero(self.holds[uncovered[self.rng.integers(len(uncovered))]])
        gains = self.weights[uncovered] @ self.holds[uncovered].take(offers, axis=1)
        gains[offers == dropped] = 0
        best = offers[gains == gains.max()]
        self.chosen.append(int(best[self.rng.integers(len(best))]))
        self._count(self.chosen[-1], 1)
        self.weights += self.depths == 0
        self.work += _MOVE + 4 * sum(self.holds.shape) + 2 * len(uncovered) * len(offers)

    def _count(self, tile: int, change: int) -> None:
        held = np.flatnonzero(self.holds[:, tile])
        self.depths[held] += change
        self.owners[held] += change * tile


def cover_by_swapping(search: BracketSearch, rows: list[int], ones: Ints) -> Steps:
    """Lower the upper bound of `search`, whose witness is a list of tiles that hold all of `ones`."""
    if len(ones) > _MOST_ONES or (table := tile_table(rows, ones, _MOST_ENTRIES // len(ones))) is None:
        return
    tiles, holds = table
    yield
    start = {widened(rows, chosen_rows) for chosen_rows, _ in search.known.witness}
    cover = _PartialCover(holds, [number for number, tile in enumerate(tiles) if tile in start])
    patience = min(_PATIENCE, _MOVES_A_ONE * _MOVE * len(ones))
    found, give_up, next_step = 0, patience, _STEP
    while not search.closed and cover.work < give_up:
        if cover.depths.all():
            search.at_most(len(cover.chosen), [tiles[number] for number in cover.chosen])
            cover.drop(len(cover.chosen))
            give_up = cover.work + patience * (1 + min(found, _MOST_EXTENSIONS))
            found += 1
        else:
            cover.swap()
        if cover.work >= next_step:
            next_step += _STEP
            yield
    yield
