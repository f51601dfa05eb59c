"""Hold a protocol that is made of parts to its declared error, when each part errs as often as it may.

Real parts err less often than they declare, and their coins are too many to list. So a sample cannot tell a
right sum of their errors from one that leaves a part out. Here each part is replaced by one that either errs
or does not, and the error of the whole is then added up exactly.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from experiments.claims.measuring import declared_errors
from lowrank.checks.certificate import Link
from protocols.coins import Coins
from protocols.combinators import graft
from protocols.conversation import run
from protocols.hashing import as_fraction
from protocols.library.greater import COMPARERS, Comparer
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.tree import Node, Output
from rectangles.profile import error_profile

_MOST_COLLISIONS = 3
"""Runs with more collisions are too rare to matter. Leaving them out can only lower the error found."""


def with_unreliable_comparisons(reduction: Callable[[Comparer], Protocol], mask: Mask) -> Iterator[Link]:
    """A reduction to Greater-Than, in every cell. Its comparisons give false 0s, or false 1s, or both."""
    for wrong_answers in ((0,), (1,), (0, 1)):
        protocol = reduction(partial(_unreliable, wrong_answers))
        profile = error_profile(protocol, mask)
        errors = [profile.false_zero.interval[0], profile.false_one.interval[0]]
        how = " and ".join(f"false {answer}s" for answer in wrong_answers)
        for link in declared_errors(protocol, errors):
            yield replace(link, formula=f"{link.formula}, if the comparisons give {how}")


def _unreliable(wrong_answers: tuple[int, ...], n: int, eps: float) -> Protocol:
    """A comparison that, with probability eps, turns its answer over if that gives one of `wrong_answers`."""
    exact, chance = COMPARERS["gt-deterministic"](n, eps), as_fraction(eps)

    def tree(slips: bool) -> Node:
        def answer(right: int) -> Node:
            return Output(1 - right if slips and 1 - right in wrong_answers else right)

        return graft(exact.tree(exact.coins[0]), answer)

    return replace(
        exact,
        tree=tree,
        coins=Coins.of([False, True], [1 - chance, chance]),
        false_zero=chance if 0 in wrong_answers else 0,
        false_one=chance if 1 in wrong_answers else 0,
        one_leaves=2 ** (exact.bits or 0),
    )


def with_colliding_hashes(comparison: Protocol, larger: int, smaller: int) -> Iterator[Link]:
    """A comparison whose coin is a hash for each test, on two inputs in both orders."""
    errors = [_chance_of(0, comparison, (larger, smaller)), _chance_of(1, comparison, (smaller, larger))]
    for link in declared_errors(comparison, errors):
        yield replace(link, formula=f"{link.formula}, if each hash collides as often as it may")


@dataclass
class _RiggedHash:
    """It sends all inputs to one bucket if it `collides`, and otherwise each to a bucket of its own."""

    buckets: int
    collides: bool
    seen: dict[int, int] = field(default_factory=dict)

    def __call__(self, value: int) -> int:
        bucket = self.seen.setdefault(int(value), len(self.seen))
        return 0 if self.collides else bucket


def _chance_of(
    output: int, protocol: Protocol, inputs: tuple[int, int], colliding: tuple[int, ...] = ()
) -> float:
    """The probability that the protocol gives this output, and that its first collisions are `colliding`."""
    real_hashes = protocol.coins[0] or ()
    rigged = tuple(_RiggedHash(real.buckets, place in colliding) for place, real in enumerate(real_hashes))
    talk = run(replace(protocol, coins=Coins.of([rigged])), inputs)
    # A hash matters only if it was asked about two different values.
    risks = {place: Fraction(1, one.buckets) for place, one in enumerate(rigged) if len(one.seen) > 1}
    chance = 0.0
    if talk.output == output:
        chance = float(math.prod(risk if place in colliding else 1 - risk for place, risk in risks.items()))
    if len(colliding) < _MOST_COLLISIONS:
        later = (place for place in risks if place > max(colliding, default=-1))
        chance += sum(_chance_of(output, protocol, inputs, (*colliding, place)) for place in later)
    return chance
