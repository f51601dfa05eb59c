"""The block of ones on which the heuristic is weakest: its cost falls as 1/k', and no faster."""

from __future__ import annotations

from collections.abc import Iterator

from experiments.claims.claim import Effort, Finding
from experiments.claims.trials import Trial
from lowrank import instances
from lowrank.checks.certificate import Link
from lowrank.instances.rates import slope

SLOPE_TOLERANCE = 0.05
"""The closed form has the slope -1.04 over the quick ranks, and nears -1 from below as they grow."""


def tight_ranks(effort: Effort) -> list[int]:
    return [rank * effort.size for rank in (16, 32, 64, 128)]


def tight_trials(effort: Effort) -> Iterator[tuple[int, Trial]]:
    """With k = 1 and eps = 1/k', the theorem's rank is exactly k'."""
    for rank in tight_ranks(effort):
        yield rank, Trial(effort, "diagonal", (2 * rank,) * 2, k=1, eps=1 / rank, most_rank=rank)


def tight_cases(effort: Effort) -> Iterator[Finding]:
    shares = []
    for rank, trial in tight_trials(effort):
        result = trial.run(instances.tight_block(2 * rank, rank))
        shares.append(result.quantities.heuristic_cost / result.quantities.mass)
        yield trial.case("a block of ones", result)
    ranks = tight_ranks(effort)
    fitted = slope(ranks, shares)
    found = f"the slope for k' = {ranks[0]} to {ranks[-1]} is {fitted:.3f}"
    formula = f"{found} (required: -1 within {SLOPE_TOLERANCE})"
    yield Link.at_most("slope", abs(fitted + 1), SLOPE_TOLERANCE, formula=formula)
