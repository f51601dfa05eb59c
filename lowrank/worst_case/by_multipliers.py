"""The ceilings that multipliers prove, at the ranks that are multiples of k, and the floors under them."""

from __future__ import annotations

import math
from bisect import bisect_left
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from lowrank.worst_case.ceiling import Ceiling, least
from lowrank.worst_case.multipliers.core import Core
from lowrank.worst_case.multipliers.finding import affordable_coins, find_under_cap, find_with_zeros
from lowrank.worst_case.multipliers.floor import Floor, find_floor
from lowrank.worst_case.multipliers.multiplier import (
    Multiplier,
    ProvedErrors,
    errors,
    errors_with_exact_zeros,
)
from protocols.support.arguments import stream
from protocols.support.arrays import show_shape
from rectangles.measures.rank import RealRank
from rectangles.synthesis.game.board import Board
from rectangles.synthesis.game.climb import CLIMBED_CELLS

NONE_BETTER = "none that was found proves less"

NEGLIGIBLE = 1e-5  # a ceiling that is this near to 0, or to the floor, is not worth a search
_LARGEST_CAP = 1e8  # above this, only exact zeros can help


class Sought(NamedTuple):
    """The lowest ceiling once multipliers were considered, and why none of them set it, if none did."""

    ceiling: Ceiling
    why_not: str | None = None


class MultiplierCeilings:
    """The multipliers of one mask. `cap` is C, or None if nothing limits the witness."""

    def __init__(self, board: Board, seed: int, search: bool, cap: float | None) -> None:
        self.board, self.seed, self.search, self.cap = board, seed, search, cap
        self.core = Core.of(board.held) if search and board.held else None
        self.certificate = cache(self._find_certificate)

    @cached_property
    def highest_rank(self) -> int:
        """The highest rank at which a multiplier is within the search's size limit, or 0."""
        if self.core is None:
            return 0
        shape = self.core.observed.shape
        return bisect_left(range(1, min(shape)), True, key=lambda rank: not affordable_coins(shape, rank))

    def improve(self, known: Ceiling, rank: int) -> Sought:
        """A multiplier of this rank that proves less than the `known` ceiling, or else that ceiling."""
        if not rank or known.share < NEGLIGIBLE:
            return Sought(known)
        if not self.search:
            return Sought(known, "with no starts, nothing is searched for")
        if self.core and self.highest_rank and self._rank_of_mask <= rank:
            return Sought(self._mask_itself(self.core, rank))
        if self.core is None or rank > self.highest_rank:
            table = f"{show_shape(self.board.shape)} distinct rows and columns"
            return Sought(known, f"at this rank {table} are above the size limit of their search")
        observed, best = self.core.observed, known
        if self.cap is not None and self.cap <= _LARGEST_CAP:
            found = find_under_cap(observed, rank, self.cap, stream(self.seed, f"capped multiplier {rank}"))
            best = least(best, self._ceiling(found, errors(found, observed)))
        why_not = NONE_BETTER
        if best.share - (self.floor(rank) or 0) < NEGLIGIBLE:
            why_not = (
                why_not if self.cap is not None else "the floor shows that none can prove noticeably less"
            )
        elif exact := find_with_zeros(observed, rank, stream(self.seed, f"multiplier {rank}")):
            best = least(best, self._ceiling(exact, errors_with_exact_zeros(exact, observed)))
        elif self.cap is None:
            why_not = (
                "the search needs fewer hidden cells in most rows, or most columns, than the rank over k"
            )
        return Sought(best, why_not if best is known else None)

    def floor(self, rank: int) -> Fraction | None:
        """No multiplier of this rank that is 0 on the hidden cells proves less. None if none was sought."""
        if not rank:
            return Fraction(1)
        if self.core is None or (certificate := self.certificate(rank)) is None:
            return None
        return Fraction(certificate.proved(self.core.observed, rank))

    def _find_certificate(self, rank: int) -> Floor | None:
        if self.core is None or self.core.observed.size > CLIMBED_CELLS:
            return None
        return find_floor(self.core.observed, rank) if 0 < rank < min(self.core.observed.shape) else None

    def _ceiling(self, multiplier: Multiplier, proved: ProvedErrors) -> Ceiling | None:
        if not all(map(math.isfinite, proved)):
            return None
        share = Fraction(proved.eps1) + Fraction(self.cap or 0) * Fraction(proved.eps2)
        reason = f"a multiplier of rank {multiplier.left.shape[2]:,}"
        return Ceiling(share, reason, "multiplier", multiplier=multiplier)

    @cached_property
    def _rank_of_mask(self) -> int:
        """At least the mask's rank, by exact arithmetic."""
        assert self.core is not None
        search = RealRank(self.core.observed)
        while search.step():
            pass
        return int(search.known.upper)

    def _mask_itself(self, core: Core, rank: int) -> Ceiling:
        """M = W has no error. Its exact rank is the proof, and its factors are only saved and drawn."""
        left, singular, right = np.linalg.svd(core.observed.astype(np.float64), full_matrices=False)
        factors = Multiplier((left * singular)[None, :, :rank], right[None, :rank], np.ones(1))
        reason = f"the mask itself, a multiplier of rank {self._rank_of_mask:,}"
        return Ceiling(Fraction(0), reason, "multiplier", multiplier=factors)
