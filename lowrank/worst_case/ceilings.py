"""The most excess that any data can have under a mask, as far as can be proved.

A protocol with t tiles, or a multiplier of rank t, bounds the error of the best rank-kt approximation of Z.
The heuristic's cost is a part of that error. This file extends those bounds to every rank, and takes the
least.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache

from lowrank.worst_case.by_multipliers import NEGLIGIBLE, NONE_BETTER, MultiplierCeilings, Sought
from lowrank.worst_case.by_protocols import ProtocolCeilings
from lowrank.worst_case.ceiling import Ceiling, least
from protocols.masks.mask import Mask
from rectangles.measures.brackets import rounded
from rectangles.optimal.rivals import Rivals
from rectangles.synthesis.game.board import Board
from rectangles.vacuity import enough_for_anything

_GREATEST_SAVING = 3  # a multiplier seldom beats a protocol with more than this many times its rank


class Ceilings:
    """The ceilings of one mask. They share their work, but none depends on which others are asked for."""

    def __init__(
        self, mask: Mask, k: int, seed: int, search: bool, cap: float | None, rivals: Rivals
    ) -> None:
        board = Board.of(mask)
        self.k, self.cap = k, cap
        self.protocols = ProtocolCeilings(board, seed, search, cap, rivals)
        self.multipliers = MultiplierCeilings(board, seed, search, cap)
        self.full_rank = enough_for_anything(mask, min(mask.shape) - 1) or min(mask.shape)
        """So many rows and columns hold all the observed cells, so no data has more singular values."""
        self._sought = cache(self._seek)

    def at(self, rank: int) -> Ceiling:
        """The lowest ceiling found for the heuristic of this rank."""
        return self._least(rank, lambda terms: self._sought(terms).ceiling)

    def without_multipliers(self, rank: int) -> Ceiling:
        """The lowest ceiling that protocols or the singular values give."""
        return self._least(rank, self.protocols.at)

    def by_singular_values(self, rank: int) -> Ceiling:
        """The ceiling that holds however the observed cells lie in their rows and columns."""
        if rank >= self.full_rank:
            return Ceiling(Fraction(0), f"rank {self.full_rank:,} fits any data")
        reason = f"the top {rank:,} of {self.full_rank:,} singular values hold their share"
        return Ceiling(1 - Fraction(rank, self.full_rank), reason)

    def why_no_multiplier(self, rank: int) -> str | None:
        """Why no multiplier sets this ceiling, unless one does or the ceiling is as good as 0."""
        ceiling = self.at(rank)
        if ceiling.kind == "multiplier" or ceiling.share < NEGLIGIBLE:
            return None
        reasons = {self._sought(terms).why_not for terms, _ in self._chord(rank) if terms}
        return reasons.pop() if len(reasons) == 1 and None not in reasons else NONE_BETTER

    def floor(self, rank: int) -> Fraction | None:
        """No multiplier of the rank `rank` / k proves less, in the cases where that says something."""
        ceiling = self.at(rank)
        if self.cap is not None or rank % self.k or ceiling.kind == "singular values" or not ceiling.share:
            return None
        return self.multipliers.floor(rank // self.k)

    def closable(self, rank: int, excess: float) -> float | None:
        """The most of the gap down to this excess that a better proof of the same kind could close."""
        ceiling = self.at(rank)
        if self.cap is not None or ceiling.kind == "singular values":
            return None
        floor_at = self.protocols.floor if ceiling.kind == "protocol" else self.multipliers.floor
        floor = (
            sum(share * (floor_at(terms) or 0) for terms, share in self._chord(rank)) if ceiling.share else 0
        )
        return rounded(max(Fraction(0), ceiling.share - max(floor, Fraction(excess))), math.inf)

    def _seek(self, terms: int) -> Sought:
        """The lowest ceiling at rank k x `terms`. Past the size limit, the last multiplier still holds."""
        sought = self.multipliers.improve(self.protocols.at(terms), terms)
        highest = self.multipliers.highest_rank
        if sought.why_not and highest < terms <= _GREATEST_SAVING * highest:
            last = self._sought(highest).ceiling
            if last.multiplier and last.share < sought.ceiling.share:
                return Sought(replace(last, multiplier=last.multiplier.padded_to(terms)))
        return sought

    def _least(self, rank: int, at_multiple: Callable[[int], Ceiling]) -> Ceiling:
        for_any_data = self.by_singular_values(rank)
        if not for_any_data.share:
            return for_any_data
        return least(self._interpolated(rank, at_multiple), for_any_data)

    def _chord(self, rank: int) -> list[tuple[int, Fraction]]:
        """The one or two whole numbers nearest to `rank` / k, each with its share in that quotient."""
        fewer, over = divmod(rank, self.k)
        shares = [(fewer, 1 - Fraction(over, self.k)), (fewer + 1, Fraction(over, self.k))]
        return shares if over else shares[:1]

    def _interpolated(self, rank: int, at_multiple: Callable[[int], Ceiling]) -> Ceiling:
        """The SVD's error is convex in its rank, so between two multiples of k the chord bounds it."""
        (fewer, low_share), *above = self._chord(rank)
        low = at_multiple(fewer)
        if not above:
            return low
        if not low.share:  # A saved multiplier belongs to a rank that k divides.
            return Ceiling(low.share, low.reason, low.kind, low.distributions)
        high = at_multiple(fewer + 1)
        return Ceiling(
            low_share * low.share + (1 - low_share) * high.share,
            f"the chord between ranks {self.k * fewer:,} and {self.k * (fewer + 1):,}",
            "protocol" if low.kind == high.kind == "protocol" else "multiplier",
            low.distributions + high.distributions,
        )
