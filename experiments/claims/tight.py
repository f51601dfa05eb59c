"""The block of ones on which the heuristic is weakest: its cost falls as 1/k', and no faster."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from experiments.claims.claim import Effort, Finding
from experiments.claims.trials import Changes, Trial
from lowrank import instances
from lowrank.checks.certificate import Link
from lowrank.instances.rates import slope

SLOPE_TOLERANCE = 0.05
"""The closed form has the slope -1.04 over the quick ranks, and nears -1 from below as they grow."""

_SMALLER: Changes = {
    "The term eps mass can be 10 times smaller.": lambda evidence: replace(evidence, eps1=evidence.eps1 / 10)
}


def tight_trials(effort: Effort) -> Iterator[tuple[int, Trial]]:
    """With k = 1 and eps = 1/k', the theorem's rank is exactly k'."""
    for rank in (16 * effort.size * 2**step for step in range(4)):
        shape = (2 * rank,) * 2
        yield rank, Trial(effort, "diagonal", shape, k=1, eps=1 / rank, rectangles=rank, part="tightness")


def tight_cases(effort: Effort) -> Iterator[Finding]:
    trials = dict(tight_trials(effort))
    cases = [
        trial.on("a block of ones", instances.tight_block(2 * rank, rank), _SMALLER)
        for rank, trial in trials.items()
    ]
    ranks = list(trials)
    fitted = slope(ranks, [case.certificate.conclusion.lhs / case.figures["mass"] for case in cases])
    found = f"the slope for k' = {ranks[0]} to {ranks[-1]} is {fitted:.3f}"
    formula = f"{found} (required: -1 within {SLOPE_TOLERANCE})"
    yield from (replace(case, remark=f"On a block of ones, {formula}.") for case in cases)
    yield Link.at_most("slope", abs(fitted + 1), SLOPE_TOLERANCE, formula=formula)
