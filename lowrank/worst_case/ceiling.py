"""One proof that no data has an excess above some share of the mass."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from lowrank.worst_case.multipliers.multiplier import Multiplier
from rectangles.distribution import Distribution
from rectangles.measures.brackets import rounded


@dataclass(frozen=True)
class Ceiling:
    """No data has an excess above `share`. The `reason` says why in words, and the `kind` for programs."""

    share: Fraction
    reason: str
    kind: Literal["singular values", "protocol", "multiplier"] = "singular values"
    distributions: tuple[Distribution, ...] = ()
    """The random partitions behind it: one, or two for a chord."""
    multiplier: Multiplier | None = None
    """The multiplier of the mask's core, if one alone is behind it."""

    def __float__(self) -> float:
        """Rounded up, so that it is still a ceiling."""
        return rounded(self.share, math.inf)


def least(*ceilings: Ceiling | None) -> Ceiling:
    """The lowest of those that exist. A tie goes to the first."""
    return min((one for one in ceilings if one is not None), key=lambda one: one.share)
