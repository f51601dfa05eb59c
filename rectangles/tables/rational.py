"""From a solver's rounded vertex to the vertex itself."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from fractions import Fraction

import numpy as np

from protocols.support.arrays import Bools, Floats, Ints
from rectangles.tables.elimination import eliminate

TIGHTEST = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
"""The options under which HiGHS comes nearest to a vertex."""


def exact_solution(
    table: Bools | Ints, targets: Sequence[Fraction | int], near: Floats
) -> Generator[None, None, list[Fraction]]:
    """A rational x with `table @ x = targets` that is zero where `near` is. It is a guess, to be checked.

    Equations that follow from others are dropped, and Bareiss's elimination keeps the rest whole.
    """
    unknowns = np.flatnonzero(near)
    unknowns = unknowns[(-np.abs(near[unknowns])).argsort(kind="stable")]
    unknowns = unknowns[list(eliminate(table[:, unknowns].astype(np.int64), len(unknowns)))]
    rows = list(eliminate(table[:, unknowns].T.astype(np.int64), len(table)))
    unit = math.lcm(*(target.denominator for target in targets))
    work = np.zeros((len(rows), len(rows) + 1), dtype=object)
    work[:, :-1] = table[rows][:, unknowns].astype(np.int64)
    work[:, -1] = [int(targets[row] * unit) for row in rows]
    divisor = 1
    for k in range(len(rows)):
        swap = k + int(np.flatnonzero(work[k:, k])[0])
        work[[k, swap]] = work[[swap, k]]
        below = work[k + 1 :, k:]
        below[:] = (below * work[k, k] - np.outer(below[:, 0], work[k, k:])) // divisor
        divisor = work[k, k]
        if k % 32 == 31:
            yield
    scaled = np.zeros(len(rows), dtype=object)  # x times the determinant, which is whole by Cramer's rule
    for k in reversed(range(len(rows))):
        scaled[k] = (work[k, -1] * divisor - work[k, :-1] @ scaled) // work[k, k]
    solution = [Fraction(0)] * len(near)
    for unknown, value in zip(unknowns, scaled, strict=True):
        solution[unknown] = Fraction(value, divisor * unit)
    return solution
