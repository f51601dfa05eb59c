"""The protocols. Bits are counted on conversations and held against the theorems' own numbers."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from experiments.claims.claim import Effort, Finding, claim
from experiments.claims.compositions import with_colliding_hashes
from experiments.claims.growth import CONSTANT, growth
from experiments.claims.measuring import (
    HALF_THE_ERROR,
    Promise,
    Promises,
    at_every_place,
    on_every_cell,
    on_long_inputs,
)
from protocols import Protocol, equality, equality_mod
from protocols.library import nondeterministic
from protocols.library.greater import COMPARERS
from protocols.masks.mask import Mask
from rectangles.synthesis.resolver import as_mask

LONG_INPUTS = "The error on every pair of long inputs: only hard pairs are tried, on a sample of the coins."
LONG_PAIRS = "The answer on every pair of long inputs: only hard pairs are tried."


def _table(function: Callable[[Any, Any], Any], n: int) -> Mask:
    return as_mask(function(*np.indices((n, n))))


def _hashing(eps: float) -> tuple[Promise, Promises]:
    """One protocol meets both bounds of Theorem 12, so it is held to the smaller."""
    bits = min(math.log2(1 / eps), (1 - eps) * math.log2((1 - eps) ** 2 / eps)) + 5
    promise = Promise(bits, false_one=eps, one_way=True)
    return promise, {
        HALF_THE_ERROR: replace(promise, false_one=eps / 2),
        "The same protocol sends only log(1/delta) bits.": replace(promise, bits=math.log2(1 / eps)),
    }


def _one_bit_fewer(bits: int) -> tuple[Promise, Promises]:
    return Promise(bits), {"The same protocol sends one bit fewer.": Promise(bits - 1)}


@claim("Theorem 12", untested=[LONG_INPUTS])
def eq(effort: Effort) -> Iterator[Finding]:
    """Equality takes log(1/delta) + 5 bits, one way and one-sided, however long the inputs.

    With a public coin, Alice can send one message from which Bob tells whether x = y. He is always right if
    they are equal, and else wrong with probability at most delta. With his answer, they send at most
    log2(1/delta) + 5 bits, and at most (1 - delta) log2((1 - delta)^2 / delta) + 5.
    """
    n, eps = 29 + 3 * effort.size, 1 / (1 + effort.size)
    yield on_every_cell(effort, equality(n, eps), _table(operator.eq, n), *_hashing(eps))
    for bits, eps, coins in ((64, 0.1, 200), (1024 * effort.size, 0.01, 12)):
        yield on_long_inputs(effort, equality(2**bits, eps), operator.eq, bits, *_hashing(eps), count=coins)
    yield at_every_place(effort, equality(2**200, 0.01), operator.eq, 200, _hashing(0.01)[0])


@claim("Theorem 13", untested=[LONG_PAIRS])
def neq(effort: Effort) -> Iterator[Finding]:
    """A guess shows that two n-bit inputs differ in ceil(log n) + 2 bits.

    There is a nondeterministic protocol of ceil(log2 n) + 2 bits in which some guess leads to the answer 1
    if the n-bit inputs x and y differ, and none does if they are equal.
    """
    return _guessing(effort, operator.ne, nondeterministic.guess_difference)


@claim("Theorem 14", untested=[LONG_PAIRS])
def disj(effort: Effort) -> Iterator[Finding]:
    """A guess shows that two subsets of n elements meet in ceil(log n) + 2 bits.

    There is a nondeterministic protocol of ceil(log2 n) + 2 bits in which some guess leads to the answer 1
    if two subsets of n elements meet, and none does if they are disjoint.
    """
    return _guessing(effort, lambda x, y: x & y != 0, nondeterministic.guess_common_bit)


def _guessing(
    effort: Effort, truth: Callable[[Any, Any], Any], build: Callable[[int], Protocol]
) -> Iterator[Finding]:
    for n in (64, 100 * effort.size):
        promises = _one_bit_fewer(math.ceil(math.log2(math.log2(n))) + 2)
        yield on_every_cell(effort, build(n), _table(truth, n), *promises)
    bits = 70 * effort.size
    protocol, promises = build(2**bits), _one_bit_fewer(math.ceil(math.log2(bits)) + 2)
    yield on_long_inputs(effort, protocol, truth, bits, *promises)
    yield at_every_place(effort, protocol, truth, bits, promises[0])


@claim("Theorem 15", untested=[LONG_INPUTS, "Inputs of more than 4,096 bits."])
def gt(effort: Effort) -> Iterator[Finding]:
    """Greater-Than on b-bit inputs takes O(log(b/delta)) bits.

    With a public coin, two players can tell whether x > y, wrongly with probability at most delta, in
    O(log(b/delta)) bits. The paper gives no constant. Ours is 12 at every size, and the bits must also grow
    as a multiple of log b plus a multiple of log(1/delta).
    """
    yield from growth(lambda length, eps, compare: compare(2**length, eps), 1, of_rank=False)

    def talk(length: int, eps: float, count: int, *pairs: tuple[int, int]) -> Finding:
        promise = Promise(CONSTANT * math.log2(length / eps), eps, eps)
        beyond = {"The same protocol errs a third as often.": Promise(promise.bits, eps / 3, eps / 3)}
        protocol = COMPARERS["gt"](2**length, eps)
        return on_long_inputs(effort, protocol, operator.gt, length, promise, beyond, pairs, count)

    # Where the second bit decides, every test but the last can collide, and the walk has no step to spare.
    for length, eps, count in ((128, 0.375, 300), (256, 0.02, 200)):
        second = 1 << length - 2
        yield talk(length, eps, count, (second, second - 1), (second - 1, second))
    for eps in (0.375, 0.11):
        yield from with_colliding_hashes(COMPARERS["gt"](2**128, eps), 2**126, 2**126 - 1)
    yield talk(256, 0.1, 8)
    yield talk(1024, 0.001, 3)
    promise = Promise(CONSTANT * math.log2(40 / 0.01), 0.01, 0.01)
    yield at_every_place(effort, COMPARERS["gt"](2**40, 0.01), operator.gt, 40, promise)


@claim("Theorem 16", untested=["Moduli above 26."])
def eq_mod_p(effort: Effort) -> Iterator[Finding]:
    """Equality modulo p takes ceil(log p) + 1 bits, or log(1/delta) + 5 with a coin.

    Two players can tell whether x = y modulo p in ceil(log2 p) + 1 bits with no error. With a public coin
    they can do so within the bounds of Theorem 12, whatever p is.
    """
    # The hashed p is not a prime, since the hash would then take its own remainder modulo the same number.
    for p, eps in ((7, 0), (16, 0), (18 + 2 * effort.size, 0.25)):
        promises = _hashing(eps) if eps else _one_bit_fewer(math.ceil(math.log2(p)) + 1)
        mask = as_mask(np.subtract(*np.indices((128 * effort.size,) * 2)) % p == 0)
        case = on_every_cell(effort, equality_mod(p, eps), mask, *promises)
        part = "with a coin" if eps else "deterministic"
        yield replace(case, instance=f"p = {p}, {case.instance}", part=part)
