"""Greater-Than by noisy binary search, the protocol of Theorem 15: O(log(bits / eps)) bits."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

from protocols.coins import Coins
from protocols.hashing import Hash, as_fraction, collision, hashes
from protocols.library.greater.prefixes import compare_bit, compare_prefixes
from protocols.protocol import Protocol
from protocols.support.arguments import check_count, check_eps
from protocols.tree import Node, bits_for

_BUCKETS = 16  # It need not grow as eps falls, since the walk repairs its own mistakes.


def greater_than(n: int, eps: float) -> Protocol:
    """Build the protocol of Theorem 15, which asks whether x > y in O(log(log(n) / eps)) bits.

    The players walk the binary search for their longest common prefix, and step back after a mistake.
    Each step first re-tests the prefix that is believed to agree. If that is refuted the walk goes back
    up; otherwise it halves the interval, or stays put at a leaf. Only a collision can lead away from the
    right leaf, and a step has one chance of a collision that matters.

    Parameters
    ----------
    n : int
        The inputs are whole numbers from 0 to n - 1.
    eps : float
        The most probability of a wrong answer on any pair of inputs, strictly between 0 and 1.

    Returns
    -------
    Protocol
        A protocol with public coins that may err on either side.

    Raises
    ------
    InputError
        If n is not a positive whole number, if the inputs are too long, or if eps is out of range.

    Examples
    --------
    >>> greater_than(2**4096, eps=0.05).bits
    182
    """
    return noisy_search(check_count("the number of inputs", n), check_eps(eps))


def noisy_search(n: int, eps: float) -> Protocol:
    """`greater_than` as a part of another protocol, whose share of eps may be below the user's limit."""
    bits = max(1, bits_for(n))
    buckets = min(_BUCKETS, 2**bits)
    steps, error = _steps_needed(bits_for(bits), collision(2**bits, buckets), as_fraction(eps))

    def walk(unused: Sequence[Hash], trail: tuple[tuple[int, int], ...] = ((0, bits),)) -> Node:
        low, high = trail[-1]
        if not unused:
            return compare_bit(low, bits)
        middle, later = (low + high) // 2, unused[2:]
        # The shape of the rest depends on each interval's width, and on whether its prefix is empty.
        state = len(unused), *((end - start, start == 0) for start, end in trail)

        def go_on(confirmed: int) -> Node:
            if not confirmed:
                return walk(later, trail[:-1])
            if high - low == 1:
                return walk(later, trail)
            halves = (low, middle), (middle, high)
            return compare_prefixes(
                unused[1], middle, bits, lambda same: walk(later, (*trail, halves[same])), ("halve", state)
            )

        return compare_prefixes(unused[0], low, bits, go_on, ("confirm", state)) if low else go_on(True)

    return Protocol(
        walk,
        Coins.product(*[hashes(2**bits, buckets)] * (2 * steps)),
        name="gt",
        side=n,
        false_zero=error,
        false_one=error,
        bits=2 * steps * (bits_for(buckets) + 1) + 2,
        one_leaves=(2 * buckets) ** (2 * steps),
        vectorized=True,
    )


def _steps_needed(depth: int, slip: Fraction, eps: Fraction) -> tuple[int, Fraction]:
    """The fewest steps that end at the right leaf but for probability eps, and that probability.

    The walk starts `depth` from the leaf and never leaves it. A good step comes one nearer, and a slip
    goes at most one further, so the walk arrives unless more than (steps - depth) / 2 steps slip.
    """
    for steps in itertools.count(depth):
        enough = range((steps - depth) // 2 + 1)
        error = 1 - sum(math.comb(steps, bad) * slip**bad * (1 - slip) ** (steps - bad) for bad in enough)
        if error <= eps:
            break
    return steps, Fraction(error)
