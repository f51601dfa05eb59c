"""Greater-Than by binary search with hashed prefixes: O(log bits * log(log bits / eps)) bits."""

from __future__ import annotations

from collections.abc import Sequence

from protocols.coins import Coins
from protocols.hashing import Hash, buckets_for, collision, hashes
from protocols.library.greater.prefixes import compare_bit, compare_prefixes
from protocols.protocol import Protocol
from protocols.tree import Node, bits_for


def binary_search(n: int, eps: float) -> Protocol:
    """Find the longest common prefix by halving. Every test must be right, so each gets a share of eps."""
    bits = max(1, bits_for(n))
    tests = bits_for(bits)
    buckets = buckets_for(2**bits, eps, tests)

    def search(unused: Sequence[Hash], low: int = 0, high: int = bits) -> Node:
        """The first `low` bits agree, and the deciding bit is among the first `high`."""
        if high - low == 1:
            return compare_bit(low, bits)
        middle = (low + high) // 2
        return compare_prefixes(
            unused[0],
            middle,
            bits,
            then=lambda same: search(unused[1:], middle, high) if same else search(unused[1:], low, middle),
            state=high - low,
        )

    error = tests * collision(2**bits, buckets)
    sent = tests * (bits_for(buckets) + 1) + 2
    return Protocol(
        search,
        Coins.product(*[hashes(2**bits, buckets)] * tests),
        name="gt-search",
        side=n,
        false_zero=error,
        false_one=error,
        bits=sent,
        one_leaves=(2 * buckets) ** tests,
        vectorized=True,
    )
