"""Alice sends her whole input, and Bob answers. No deterministic protocol does better on these functions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from protocols.protocol import Protocol
from protocols.support.arguments import check_count
from protocols.tree import ALICE, BOB, Node, Output, Send, bits_for


def send_and_answer(name: str, n: int, function: Callable[[Any, Any], Any], question: str) -> Protocol:
    """Compute `function(x, y)` for x below n, with no error."""
    check_count("the number of inputs", n)

    def answer(x: int) -> Node:
        return Send(BOB, lambda y: function(x, y), size=2, then=Output, says=question)

    tree = Send(ALICE, lambda x: x, size=n, then=answer, says="my value")
    return Protocol(lambda _: tree, name=name, bits=bits_for(n) + 1, one_leaves=n, side=n, vectorized=True)


def disjoint(x: Any, y: Any) -> Any:
    """DISJ: x and y have no 1-bit in common."""
    return (x & y) == 0


def intersect(x: Any, y: Any) -> Any:
    """not-DISJ: x and y have a 1-bit in common."""
    return (x & y) != 0


def odd_overlap(x: Any, y: Any) -> Any:
    """IP, the inner product modulo 2: x and y have an odd number of 1-bits in common."""
    common = x & y
    return (common.bit_count() if isinstance(common, int) else np.bitwise_count(common)) % 2 == 1


def disjointness(n: int) -> Protocol:
    """Decide whether the sets whose bits are x and y are disjoint. Alice sends x, and Bob answers.

    Parameters
    ----------
    n : int
        The inputs are 0..n-1.

    Returns
    -------
    Protocol
        It sends log n + 1 bits, and never errs.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Examples
    --------
    >>> from protocols import run
    >>> run(disjointness(8), (0b101, 0b010)).output
    1
    """
    return send_and_answer("disj", n, disjoint, "are our sets disjoint?")


def intersection(n: int) -> Protocol:
    """Do the sets whose bits are x and y meet?"""
    return send_and_answer("not-disj-deterministic", n, intersect, "do our sets meet?")


def inner_product(n: int) -> Protocol:
    """Decide whether x and y have an odd number of 1-bits in common. Alice sends x, and Bob answers.

    Parameters
    ----------
    n : int
        The inputs are 0..n-1.

    Returns
    -------
    Protocol
        It sends log n + 1 bits, and never errs.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Examples
    --------
    >>> from protocols import run
    >>> run(inner_product(8), (0b101, 0b111)).output
    0
    """
    return send_and_answer("ip", n, odd_overlap, "is the inner product odd?")
