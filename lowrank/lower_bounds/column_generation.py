"""Rectangles and weights chosen for the data, by column generation, for a matrix under any mask.

In each round the linear program prices the cells, and a local search looks for rectangles whose tail exceeds
their price. Nothing here needs to be exact: the weights are made feasible at the end, and the bound is
computed from them as from any other packing.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from lowrank.data.problem import Problem, dense
from lowrank.lower_bounds.pricing import Climbers
from lowrank.lower_bounds.seeds import Seeds
from lowrank.lower_bounds.weights import WeightProgram
from lowrank.solvers.svd import tail_lower_bound
from protocols.support.arrays import Bools, Floats
from rectangles.rectangle import Rectangle
from rectangles.weighted import WeightedRectangles

MAX_CELLS = 2**22
MAX_RANK = 12
_SMALL_CELLS = 2**14
"""Up to here the search is cheap, and is made in full however little there is to gain."""
_TIGHT = 0.75
"""On larger data the search is skipped if the bound has this share of the cost already."""
_HOPELESS = 0.05
"""And it ends if its first rounds leave the bound below this share."""
_CLIMBERS, _CHOICES, _FIRST_SEEDS = 128, 4, 256
_GIVEN_WORK = 2**29
"""The most rectangles times cells that are taken over from the packing in hand."""
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class _Schedule:
    """The work that a size allows. Toggles and exact weights matter only to small data."""

    rounds: int
    toggles: int
    """The moves of a single row or column that follow each choice of a whole side."""
    fresh: int
    """The climbers of a round that start from seeds. The others start from rectangles of the packing."""
    steps: int
    """The steps of the linear program at each sharpness."""
    sharpest: float
    """The sharpness at the end of the last round."""
    finish: tuple[float, ...]
    """The sharpnesses at which the program is then solved."""

    @staticmethod
    def of(cells: int, k: int) -> _Schedule:
        if cells > _SMALL_CELLS:
            rounds = min(14, 2**25 // (cells * (k + 10)))
            steps = 30 if cells <= 2**20 else 15
            return _Schedule(rounds, toggles=0, fresh=40, steps=steps, sharpest=20, finish=(20, 40, 80, 160))
        rounds, toggles = (28, 5) if cells <= 2**10 else (14, 2)
        return _Schedule(
            rounds, toggles, fresh=12, steps=60, sharpest=60, finish=tuple(np.geomspace(60, 3000, 12))
        )


def is_worth_generating(problem: Problem, k: int, proved: float, cost: float) -> bool:
    """Whether to search, when `proved` is the bound so far and `cost` is that of a fit, or infinite."""
    cells = math.prod(problem.shape)
    if cells > MAX_CELLS or k > MAX_RANK or problem.mask.observed == cells or cost <= 1e-20 * problem.mass():
        return False
    return cells <= _SMALL_CELLS or proved < _TIGHT * cost


def generated_packing(
    problem: Problem, k: int, start: WeightedRectangles, cost: float, rng: Generator
) -> WeightedRectangles:
    """A packing that grows out of `start` and some seeds. `cost` is that of a fit, or infinite."""
    values, seeds = dense(problem.values) / problem.scale, Seeds(problem.mask, k, rng)
    plan = _Schedule.of(values.size, k)
    largest = sorted(start, key=lambda pair: -pair[1].cells)[: _GIVEN_WORK // values.size]
    given_rows, given_columns, given_weights = WeightedRectangles.of(largest, start.shape).arrays().values()
    rows, columns = seeds.draw(_FIRST_SEEDS)
    rows, columns, places = _unseen(np.vstack([given_rows, rows]), np.vstack([given_columns, columns]), set())
    tails = _tails(values, k, rows, columns)
    if not tails.any():
        return start
    least = _NEGLIGIBLE * tails.max()
    kept = tails > least
    weights = np.append(given_weights, np.full(_FIRST_SEEDS, 0.02))[places]
    program = WeightProgram(rows[kept], columns[kept], tails[kept], weights[kept])
    climbers = Climbers(values, problem.mask.dense(), k, rng)
    for number, sharpness in enumerate(np.linspace(plan.sharpest / 4, plan.sharpest, plan.rounds)):
        prices = program.improve(plan.steps, sharpness)
        if number == 2 and values.size > _SMALL_CELLS:
            reached = float(program.feasible_weights() @ program.tails) * problem.scale**2
            if reached < _HOPELESS * cost < math.inf:
                break
        rows, columns = seeds.draw(plan.fresh)
        picked = rng.choice(len(program.tails), _CLIMBERS - len(rows), p=program.shares)
        rows, columns = np.vstack([rows, program.rows[picked]]), np.vstack([columns, program.columns[picked]])
        rows, columns = climbers.climb(rows, columns, prices, _CHOICES, plan.toggles)
        rows, columns, _ = _unseen(rows, columns, set(_keys(program.rows, program.columns)))
        if not len(rows):
            break
        tails = _tails(values, k, rows, columns)
        kept = tails > least
        program.renew(rows[kept], columns[kept], tails[kept])
    for sharpness in plan.finish:
        program.improve(plan.steps, sharpness)
    found = zip(program.feasible_weights(), program.rows, program.columns, strict=True)
    pairs = ((weight, Rectangle(tuple(map(np.flatnonzero, sides)))) for weight, *sides in found if weight)
    return WeightedRectangles.of(pairs, problem.shape)


def _tails(values: Floats, k: int, rows: Bools, columns: Bools) -> Floats:
    blocks = (values[side0][:, side1] for side0, side1 in zip(rows, columns, strict=True))
    return np.array([tail_lower_bound(block, k) for block in blocks])


def _keys(rows: Bools, columns: Bools) -> list[bytes]:
    return [sides.tobytes() for sides in np.hstack([rows, columns])]


def _unseen(rows: Bools, columns: Bools, seen: set[bytes]) -> tuple[Bools, Bools, list[int]]:
    """Each rectangle once, unless it is among those `seen`; and the places at which they stood."""
    places: dict[bytes, int] = {}
    for place, key in enumerate(_keys(rows, columns)):
        if key not in seen:
            places.setdefault(key, place)
    first = list(places.values())
    return rows[first], columns[first], first
