"""How the heuristic's cost falls as its rank grows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lowrank.data.problem import Problem
from lowrank.solvers.svd.kernels import full_svd


def working_ranks(problem: Problem, bound: float) -> tuple[int, int]:
    """The least rank at which the exact heuristic meets `bound`, and the least from which every rank does.

    They differ because a further term may be spent on the hidden zeros, and so raise the masked cost.

    >>> working_ranks(Problem.unmasked(np.diag([3.0, 2.0, 1.0])), bound=1.5)
    (2, 2)
    """
    values = problem.values
    used = np.ix_(values.any(axis=1), values.any(axis=0))  # the heuristic is zero elsewhere
    residual, observed = values[used], problem.mask.dense()[used]
    works = []
    if residual.size:
        left, singular, right = full_svd(residual)
        for rank, size in enumerate(singular):
            works.append(bool(np.square(residual[observed]).sum() <= bound))
            residual -= size * np.outer(left[:, rank], right[rank])
    return [*works, True].index(True), max((rank + 1 for rank, ok in enumerate(works) if not ok), default=0)


def slope(ranks: Sequence[float], costs: Sequence[float]) -> float:
    """The least-squares slope of log cost against log rank. A cost of zero has none, and gives NaN.

    >>> round(slope([1, 2, 4], [8, 2, 0.5]), 9)
    -2.0
    """
    return float(np.polyfit(np.log(ranks), np.log(costs), 1)[0]) if min(costs) > 0 else float("nan")
