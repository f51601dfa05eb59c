"""What each measure says about the bits of a protocol."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from protocols.tree import bits_for


class Implied(NamedTuple):
    """The measure of this name, which counts bits, is at least so many."""

    measure: str
    bits: int


def implied_bits(name: str, lower: int | Fraction, upper: int | Fraction, eps: Fraction) -> Implied | None:
    """The bits that a measure's bracket proves. None for a measure that counts bits itself.

    A protocol of B bits has at most 2^B leaves, and if B > 0, at most half of them need be labelled 1.

    >>> implied_bits("real_rank", 8, 8, Fraction(1, 10))
    Implied(measure='deterministic', bits=4)
    """
    if name in ("real_rank", "fooling_set", "boolean_rank", "binary_rank"):
        return Implied("deterministic", bits_for(int(lower)) + 1 if lower > 1 else 0)
    if name == "partition_number":
        return Implied("deterministic", bits_for(int(lower)))
    if name == "discrepancy":
        # The right cells outweigh the wrong by 1 - 2 eps, and each leaf adds at most the discrepancy.
        return Implied("randomized", bits_for(max(1, math.ceil((1 - 2 * eps) / upper))))
    if name in ("partition_bound", "public_coin_partition_bound"):
        return Implied("randomized", bits_for(math.ceil(lower)))
    return None
