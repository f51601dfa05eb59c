"""How a tree made of Greater-Than grows, counted on the tree itself for inputs of up to 4,096 bits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from experiments.claims.claim import Case, Finding
from lowrank.checks.certificate import Certificate, Link
from protocols.library.greater import COMPARERS, Comparer
from protocols.library.greater.leaves import Leaves, count_reduction, first_length_below_n
from protocols.protocol import Protocol

CONSTANT = 12
"""A comparison of b-bit inputs may send this many times log2(b/eps) bits. The paper gives only O(...)."""
LENGTHS, ERRORS = (16, 256, 4096), (0.1, 0.001)
_IN_LENGTH, _IN_ERROR = 1.5, 2
"""Rises that should be equal may differ by these factors, since a walk takes whole steps.

A square of log b would make the first 5/3, and a product of log b and log(1/eps) would make the second 3.
"""

Reduction = Callable[[int, float, Comparer], Protocol]
"""Builds a protocol from the length of its inputs in bits, its error, and a way to compare."""


def growth(reduction: Reduction, comparisons: int, *, of_rank: bool) -> Iterator[Finding]:
    """The bits are O(log(b/eps)) for b-bit inputs, and so the tiles are poly(log n / eps) for n = 2^b."""

    @cache
    def count(length: int, eps: float, comparer: str = "gt") -> Leaves:
        return count_reduction(lambda compare: reduction(length, eps, compare), COMPARERS[comparer])

    def check(length: int, eps: float, constant: float, comparer: str = "gt") -> Certificate:
        leaves, allowed = count(length, eps, comparer), constant * math.log2(length / eps)
        ones, bound = math.log2(max(1, leaves.ones)), f"{constant:g} log2(b/eps)"
        bits = Link.at_most("bits", leaves.bits, allowed, formula=f"bits <= {bound}")
        rank = Link.at_most("1-leaves", ones, allowed, formula=f"log2(1-leaves) <= {bound}")
        protocol = reduction(length, eps, COMPARERS[comparer])
        has_more = leaves.ones > (protocol.one_leaves or 0)  # Both counts may be too large for a float.
        steps = (
            Link.at_most("declared bits", leaves.bits, protocol.bits or 0, formula="bits <= declared"),
            Link.at_most("declared leaves", has_more, 0, formula="[more] <= 0"),
            Link.at_most(
                "error", float(max(protocol.false_zero, protocol.false_one)), eps, eps, "declared <= eps"
            ),
            *_rises(lambda length, eps: count(length, eps, comparer)),
            bits if of_rank else rank,
        )
        vacuous = "the bound allows enough bits to send x" if allowed >= length else None
        return Certificate(steps, rank if of_rank else bits, vacuous_because=vacuous)

    def case(length: int, eps: float) -> Case:
        leaves, most = count(length, eps), CONSTANT * comparisons
        half = "The degree of the polynomial" if of_rank else "The constant"
        neighbours = {
            f"{half} can be halved, to {most // 2}.": check(length, eps, most // 2),
            "A binary search that never steps back grows as slowly.": check(length, eps, most, "gt-search"),
        }
        figures = {"bits": leaves.bits, "log2_one_leaves": math.log2(max(1, leaves.ones))}
        name = f"the whole tree, n = 2^{length}, eps = {eps:g}"
        return Case(name, check(length, eps, most), "the tree", figures=figures, neighbours=neighbours)

    *cases, last = (case(length, eps) for eps in reversed(ERRORS) for length in LENGTHS[1:])
    if of_rank:
        first = first_length_below_n(lambda length: count(length, ERRORS[0]).ones, LENGTHS[-1])
        yield Link.at_most("below n", first or math.inf, LENGTHS[-1], formula="the rank falls below n")
        remark = f"At k = 1 and eps = {ERRORS[0]}, the tree's rank is below n from n = 2^{first}."
        last = replace(last, figures={**last.figures, "below_n_from_bits": first}, remark=remark)
    yield from (*cases, last)


def _rises(count: Callable[[int, float], Leaves]) -> Iterator[Link]:
    """log(b/eps) is a sum: each factor of 16 in b adds the same, and so does a smaller eps at every b."""
    (short, middle, long), (loose, strict) = LENGTHS, ERRORS
    measures: dict[str, Callable[[int, float], float]] = {
        "bits": lambda length, eps: count(length, eps).bits,
        "log2(1-leaves)": lambda length, eps: math.log2(max(1, count(length, eps).ones)),
    }
    for name, of in measures.items():
        late, early = of(long, loose) - of(middle, loose), of(middle, loose) - of(short, loose)
        formula = f"the rise of {name} from b = {middle} to {long} <= {_IN_LENGTH} times that from {short}"
        yield Link.at_most("linear in log b", late, _IN_LENGTH * early, formula=formula)
        late, early = (of(length, strict) - of(length, loose) for length in (long, short))
        formula = f"the rise of {name} with 1/eps at b = {long} <= {_IN_ERROR} times that at {short}"
        yield Link.at_most("a sum, not a product", late, _IN_ERROR * early, formula=formula)
