"""Protocols that guess a proof (Theorems 13 and 14). Their tiles cover the mask, and may overlap."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from protocols.combinators import map_inputs
from protocols.protocol import Protocol
from protocols.tree import ALICE, BOB, Guess, Node, Output, Send, bits_for


def guess_difference(n: int) -> Protocol:
    """NEQ: Alice guesses a place and sends her bit there, and Bob says whether his differs."""

    def check(place: int) -> Node:
        def answer(bit: int) -> Node:
            return Send(BOB, lambda y: _bit(y, place) != bit, 2, Output, f"is my bit {place} different?")

        return Send(ALICE, lambda x: _bit(x, place), 2, answer, f"my bit {place}")

    places = max(1, bits_for(n))
    return _guessing("neq-guess", places, check, one_leaves=2 * places)


def guess_common_bit(n: int) -> Protocol:
    """not-DISJ: Alice guesses a place, and both say whether they have a 1 there."""
    return _guess_bits("not-disj", max(1, bits_for(n)), bobs=1)


def guess_in_antichain(n: int) -> Protocol:
    """NEQ with the fewest rectangles possible: the least r with C(r, r // 2) >= n.

    Each input stands for its own subset of half of r elements. None of these contains another, so the
    inputs differ exactly when Alice can guess an element that she has and Bob lacks.

    >>> [guess_in_antichain(n).one_leaves for n in (2, 6, 7, 1024)]
    [2, 4, 5, 13]
    """
    r = next(r for r in itertools.count(max(1, bits_for(n))) if math.comb(r, r // 2) >= n)

    @lru_cache(maxsize=2**16)
    def subset(number: int) -> int:
        """The subset with this number in the combinatorial number system. Its bits are the members."""
        members, wanted, below = 0, r // 2, math.comb(r - 1, r // 2)
        for element in range(r - 1, -1, -1):  # below is C(element, wanted)
            if wanted and number >= below:
                members, number = members | 1 << element, number - below
                below, wanted = below * wanted // max(1, element), wanted - 1
            else:
                below = below * (element - wanted) // max(1, element)
        return members

    return replace(map_inputs(_guess_bits("neq-antichain", r, bobs=0), subset, subset), paper_leaves=None)


def _guess_bits(name: str, places: int, bobs: int) -> Protocol:
    """Is there a place at which Alice has a 1, and Bob has the bit `bobs`?"""

    def check(place: int) -> Node:
        bob = Send(BOB, lambda y: _bit(y, place) == bobs, 2, Output, f"is my bit {place} a {bobs}?")
        return Send(
            ALICE, lambda x: _bit(x, place), 2, lambda has: bob if has else Output(0), f"my bit {place}"
        )

    return _guessing(name, places, check, one_leaves=places)


def _bit(number: Any, place: int) -> Any:
    return (number >> place) & 1


def _guessing(name: str, places: int, check: Callable[[int], Node], one_leaves: int) -> Protocol:
    return Protocol(
        lambda _: Guess(places, check, says="a place to look at"),
        name=name,
        bits=bits_for(places) + 2,
        one_leaves=one_leaves,
        paper_leaves=8 * places,
        vectorized=True,
        nondeterministic=True,
    )
