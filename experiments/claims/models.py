"""Tensors, and Boolean, binary and non-negative factors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from experiments.claims.claim import Effort, Finding, claim
from experiments.claims.trials import Trial, erring_both_ways, shows_both_errors, worst_cell
from lowrank import instances
from lowrank.checks.certificate import Link


def _cube(effort: Effort, order: int = 3) -> tuple[int, ...]:
    return (14 + 6 * effort.size if order == 3 else 7 + effort.size,) * order


@claim("Theorems 3 and 27", "With one player an axis, the bound holds for tensors of any order.")
def tensor(effort: Effort) -> Iterator[Finding]:
    provable = Trial(
        effort, "blocks:size=2", _cube(effort), k=1, eps=0.25, project=True, most_rank=8 * 32 / 0.25
    )
    yield from (replace(case, part="Theorem 3") for case in provable.cases())
    fourth = Trial(effort, "diagonal", _cube(effort, 4), k=1, eps=0.5)
    equal = Trial(effort, "eq", _cube(effort), k=1, eps=0.25)
    composed = erring_both_ways(effort, _cube(effort), 1 / 3)
    cases = [
        fourth.on("planted", fourth.planted()),
        equal.on("power law", instances.power_law(equal.shape)),
        composed.on("planted", composed.planted()),
    ]
    yield from (replace(case, part="Theorem 27") for case in cases)
    yield shows_both_errors(cases)


@claim("Corollary 28", "For a tensor's hidden diagonal, the rank does not grow with n.")
def tensor_diagonal(effort: Effort) -> Iterator[Finding]:
    trial = Trial(effort, "diagonal", _cube(effort), k=1, eps=0.25, most_rank=2**3 * 3 / 0.25)
    yield from trial.cases()
    yield replace(trial, project=True).on("planted", trial.planted())
    yield worst_cell(effort, "diagonal", (8, 8, 8), 0.25)


@claim("Corollary 29", "For s hidden cells a face of a tensor, the rank does not grow with n.")
def tensor_sparse(effort: Effort) -> Iterator[Finding]:
    trial = Trial(effort, "sparse:t=1", _cube(effort), k=1, eps=1 / 3, most_rank=2**3 * (32 * 3) ** 2)
    yield from trial.cases()
    yield replace(trial, project=True).on("planted", trial.planted())
    yield worst_cell(effort, "sparse:t=2", (8, 8, 8), 0.5)


def _boolean(effort: Effort, mask: str, n: int, k: int, places: int) -> Iterator[Finding]:
    """2^N is at most 8 times the places that a guess may name. It bounds both the rank and the factor."""
    trial = Trial(effort, mask, (n, n), k, model="boolean", most_rank=8 * k * places)
    planted = trial.planted()
    for kind, data in (("planted", planted), ("no noise", instances.noiseless(planted.factors))):
        result = trial.run(data)
        factor = Link.at_most("promised factor", result.quantities.overlap, 8 * places, formula="c <= 2^N")
        yield trial.case(kind, result, factor)


@claim("Theorem 4", "With a cover by 2^N rectangles, Boolean rank k 2^N costs at most 2^N OPT + Delta.")
def boolean(effort: Effort) -> Iterator[Finding]:
    n = 64 * effort.size
    yield from _boolean(effort, "diagonal", n, 2, math.ceil(math.log2(n)))
    yield from _boolean(effort, "toeplitz:p=3", n, 3, 2)


@claim("Corollary 30", "For b hidden blocks, Boolean rank 8k log b costs at most 8 log b OPT + Delta.")
def boolean_blocks(effort: Effort) -> Iterator[Finding]:
    for count in (2, 8):
        n = 64 * effort.size
        yield from _boolean(effort, f"blocks:size={n // count}", n, 2, math.ceil(math.log2(count)))


@claim(
    "Corollary 31", "Where disjoint sets are hidden, Boolean rank 8k log n costs at most 8 log n OPT + Delta."
)
def boolean_disj(effort: Effort) -> Iterator[Finding]:
    n = 64 * effort.size
    for k in (1, 2):
        yield from _boolean(effort, "not-disj", n, k, math.ceil(math.log2(n)))


@claim("Theorem 33", "Binary fits on the rectangles cost at most OPT + eps mass.")
def binary(effort: Effort) -> Iterator[Finding]:
    for mask, zeros in (("diagonal", 1), ("sparse:t=2", 2)):
        shape = (64 * effort.size,) * 2
        yield from Trial(
            effort, mask, shape, eps=0.25, model="binary", most_rank=2 * 32 * zeros / 0.25
        ).cases()


@claim("Theorem 34", "Where OPT = 0, non-negative fits on the rectangles cost at most eps mass.")
def nonnegative(effort: Effort) -> Iterator[Finding]:
    for mask, zeros in (("diagonal", 1), ("sparse:t=2", 2)):
        shape = (64 * effort.size,) * 2
        trial = Trial(effort, mask, shape, eps=0.25, model="nonnegative", most_rank=2 * 32 * zeros / 0.25)
        exact = instances.noiseless(trial.planted().factors)
        for kind, data in (
            ("no noise", exact),
            ("no noise, mass where the first coin errs", trial.ambush(exact)),
        ):
            result = trial.run(data)
            q = result.quantities
            yield trial.case(kind, result, Link.at_most("OPT is 0", q.opt_upper, 0, q.mass, "cost(H) <= 0"))
