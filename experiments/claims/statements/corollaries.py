"""The masks of the paper's Table 1. Each rank is held to the count that our protocol for it promises."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from experiments.claims.claim import Effort, Finding, claim
from experiments.claims.compositions import with_unreliable_comparisons
from experiments.claims.growth import Reduction, growth
from experiments.claims.measuring import as_declared, sampled_everywhere, worst_cell
from experiments.claims.statements.theorems import RUNNING_TIME
from experiments.claims.tight import tight_cases
from experiments.claims.trials import Trial
from lowrank.checks.certificate import Link
from protocols.library.greater import COMPARERS, distance
from protocols.library.greater.leaves import count_reduction
from protocols.tree import bits_for

UNTESTED = [RUNNING_TIME, "Norms other than Frobenius's, which any-norm checks for the hidden diagonal."]
BEYOND_MEMORY = [
    *UNTESTED,
    "The bound on data at the rank poly(log n / eps), which is below n only far beyond any memory. "
    "That rank is counted on the tree, and other protocols carry the bound.",
]


def _square(effort: Effort) -> tuple[int, int]:
    return (128 * effort.size,) * 2


@claim("Corollary 18", untested=UNTESTED)
def diagonal(effort: Effort) -> Iterator[Finding]:
    """For a hidden diagonal, rank O(k/eps) is enough, and the error falls no faster than 1/k'.

    If only the diagonal is hidden, the heuristic of rank k' = k ceil(1/eps) has cost(L) <= OPT + 2 eps mass.
    We add that this is tight up to a constant: on a block of ones the cost is about mass / (8k').
    """
    yield from Trial(effort, "diagonal", _square(effort), rectangles=10).cases()
    yield worst_cell(effort, "diagonal", (16, 16), 0.25)
    yield from tight_cases(effort)


@claim("Corollary 19", untested=UNTESTED)
def blocks(effort: Effort) -> Iterator[Finding]:
    """For hidden diagonal blocks of any sizes, rank O(k/eps) is enough.

    Split the indices into any blocks, and hide each cell whose row and column share one. Then the heuristic
    of rank k' = k ceil(1/eps) has cost(L) <= OPT + 2 eps mass.
    """
    yield from Trial(effort, "blocks:size=8", _square(effort), rectangles=10).cases()
    sizes = range(1, 8 * effort.size + 6)
    uneven = f"blocks:sizes={'+'.join(map(str, sizes))}"
    trial = Trial(effort, uneven, (sum(sizes),) * 2, eps=0.25, rectangles=4)
    yield from replace(trial, label=f"blocks of 1 to {sizes[-1]}").cases()
    yield worst_cell(effort, "blocks:size=3", (32, 32), 0.25)


@claim("Corollary 20", untested=UNTESTED)
def sparse(effort: Effort) -> Iterator[Finding]:
    """For t hidden cells a row, rank O(kt/eps) is enough.

    If each row has at most t hidden cells, the heuristic of rank k' = k ceil(t/eps) has
    cost(L) <= OPT + 2 eps mass.
    """
    yield from Trial(effort, "sparse:t=3", _square(effort), rectangles=30).cases()
    yield worst_cell(effort, "sparse:t=2", (16, 16), 0.4)


@claim("Corollary 21", untested=[*UNTESTED, "Blocks of unequal sizes."])
def block_sparse(effort: Effort) -> Iterator[Finding]:
    """For t hidden blocks a row of blocks, rank O(kt/eps) is enough.

    Split the rows and the columns into blocks, and hide at most t blocks in each row of blocks. Then the
    heuristic of rank k' = k ceil(t/eps) has cost(L) <= OPT + 2 eps mass.
    """
    yield from Trial(effort, "block-sparse:t=2,size=4", _square(effort), rectangles=20).cases()
    yield worst_cell(effort, "block-sparse:t=2,size=2", (24, 24), 0.4)


@claim("Corollary 22", untested=UNTESTED)
def toeplitz(effort: Effort) -> Iterator[Finding]:
    """Where i = j mod p is hidden, rank O(k/eps) is enough, and at rank pk no mass is missed.

    Hide the cells with i = j modulo p. The heuristic of rank k' = k ceil(1/eps) has
    cost(L) <= OPT + 2 eps mass. At rank pk, where the paper has 4pk, cost(L) <= OPT + the solver's loss.
    """
    yield from Trial(effort, "toeplitz:p=31", _square(effort), rectangles=10, part="hashed residues").cases()
    exact = Trial(effort, "toeplitz:p=7", _square(effort), protocol="neq-deterministic", rectangles=7)
    yield from replace(exact, part="exact residues").cases()
    yield worst_cell(effort, "toeplitz:p=11", (32, 32), 0.25)


@claim("Corollary 23", untested=BEYOND_MEMORY)
def banded(effort: Effort) -> Iterator[Finding]:
    """For a hidden band of width p, rank k min(p/eps, poly(log n / eps)) is enough.

    Hide the cells with |i - j| < p. The heuristic of rank k ceil((2p - 1)/eps) has
    cost(L) <= OPT + 2 eps mass. So has that of rank k poly(log n / eps), for any p, if the third term of
    Theorem 2 is added. Our polynomial is (log2(n) / eps)^24.
    """
    yield from Trial(effort, "banded:p=2", _square(effort), rectangles=30).cases()
    yield worst_cell(effort, "banded:p=2", (16, 16), 0.5)
    small = Trial(effort, "banded:p=4", (16, 16))
    yield from _by_comparison(small, lambda b, eps, compare: distance.far_on_line(2**b, 4, eps, compare), 2)
    yield from Trial(effort, "banded:p=16", _square(effort)).instead("adaptive").cases()


@claim("Corollary 24", untested=BEYOND_MEMORY)
def banded2d(effort: Effort) -> Iterator[Finding]:
    """For a hidden band on a grid, rank k poly(log n / eps) is enough.

    Read each index as a point of a square grid, and hide the cells whose points are less than p apart in L1.
    The heuristic of rank k poly(log n / eps) then meets the bound of Theorem 2. Our polynomial is
    (log2(n) / eps)^36.
    """
    small = Trial(effort, "banded2d:p=3", (16, 16))
    yield from _by_comparison(
        small, lambda b, eps, compare: distance.far_on_grid(math.isqrt(2**b), 3, eps, compare), 3
    )
    trial = Trial(effort, "banded2d:p=2", ((6 + 4 * effort.size) ** 2,) * 2)
    yield from trial.instead("adaptive").cases()
    yield from replace(trial.instead("sparse"), eps=0.25, rectangles=20).cases()


@claim("Corollary 25", untested=BEYOND_MEMORY)
def monotone(effort: Effort) -> Iterator[Finding]:
    """Where a prefix of each row is observed, rank k poly(log n / eps) is enough.

    If the observed cells of each row are a prefix of it, the heuristic of rank k poly(log n / eps) meets the
    bound of Theorem 2. Our polynomial is (log2(n) / eps)^12.
    """
    small = Trial(effort, "triangular", (32, 32))
    yield from _by_comparison(small, lambda b, eps, compare: compare(2**b + 1, eps), 1, "paper")
    trial = Trial(effort, "monotone", _square(effort), k=1, hard="identity")
    yield from replace(trial, k=2).instead("adaptive").cases()
    yield from replace(trial, eps=0.2).instead("gt-one-round").ordinary_cases()
    yield from as_declared(effort, "monotone", "gt-one-round", 0.2)


def _by_comparison(
    small: Trial, reduction: Reduction, comparisons: int, name: str = "gt"
) -> Iterator[Finding]:
    """The paper's protocol must be right on a small mask, where it is vacuous, and grow slowly with n."""
    mask, eps = small.cells, small.eps
    menu = mask.protocols(eps)
    protocol = menu[name]()
    on_this_mask = partial(reduction, bits_for(mask.shape[0]), eps)
    yield from sampled_everywhere(small.effort, menu["gt-deterministic"](), mask, 0)
    yield from sampled_everywhere(small.effort, protocol, mask, eps)
    if comparisons > 1:
        yield from with_unreliable_comparisons(on_this_mask, mask)
    case = replace(small, protocol=name, two_sided=True).on("planted", small.planted())
    yield case

    yield from _declare_alike(small, name, reduction)
    counted = count_reduction(on_this_mask, COMPARERS["gt"])
    compiled = case.figures["rank"] // small.k
    yield Link.at_most("the count is a bound", compiled, counted.ones, formula="1-rectangles <= 1-leaves")
    yield from growth(reduction, comparisons, of_rank=True)


def _declare_alike(trial: Trial, name: str, reduction: Reduction) -> Iterator[Link]:
    """The reduction is what is counted and measured, so it must be the protocol that the mask has.

    They are compared on inputs of 12 bits, since on much shorter ones no hash collides.
    """
    of_mask = replace(trial, shape=(2**12, 2**12)).cells.protocols(trial.eps)[name]()
    reduced = reduction(12, trial.eps, COMPARERS["gt"])
    for field in ("bits", "false_zero", "false_one"):
        sides = float(getattr(of_mask, field)), float(getattr(reduced, field))
        yield Link.equal("the tree counted", *sides, formula=f"the mask's {field} = its {field}")
