"""Greater-Than with one hashed test: more bits than a search, but only about 2 sqrt(n/eps) tiles."""

from __future__ import annotations

import math

from protocols.hashing import Hash, buckets_for, collision, hashes
from protocols.protocol import Protocol
from protocols.tree import ALICE, BOB, Message, Node, Output, Send, bits_for


def one_round(n: int, eps: float) -> Protocol:
    """Cut the inputs into a high and a low digit, and hash the high one.

    If the hashes agree the low digits decide, and otherwise the high ones do.
    """
    base = max(1, math.isqrt(n // buckets_for(n, eps)))
    highs = -(-n // base)
    buckets = buckets_for(highs, eps)

    def compare(digit: Message, size: int, which: str) -> Node:
        def answer(hers: int) -> Node:
            return Send(BOB, lambda y: hers > digit(y), 2, Output, f"is your {which} digit greater?")

        return Send(ALICE, digit, size, answer, f"my {which} digit")

    def decide(same: int) -> Node:
        if same:
            return compare(lambda x: x % base, base, "low")
        return compare(lambda x: x // base, highs, "high")

    def tree(h: Hash) -> Node:
        def answer(bucket: int) -> Node:
            return Send(BOB, lambda y: h(y // base) == bucket, 2, decide, "does my high digit hash the same?")

        return Send(ALICE, lambda x: h(x // base), buckets, answer, "the hash of my high digit")

    return Protocol(
        tree,
        hashes(highs, buckets),
        name="gt-one-round",
        side=n,
        false_zero=collision(highs, buckets),
        false_one=collision(highs, buckets),
        bits=bits_for(buckets) + 1 + bits_for(max(base, highs)) + 1,
        one_leaves=buckets * base + highs,
        vectorized=True,
    )
