"""A universal family of hash functions (Carter and Wegman), as a coin space."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from numbers import Real
from typing import Any

import numpy as np

from protocols.coins import Coins, meant_fraction
from protocols.limits import MAX_BITS
from protocols.protocol import Probability
from protocols.support.arguments import check_count, check_eps
from protocols.support.errors import InputError

_MERSENNE_EXPONENTS = (31, 61, 127, 521, 1279, 2281, 4253, 9689, 19937)


@dataclass(frozen=True)
class Hash:
    """x -> ((a x + b) mod prime) mod buckets, on an int of any length or on an index array."""

    a: int
    b: int
    prime: int
    buckets: int

    def __call__(self, x: Any) -> Any:
        if not isinstance(x, np.ndarray):
            return (self.a * int(x) + self.b) % self.prime % self.buckets
        if self.prime <= 2**14 + 32 * x.size:  # a tree asks for the same hashes at many nodes
            try:
                return self._table[x]
            except IndexError:  # an input beyond the prime
                return self._table[x % self.prime]
        residues = x.astype(np.int64 if self.prime < 2**31 else object) % self.prime
        return ((self.a * residues + self.b) % self.prime % self.buckets).astype(np.int64)

    @cached_property
    def _table(self) -> Any:
        return (self.a * np.arange(self.prime) + self.b) % self.prime % self.buckets


def hashes(universe: int, buckets: int) -> Coins:
    """Make a universal family of hash functions, as a space of coins.

    Two different inputs collide under at most the share 1/buckets of them. If there are buckets enough, the
    one coin is the identity, and nothing collides.

    Parameters
    ----------
    universe : int
        The inputs are 0..universe-1.
    buckets : int
        The values are 0..buckets-1.

    Returns
    -------
    Coins
        Each coin is a function of a whole number or of an array of them, and has the attribute ``buckets``.

    Raises
    ------
    InputError
        If a parameter is no positive whole number, or the inputs have too many bits.

    Examples
    --------
    >>> hashes(64, 4).size, hashes(3, 4).size
    (4422, 1)
    """
    check_count("the number of inputs", universe)
    check_count("the number of buckets", buckets)
    universe, buckets = int(universe), int(buckets)
    if universe <= buckets:
        return Coins.of([Hash(1, 0, universe, universe)])
    prime = _prime_from(universe)
    return Coins(prime * (prime - 1), lambda index: Hash(1 + index // prime, index % prime, prime, buckets))


def buckets_for(universe: int, eps: float, tests: int = 1) -> int:
    """The fewest buckets with which `tests` comparisons err with probability eps in all, which may be 0."""
    check_count("the number of inputs", universe)
    if isinstance(eps, Real) and eps == 0:
        return int(universe)
    return max(1, min(int(universe), math.ceil(tests / as_fraction(eps))))


def collision(universe: int, buckets: int) -> Fraction:
    """The most probability with which two different inputs share a bucket."""
    return Fraction(1, buckets) if buckets < universe else Fraction(0)


def as_fraction(eps: Probability) -> Fraction:
    """An error probability, checked, as the fraction that was meant."""
    if not isinstance(eps, Real) or not 0 < float(eps) < 1:
        check_eps(eps)  # type: ignore[arg-type]
    return meant_fraction(eps)


@cache
def _prime_from(least: int) -> int:
    if least <= 2**30:
        return next(n for n in range(least, 2 * least) if all(n % d for d in range(2, math.isqrt(n) + 1)))
    if least > 1 << MAX_BITS:
        raise InputError(f"inputs of {least.bit_length():,} bits are above the limit of {MAX_BITS:,}")
    # Searching for a prime of thousands of bits takes minutes; these are known.
    return next((1 << e) - 1 for e in _MERSENNE_EXPONENTS if (1 << e) - 1 >= least)
