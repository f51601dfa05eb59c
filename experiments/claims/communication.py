"""The protocols. Bits are counted on conversations and held against the theorems' own numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from experiments.claims.claim import Effort, Finding, claim
from experiments.claims.measuring import Promise, on_every_cell, on_long_inputs
from protocols import Protocol, equality, equality_mod, greater_than, named_mask
from protocols.library.functions import FUNCTIONS
from protocols.library.nondeterministic import guess_common_bit, guess_difference
from rectangles.synthesis.recognition import as_mask

GT_CONSTANT = 16
"""Theorem 15 gives only O(log(n/delta)). This constant is ours, and one value must serve every size."""


def _hashing(eps: float) -> Promise:
    """One protocol meets both bounds of Theorem 12, so it is held to the smaller."""
    bits = min(math.log2(1 / eps), (1 - eps) * math.log2((1 - eps) ** 2 / eps)) + 5
    return Promise(bits, false_one=eps, one_way=True)


@claim("Theorem 12", "Equality takes log(1/delta) + 5 bits, one way and one-sided, however long the inputs.")
def eq(effort: Effort) -> Iterator[Finding]:
    n, eps = 29 + 3 * effort.size, 1 / (1 + effort.size)
    yield on_every_cell(effort, equality(n, eps), named_mask("eq", (n, n)), _hashing(eps))
    for bits, eps in ((64, 0.1), (1024 * effort.size, 0.01)):
        yield on_long_inputs(effort, equality(2**bits, eps), FUNCTIONS["eq"].value, bits, _hashing(eps))


@claim("Theorem 13", "A guess shows that two n-bit inputs differ in ceil(log n) + 2 bits.")
def neq(effort: Effort) -> Iterator[Finding]:
    return _guessing(effort, "neq", guess_difference)


@claim("Theorem 14", "A guess shows that two subsets of n elements meet in ceil(log n) + 2 bits.")
def disj(effort: Effort) -> Iterator[Finding]:
    return _guessing(effort, "not-disj", guess_common_bit)


def _guessing(effort: Effort, function: str, build: Callable[[int], Protocol]) -> Iterator[Finding]:
    for bits in (6, 6 + effort.size, 50 * effort.size):
        protocol, promise = build(2**bits), Promise(math.ceil(math.log2(bits)) + 2)
        if bits <= 10:
            yield on_every_cell(effort, protocol, named_mask(function, (2**bits,) * 2), promise)
        else:
            yield on_long_inputs(effort, protocol, FUNCTIONS[function].value, bits, promise)


@claim("Theorem 15", f"Greater-Than on n bits takes O(log(n/delta)) bits: here, {GT_CONSTANT} log(n/delta).")
def gt(effort: Effort) -> Iterator[Finding]:
    for bits, eps in ((16, 0.1), (256 * effort.size, 0.1), (1024 * effort.size, 0.001)):
        promise = Promise(GT_CONSTANT * math.log2(bits / eps), false_zero=eps, false_one=eps)
        yield on_long_inputs(effort, greater_than(2**bits, eps), FUNCTIONS["gt"].value, bits, promise)


@claim("Theorem 16", "Equality modulo p takes ceil(log p) + 1 bits, or log(1/delta) + 5 with a coin.")
def eq_mod_p(effort: Effort) -> Iterator[Finding]:
    index = np.arange(128 * effort.size)
    for p, eps in ((7, 0), (16, 0), (17 + 2 * effort.size, 0.25)):
        promise = _hashing(eps) if eps else Promise(math.ceil(math.log2(p)) + 1)
        mask = as_mask((index[:, None] - index) % p == 0)
        part = "with a coin" if eps else "deterministic"
        yield on_every_cell(effort, equality_mod(p, eps), mask, promise, f"p = {p}, ", part)
