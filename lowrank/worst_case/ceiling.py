"""The most excess that any data can have under a mask, as far as can be proved.

Take random partitions whose 1-rectangles hold no hidden cell and are never more than t, and which miss any
observed cell with probability at most e. By Theorem 1, the best rank-kt approximation of Z then has an error
of at most cost(H) + e mass, for all data and every rank-k H. The heuristic's cost is a part of that error.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from protocols.masks.mask import Mask
from rectangles.distribution import Distribution
from rectangles.measures.brackets import rounded
from rectangles.synthesis.candidates import Candidates
from rectangles.vacuity import enough_for_anything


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
        low = self._candidates.least_error(fewer)
        if not over or not low.false_zero:
            return Ceiling(Fraction(low.false_zero), f"{low.name}; 1-rectangles <= {fewer:,}", (low,))
        high = self._candidates.least_error(fewer + 1)
        share = (Fraction(low.false_zero) * (k - over) + Fraction(high.false_zero) * over) / k
        reason = f"the chord between ranks {k * fewer:,} and {k * fewer + k:,}"
        return Ceiling(share, reason, (low, high))

    @cached_property
    def _candidates(self) -> Candidates:
        return Candidates(self.mask, self.seed, self.search)
