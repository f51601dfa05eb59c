"""The real rank, exactly."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from protocols.support.arrays import Bools, Ints
from rectangles.measures.search import BracketSearch, Known, Steps
from rectangles.tables.bitsets import row_sets
from rectangles.tables.cheap import MODULAR_SIDE, PARITY_SIDE, rank_floor
from rectangles.tables.elimination import PRIME, eliminate, parity_ranks, primes

_SIZE_LIMIT = 2**33  # in multiplications
_PARITY_CELLS = 2**26


class RealRank(BracketSearch):
    """The largest rank modulo several primes.

    If it is r for all of them, their product divides every minor of side r + 1. Once that product is above
    Hadamard's bound on such a minor, those minors are all zero, and the real rank is r. Small relations
    between the rows, which most masks with structure have, prove the same with one prime.
    """

    def __init__(self, cells: Bools) -> None:
        self.cells = cells
        upper = min(int(cells.any(axis=axis).sum()) for axis in (0, 1))
        self.known = Known(min(1, upper), upper)

    def work(self) -> Steps:
        for rank in _quick_floors(self.cells):
            self.at_least(rank)
            yield
        yield from self._by_kernel()
        ones = sorted(self.cells.sum(axis=1).tolist(), reverse=True)
        product = 1
        for prime in primes():
            side = int(self.known.lower) + 1
            squared_minor = min(math.prod(ones[:side]), (side + 1) ** (side + 1) // 4**side)
            if product**2 > squared_minor:
                self.at_most(self.known.lower)
                return
            if (
                self.cells.size * side * (1 + squared_minor.bit_length() // 62) > _SIZE_LIMIT
            ):  # for all the primes
                return
            for rank in _ranks_so_far(self.cells.astype(np.int64), self.cells.shape[1], prime):
                self.at_least(rank)
                yield
            product *= prime

    def _by_kernel(self) -> Steps:
        """A relation between the rows modulo the prime is a true one if its coefficients are small."""
        cells = self.cells if len(self.cells) <= len(self.cells.T) else self.cells.T
        if cells.size * int(self.known.lower) > _SIZE_LIMIT // 4:
            return
        work, rank = np.hstack([cells, np.eye(len(cells), dtype=np.int64)]), 0
        for rank in _ranks_so_far(work, cells.shape[1], PRIME):
            self.at_least(rank)
            yield
        self.at_most(len(cells) - sum(map(_has_small_multiple, work[rank:, cells.shape[1] :])))
        yield


def _has_small_multiple(residues: Ints) -> bool:
    """Whether clearing a few denominators leaves numbers too small for any sum of them to reach the prime."""
    for _ in range(4):
        sizes = np.minimum(residues, PRIME - residues)
        if sizes.sum() < PRIME:
            return True
        denominator = Fraction(int(sizes.max()), PRIME).limit_denominator(2**15).denominator
        residues = residues * denominator % PRIME
    return False


def rank_floors(cells: Bools) -> Iterator[int]:
    """Lower bounds on the real rank, one a step. The best is the rank, but for size or very bad luck."""
    best = 0
    for rank in _quick_floors(cells):
        yield (best := max(best, rank))
    if best < min(cells.shape) and max(cells.shape) > MODULAR_SIDE and cells.size * best <= _SIZE_LIMIT // 4:
        yield from (max(best, rank) for rank in _ranks_so_far(cells.astype(np.int64), cells.shape[1], PRIME))


def _quick_floors(cells: Bools) -> Iterator[int]:
    yield rank_floor(cells)
    if cells.size <= _PARITY_CELLS and max(cells.shape) > PARITY_SIDE:
        rows = row_sets(cells if len(cells) <= len(cells.T) else cells.T)
        ranks = enumerate(parity_ranks(rows), 1)
        yield from (rank for seen, rank in ranks if seen % 256 == 0 or seen == len(rows))


def _ranks_so_far(work: Ints, width: int, prime: int) -> Iterator[int]:
    rank = 0
    for rank, _ in enumerate(eliminate(work, width, prime), 1):
        if rank % max(1, 2**23 // work.size) == 0:
            yield rank
    yield rank
