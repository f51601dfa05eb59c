"""Search the ranks for the least that is safe at eps, and for the greatest that is not.

A rank is *safe* if its ceiling is at most eps, and *unsafe* if some data has an excess above eps there. The
searches take both to fall as the rank rises. Were they not to, a rank would be missed, but none misjudged.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from fractions import Fraction

from lowrank.checks.certificate import TOLERANCE
from lowrank.instances.worst_data import Found
from lowrank.worst_case.ceiling import Ceiling
from lowrank.worst_case.ceilings import Ceilings
from rectangles.synthesis.game.narrowing import narrow

_TRIALS = 6


def safe_without_multipliers(ceilings: Ceilings, eps: Fraction) -> int:
    """The least safe rank found by protocols and the singular values."""
    by_share = math.ceil(ceilings.full_rank * (1 - eps))
    tiles = min(ceilings.protocols.fewest_tiles(eps), math.ceil(by_share / ceilings.k))
    # `fewest_tiles` has searched the one-sided protocols. Under a cap, the two-sided ones are left.
    most_tried = 0 if ceilings.cap is None else tiles
    return _least_safe(ceilings.without_multipliers, ceilings.k, eps, tiles, most_tried)


def safe_rank(ceilings: Ceilings, eps: Fraction, known: int) -> int:
    """The least safe rank found, which is at most the `known` one."""
    if not (most_tried := ceilings.multipliers.highest_rank):
        return known
    return min(known, _least_safe(ceilings.at, ceilings.k, eps, math.ceil(known / ceilings.k), most_tried))


def _least_safe(at: Callable[[int], Ceiling], k: int, eps: Fraction, enough: int, most_tried: int) -> int:
    """The rank k x `enough` is safe. Try the multiples of k up to `most_tried`, then the ranks just below."""
    above = min(enough, most_tried + 1)
    found = narrow(lambda terms: at(k * terms).share, eps, 0, above, min(enough // 2, most_tried), _TRIALS)[1]
    highest = k * (found if found < above else enough)
    ranks = range(highest - k + 1, highest)
    return ranks.start + bisect_left(ranks, True, key=lambda rank: at(rank).share <= eps)


def unsafe_rank(
    by_pattern: Callable[[int], Found], by_search: Callable[[int], Found], eps: Fraction, safe: int
) -> tuple[int, Found] | None:
    """The greatest rank below `safe` at which data with an excess above eps was found, and that data."""
    unsafe: dict[int, Found] = {}
    beyond_rounding = eps + Fraction(TOLERANCE)

    def excess_at(rank: int, find: Callable[[int], Found] = by_search) -> Fraction:
        found = find(rank)
        if found.excess > beyond_rounding:
            unsafe[rank] = found
        return Fraction(max(0.0, found.excess))

    # The patterns take milliseconds, so the search starts from the highest rank that they defeat.
    known = bisect_left(range(1, safe), True, key=lambda rank: excess_at(rank, by_pattern) <= beyond_rounding)
    narrow(excess_at, beyond_rounding, known, safe, known + 1, _TRIALS)
    return (max(unsafe), unsafe[max(unsafe)]) if unsafe else None
