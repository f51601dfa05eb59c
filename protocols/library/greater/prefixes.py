"""The two moves of a search for the first bit at which x and y differ. Bits count from the top."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from protocols.hashing import Hash
from protocols.library.greater.leaves import SendHash
from protocols.tree import ALICE, BOB, Node, Output, Send


def compare_prefixes(h: Hash, length: int, bits: int, then: Callable[[int], Node], state: Hashable) -> Node:
    """Test the first `length` bits for equality. "Different" is always right; "same" may be a collision.

    `state` holds all that the shape of the rest of the search depends on, for `count_leaves`.
    """
    shift = bits - length

    def answer(bucket: int) -> Node:
        return Send(
            BOB, lambda y: h(y >> shift) == bucket, 2, then, f"do my first {length} bits hash the same?"
        )

    says = f"the hash of my first {length} bits"
    return SendHash(ALICE, lambda x: h(x >> shift), h.buckets, answer, says, state=state)


def compare_bit(agreed: int, bits: int) -> Node:
    """Decide by the bit that follows the first `agreed`."""
    shift = bits - 1 - agreed

    def answer(bit: int) -> Node:
        return Send(BOB, lambda y: bit > ((y >> shift) & 1), 2, Output, "is your bit greater than mine?")

    return Send(ALICE, lambda x: (x >> shift) & 1, 2, answer, f"my bit after the first {agreed}")
