"""One cell's chance of an error in words, with an honest interval where the coins were sampled.

A profile tries a few hundred coins on a great many cells. The cell that then looks worst was mostly unlucky,
so that sample overstates its chance. A cell that a report singles out is therefore measured again, on fresh
coins. Any other cell may catch a reader's eye for the same bad luck, so it gets no estimate: only an interval
that is wide enough to hold for all the cells at once.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from protocols.support.labels import briefly
from protocols.support.text import counted
from rectangles.inspecting.following import FollowedCell
from rectangles.profile import FRESH_COINS, ErrorProfile
from rectangles.worst_cell import CONFIDENCE, WorstCell, binomial_interval


@dataclass(frozen=True)
class SampledChances:
    """What a page says of each cell's chance of an error, where a profile sampled its coins.

    A cell in `by_cell` was measured afresh, and has the words that the report gives it.
    Any other cell has `by_count[c]`, if c of the profile's coins err on it.
    """

    by_cell: dict[tuple[int, ...], str]
    by_count: list[str]


def sampled_chances(profile: ErrorProfile, followed: FollowedCell | None = None) -> SampledChances | None:
    """The words for every cell. It is None if the profile tried every coin, since its counts are exact."""
    if profile.every_coin:
        return None
    by_cell = {worst.cell: _of_the_worst(worst) for worst in profile.kinds.values() if worst.cell}
    if followed:
        by_cell[followed.index] = chance_in_words(followed)
    by_count = []
    for count in range(profile.coins + 1):
        low, high = interval_among_all(profile, count)
        by_count.append(
            f"between {low:.2g} and {high:.2g} ({CONFIDENCE:.1%} interval for all cells at once), "
            f"as {count:,} of {counted(profile.coins, 'sampled coin')} err here"
        )
    return SampledChances(by_cell, by_count)


def interval_among_all(profile: ErrorProfile, count: int) -> tuple[float, float]:
    """The interval of a cell on which `count` sampled coins err. It holds however the cell was picked.

    The chance of a miss that `CONFIDENCE` allows is shared out among the cells (Bonferroni's correction).
    """
    return binomial_interval(count, profile.coins, (1 - CONFIDENCE) / 2 / profile.wrong.size)


def estimate_in_words(probability: Fraction, interval: tuple[float, float]) -> str:
    """The share of a fresh sample that erred, with its interval."""
    low, high = interval
    return f"about {float(probability):.3g} ({CONFIDENCE:.1%} interval {low:.3g} to {high:.3g})"


def chance_in_words(cell: FollowedCell) -> str:
    """The chance of the cell that was followed, and how it was measured."""
    coins = counted(cell.coins, "coin")
    if cell.method == "sampled":
        return f"{estimate_in_words(cell.probability, cell.interval)}, from a sample of {coins}"
    return f"{_exactly(cell.probability)}, over all {coins}"


def _of_the_worst(worst: WorstCell) -> str:
    if worst.exact:
        return f"{_exactly(worst.probability)}, over all the coins"
    return f"{estimate_in_words(worst.probability, worst.interval)}, from a sample of {FRESH_COINS:,} coins"


def _exactly(probability: Fraction) -> str:
    fraction = "" if probability.denominator == 1 else f"{briefly(probability)} = "
    return f"{fraction}{float(probability):.4g}"
