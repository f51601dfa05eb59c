"""Warnings about fits whose low cost means less than it seems."""

from __future__ import annotations

import math

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.naming import name_indices
from lowrank.data.problem import Problem
from lowrank.solvers.race import Race
from protocols.support.arrays import Bools, Ints, full_rank
from protocols.support.options import option, several_options

_FAR = 10
"""A hidden cell is suspect when the fit makes it this many times the largest observed cell."""
_NEARLY_EXACT = 1e-7
"""No search can do much better than a cost of this share of the mass."""


def counts(problem: Problem, axis: int) -> Ints:
    """For each index of an axis, the number of its observed cells."""
    if problem.sparse:
        ones = np.ones((problem.shape[1 - axis], 1))
        return np.rint(problem.mask.times(ones, transposed=axis == 1)[:, 0]).astype(np.int64)
    return np.asarray(problem.mask.dense().sum(axis=_other_axes(problem, axis)))


def thin_indices(problem: Problem, k: int, axis: int) -> list[str]:
    """Warn of the indices with too few cells to settle their k numbers."""
    seen, found = counts(problem, axis), []
    if len(empty := np.flatnonzero(seen == 0)):
        found.append(
            f"no cell is observed in {name_indices(problem, axis, empty)}, so the fit says nothing there"
        )
    if len(thin := np.flatnonzero((seen > 0) & (seen < min(k, math.prod(problem.shape) // len(seen))))):
        found.append(
            f"fewer than k = {k} cells are observed in {name_indices(problem, axis, thin)}, "
            "so other values would suit the hidden cells there as well"
        )
    return found


def pattern_warnings(problem: Problem, k: int, parameters: int) -> list[str]:
    """What the mask alone says. `parameters` is the model's number of degrees of freedom."""
    observed, order = problem.mask.observed, len(problem.shape)
    if not observed:
        return ["the mask hides every cell, so the fit says nothing"]
    needed = k if k < full_rank(problem.shape) else 0  # at full rank, one warning speaks for every row
    found = [warning for axis in range(order) for warning in thin_indices(problem, needed, axis)]
    if k >= full_rank(problem.shape):
        found.append(
            f"k = {k} is at least the full rank, {full_rank(problem.shape)}, "
            "so the fit says nothing of hidden cells"
        )
    elif observed < parameters:
        found.append(
            f"the fit has {parameters:,} free numbers for {observed:,} cells, "
            "so a low cost says little of hidden cells"
        )
    if observed < math.prod(problem.shape) and len(apart := _unreached(problem)):
        found.append(
            f"the pattern is disconnected: no chain of observed cells "
            f"leads to {name_indices(problem, 0, apart)} "
            "from the rest, so the hidden cells between the parts are arbitrary"
        )
    return found


def runaway_warnings(problem: Problem, answer: Factored, expected: float, race: Race) -> list[str]:
    """Warn if the fit lowers its cost by sending hidden cells off, far beyond the `expected` size.

    A stuck descent does that too, so the data is blamed only if starts agree or the cost is near 0.
    """
    hidden = math.prod(problem.shape) - problem.mask.observed
    # No cell exceeds the product of the factors' longest rows, which settles most cases without a pass.
    ceiling = math.prod(float(np.linalg.norm(factor, axis=1).max()) for factor in answer.factors)
    if not hidden or not problem.scale or ceiling <= _FAR * expected:
        return []
    if not problem.sparse:
        largest = float(np.abs(answer.dense()[~problem.mask.dense()]).max())
    elif hidden <= 16 * sum(problem.shape):
        largest = float(np.abs(answer.at(*problem.mask.hidden_cells())).max())
    else:  # too many to list, but the largest is at least their root mean square
        largest = math.sqrt(problem.errors(answer)[1] / hidden)
    if largest <= _FAR * expected:
        return []
    huge = f"a hidden cell of the fit reaches {largest / problem.scale:,.0f} times the largest observed cell"
    if race.agreeing() == 1 and problem.cost(answer) > _NEARLY_EXACT * problem.mass():
        more = option("starts", max(20, 4 * len(race.costs)))
        return [
            f"{huge}, and no second start reached this cost, so the search may be stuck; do not trust the "
            f"hidden cells, and try {more}, another seed or a smaller k"
        ]
    return [f"{huge}; the infimum may not be attained, so do not trust the hidden cells"]


def stray_warnings(problem: Problem, answer: Factored) -> list[str]:
    """Warn if a completed table has cells far outside their column's range."""
    if len(problem.shape) != 2:
        return []
    values, observed, filled = problem.densified().values, problem.mask.dense(), answer.dense()
    enough = observed.sum(axis=0) >= 10
    low = np.where(enough, values.min(axis=0, where=observed, initial=np.inf), 0)
    high = np.where(enough, values.max(axis=0, where=observed, initial=-np.inf), 0)
    margin = (high - low) / 2 + 1e-6 * problem.scale
    stray = ~observed & enough & ((filled < low - margin) | (filled > high + margin))
    if not stray.any():
        return []
    columns = name_indices(problem, 1, np.flatnonzero(stray.any(axis=0)))
    return [
        f"filled cells lie far outside the range of {columns}; "
        f"a smaller k, or {several_options(standardize=True, shrink='auto')}, may help"
    ]


def _other_axes(problem: Problem, axis: int) -> tuple[int, ...]:
    return tuple(other for other in range(len(problem.shape)) if other != axis)


def _unreached(problem: Problem) -> Ints:
    """The rows with observed cells that a breadth-first search from the fullest row does not reach."""
    seen = counts(problem, 0)
    reached = [np.zeros(side, dtype=bool) for side in problem.shape]
    reached[0][seen.argmax()] = True
    frontier = [(0, np.flatnonzero(reached[0]))]
    while frontier and (seen[~reached[0]] > 0).any():
        for axis, touched in _neighbours(problem, *frontier.pop(0)).items():
            if len(new := np.flatnonzero(touched & ~reached[axis])):
                reached[axis][new] = True
                frontier.append((axis, new))
    return np.flatnonzero(~reached[0] & (seen > 0))


def _neighbours(problem: Problem, axis: int, indices: Ints) -> dict[int, Bools]:
    """For each other axis, the indices that share an observed cell with one of these."""
    if problem.sparse:
        chosen = np.zeros((problem.shape[axis], 1))
        chosen[indices] = 1
        return {1 - axis: problem.mask.times(chosen, transposed=axis == 0)[:, 0] > 0.5}
    cells = problem.mask.dense().take(indices, axis=axis)
    return {
        other: np.asarray(cells.any(axis=_other_axes(problem, other))) for other in _other_axes(problem, axis)
    }
