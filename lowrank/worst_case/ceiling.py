"""The most excess that any data can have under a mask, as far as can be proved.

Take random partitions whose 1-rectangles hold no hidden cell and are never more than t, and which miss any
observed cell with probability at most e. By Theorem 1, the best rank-kt approximation of Z then has an error
of at most cost(H) + e mass, for all data and every rank-k H. The heuristic's cost is a part of that error.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from protocols.masks.mask import Mask
from rectangles.distribution import Distribution
from rectangles.measures.brackets import rounded
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.lower import Lower
from rectangles.synthesis.game.upper import Upper
from rectangles.vacuity import enough_for_anything


@dataclass(frozen=True)
class Ceiling:
    """No data has an excess above `share`. `distributions` are the random partitions that prove it.

    Where they do, no other random partitions with as few 1-rectangles could prove less than `floor`.
    """

    share: Fraction
    reason: str
    distributions: tuple[Distribution, ...] = ()
    floor: Fraction | None = None

    def __float__(self) -> float:
        """Rounded up, so that it is still a ceiling."""
        return rounded(self.share, math.inf)

    def closable(self, excess: float) -> float | None:
        """The most of the gap down to this excess that a better protocol could close."""
        if self.floor is None:
            return None
        return rounded(max(Fraction(0), self.share - max(self.floor, Fraction(excess))), math.inf)


class _Ends(NamedTuple):
    """The best random partitions found with so many 1-rectangles, their error, and what none can beat."""

    distribution: Distribution
    error: Fraction
    floor: Fraction


class Ceilings:
    """The ceilings of one mask. They share their work, but none depends on which others are asked for."""

    def __init__(self, mask: Mask, seed: int, search: bool = True) -> None:
        self.mask = mask
        self._game = Upper(Lower(Board.of(mask)), seed, search, treeless=True)
        self._known: dict[int, _Ends] = {}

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
        low = self._ends(fewer)
        if not over or not low.error:
            reason = f"{low.distribution.name}; 1-rectangles <= {fewer:,}"
            return Ceiling(low.error, reason, (low.distribution,), low.floor)
        high = self._ends(fewer + 1)
        share = (low.error * (k - over) + high.error * over) / k
        floor = (low.floor * (k - over) + high.floor * over) / k
        reason = f"the chord between ranks {k * fewer:,} and {k * fewer + k:,}"
        return Ceiling(share, reason, (low.distribution, high.distribution), floor)

    def _ends(self, tiles: int) -> _Ends:
        """Both ends of the one-sided game, as `best` plays it."""
        if tiles not in self._known:
            game, budget = self._game, Budget(tiles)
            found = game.least(budget).distribution(self.mask)
            error = Fraction(found.false_zero)
            lower = game.lower.least_error(budget, error) if game.search else game.lower.at_once(budget)
            self._known[tiles] = _Ends(found, error, lower.error)
        return self._known[tiles]
