"""Gaussian elimination without rounding. A rank modulo a prime is never above the real rank."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from protocols.support.arrays import Bools, Ints

PRIME = 2**31 - 1
"""Products of two residues fit in an int64."""


def parity_rank(rows: Iterable[int]) -> int:
    """The rank modulo 2 of rows given as sets.

    >>> parity_rank([0b011, 0b110, 0b101])
    2
    """
    return max(parity_ranks(rows), default=0)


def parity_ranks(rows: Iterable[int]) -> Iterator[int]:
    """The rank modulo 2 after each row."""
    basis: dict[int, int] = {}
    for row in rows:
        while row and (pivot := basis.get(row.bit_length())):
            row ^= pivot
        if row:
            basis[row.bit_length()] = row
        yield len(basis)


def eliminate(work: Ints, width: int, prime: int = PRIME) -> Iterator[int]:
    """Bring the first `width` columns to echelon form in place, and yield each pivot's column."""
    rank = 0
    for column in range(width):
        live = rank + work[rank:, column].nonzero()[0]
        if not len(live):
            continue
        pivot = work[live[0], column:] * pow(work.item(live[0], column), -1, prime) % prime
        work[live[0]] = work[rank]
        work[rank, column:] = pivot
        if len(others := live[1:]):
            work[others, column:] = (work[others, column:] - work[others, column, None] * pivot) % prime
        yield column
        rank += 1
        if rank == len(work):
            return


def modular_rank(cells: Bools) -> int:
    """The rank modulo `PRIME`.

    >>> modular_rank(~np.eye(3, dtype=bool))
    3
    """
    return sum(1 for _ in eliminate(cells.astype(np.int64), cells.shape[1]))


def primes() -> Iterator[int]:
    """The primes from `PRIME` downwards."""
    yield PRIME
    divisors = np.arange(3, math.isqrt(PRIME) + 1, 2)
    yield from (odd for odd in range(PRIME - 2, PRIME // 2, -2) if (odd % divisors).all())
