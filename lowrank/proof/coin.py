"""The first link of the proof: a coin whose partition loses no more than the average allows."""

from __future__ import annotations

from dataclasses import dataclass, replace

from lowrank.data.factored import Factored
from lowrank.data.norms import Norm
from lowrank.data.problem import Problem
from lowrank.proof.theorem import leaked_mass, missed_mass
from protocols.limits import MAX_ENUMERATED_COINS
from rectangles.distribution import Distribution
from rectangles.partition import Partition

MOST_TRIES = 200
_LISTING_WORK = 2**33
"""The coins times the stored cells, up to which every coin can be tried."""


@dataclass(frozen=True, eq=False)
class Coin:
    """The partition of coin `number`, found after `tries` draws, and its missed plus leaked mass."""

    number: int
    partition: Partition
    tries: int
    loss: float
    good: bool


def can_list(distribution: Distribution, problem: Problem) -> bool:
    """Whether the coins are few enough to try them all on this data."""
    size = distribution.size
    return size <= MAX_ENUMERATED_COINS and size * (problem.stored.size + sum(problem.shape)) <= _LISTING_WORK


def find_good_coin(
    problem: Problem,
    distribution: Distribution,
    witness: Factored,
    norm: Norm,
    allowance: float,
    seed: int,
    most: int = MOST_TRIES,
) -> Coin:
    """The first of `most` coins that loses at most `allowance`. If none does, the best that was seen."""
    best = None
    for tries, (number, partition) in enumerate(distribution.draws(most, seed), start=1):
        loss = missed_mass(problem, partition, norm) + leaked_mass(problem, partition, witness, norm)
        if best is None or loss < best.loss:
            best = Coin(number, partition, tries, loss, good=loss <= allowance * (1 + 1e-12))
        if best.good:
            break
    assert best is not None
    return replace(best, tries=tries)
