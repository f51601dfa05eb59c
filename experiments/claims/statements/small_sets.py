"""A corollary that the paper does not have. It is the model for one of your own."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from experiments.claims.claim import Case, Effort, Finding, claim
from experiments.claims.measuring import one_sided_everywhere
from experiments.claims.trials import Trial
from lowrank.checks.certificate import Certificate, Link
from protocols.gallery.small_sets import small_set_disjointness
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from rectangles.distribution import Distribution
from rectangles.synthesis.resolver import as_mask


def _disjoint(protocol: Protocol) -> Mask:
    """The mask, worked out afresh from the protocol's inputs."""
    assert protocol.function is not None
    rows, columns = protocol.function.inputs
    return as_mask(np.array([[not x & y for y in columns] for x in rows]))


def _trial(effort: Effort, universe: int, s: int, eps: float, k: int, rectangles: float) -> Trial:
    protocol = small_set_disjointness(universe, s, eps)
    mask, label = _disjoint(protocol), f"disjoint sets of at most {s} out of {universe}"
    source = Distribution.of(protocol, mask.shape)
    return Trial(effort, mask, mask.shape, k, eps, source, rectangles=rectangles, label=label)


@claim("Our own", untested=["Sets of more than 2 elements."], ours=True)
def small_sets(effort: Effort) -> Iterator[Finding]:
    """Where sets of at most s elements meet, the rank does not grow with the universe.

    Let the rows and columns be the sets of at most s elements, and observe a cell if its sets are disjoint.
    Let r count the sets of 1 to s out of ceil(s^2/eps) buckets, which is 136 at s = 2 and eps = 1/4. Then
    the heuristic of rank kr has cost(L) <= OPT + 2 eps mass, however large the universe is.
    """
    s, eps, universe = 2, 0.25, 21 + 3 * effort.size
    buckets = math.ceil(s * s / eps)
    most = sum(math.comb(buckets, size) for size in range(1, s + 1))
    yield from _trial(effort, universe, s, eps, k=1, rectangles=most).cases()
    # Single elements have so few rectangles that there is room for a larger k.
    yield from _trial(effort, 2 * universe, 1, eps, k=3, rectangles=1 / eps).cases()

    for size, error in ((1, 0.25), (2, 0.5)):
        small = small_set_disjointness(12, size, error)
        yield one_sided_everywhere(effort, small, _disjoint(small), error, f"at most {size} out of 12")

    universe += 12
    sets = sum(math.comb(universe, size) for size in range(s + 1))
    source = Distribution.of(small_set_disjointness(universe, s, eps), (sets, sets))
    found = max(len(partition.ones) for _, partition in source.draws(3, effort.seed))

    def at_most(count: int) -> Certificate:
        return Certificate((), Link.at_most("few rectangles", found, count, formula="1-rectangles <= r"))

    neighbours = {"One rectangle for each of the s^2/eps buckets is enough.": at_most(buckets)}
    yield Case(f"a universe of {universe}, {sets:,} sets", at_most(most), "the count", neighbours=neighbours)
