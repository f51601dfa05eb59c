"""The starts of one search: how many are wanted, and where each has ended."""

from __future__ import annotations

from dataclasses import dataclass, field

AGREEMENT = 1e-4
"""A start has reached the best cost if it ends within this share of it."""


@dataclass
class Race:
    """A caller hands this to a search, which writes in it.

    `wanted` is the number of starts to make, or None to leave that to the search's budget. Costs that differ
    by less than `rounding` are equal. An answer that is computed directly leaves `costs` empty.
    """

    wanted: int | None = None
    costs: list[float] = field(default_factory=list)
    rounding: float = 0.0

    def agreeing(self, tolerance: float = AGREEMENT) -> int:
        """How many starts have reached the best cost."""
        best = min(self.costs, default=0.0)
        return len([cost for cost in self.costs if cost <= best * (1 + tolerance) + self.rounding])

    def is_over(self, satisfied: bool) -> bool:
        """Whether to stop: when the wanted starts are made, or else when the search is `satisfied`."""
        return satisfied if self.wanted is None else len(self.costs) >= self.wanted
