"""The inputs that the gallery's players hold. Too many are refused before they are listed."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from typing import TypeVar

from protocols.limits import MAX_TABLE_CELLS
from protocols.support.arguments import check_count
from protocols.support.errors import InputError

Input = TypeVar("Input")

_MOST = math.isqrt(MAX_TABLE_CELLS)


def listed(inputs: Iterable[Input]) -> list[Input]:
    """One player's inputs, if a square table of them is within the limit."""
    found = list(itertools.islice(inputs, _MOST + 1))
    if len(found) > _MOST:
        raise InputError(f"a player would have more than the limit of {_MOST:,} inputs; take a smaller n")
    return found


def check_size(name: str, value: int, least: int = 1) -> int:
    """A parameter of a protocol in the gallery."""
    if check_count(name, value, least) > _MOST:
        raise InputError(f"{name} = {value:,} is above the gallery's limit of {_MOST:,}")
    return int(value)


def bit_strings(n: int) -> list[str]:
    """All strings of n bits.

    >>> bit_strings(2)
    ['00', '01', '10', '11']
    """
    return listed(map("".join, itertools.product("01", repeat=check_size("n", n))))


def subsets(n: int, sizes: range) -> list[frozenset[int]]:
    """The subsets of 1..n that have one of these sizes, the smallest first."""
    return listed(frozenset(s) for size in sizes for s in itertools.combinations(range(1, n + 1), size))
