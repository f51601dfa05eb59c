"""Rectangles and weights chosen for the data, by column generation, for a small matrix under any mask.

The linear program prices the cells, and a local search looks for rectangles whose error exceeds their
price. The search only estimates errors. That can cost tightness, but never soundness: the weights are made
feasible at the end, and the bound is computed from them as from any other packing.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from lowrank.data.problem import Problem, dense
from lowrank.lower_bounds.packing import Packing
from lowrank.lower_bounds.weights import WeightProgram
from lowrank.solvers.svd import tail_lower_bound
from protocols.support.arrays import Bools, Floats
from rectangles.rectangle import Rectangle

MAX_CELLS = 2**14
"""Beyond this, a few thousand rectangles cannot load the cells evenly enough to gain anything."""
MAX_RANK = 12
_ROUNDS, _CLIMBERS, _MOVES, _STEPS = 14, 128, 20, 80


def generated_packing(
    problem: Problem, k: int, rows: Bools, columns: Bools, weights: Floats, rng: Generator
) -> Packing:
    """Improve the packing given by Boolean `rows` and `columns` (rectangles x that axis) and `weights`."""
    values = dense(problem.values) / problem.scale
    tails = _tail_bounds(values, k, rows, columns)
    # The tails are rescaled to a bound of 1, and those too small for single precision are left out.
    unit = float(weights @ tails)
    if not unit:
        return []
    kept = tails > 1e-7 * unit
    program = WeightProgram(
        problem.mask.dense(), rows[kept], columns[kept], tails[kept] / unit, weights[kept]
    )
    values /= math.sqrt(unit)
    hidden = (~problem.mask.dense()).astype(np.float64)
    seen = {key.tobytes() for key in np.hstack([rows, columns])}
    for _ in range(_ROUNDS):
        prices = program.improve(_STEPS)
        picked = rng.choice(len(program.shares), _CLIMBERS, p=program.shares)
        rows, columns = _climb(values, hidden, k, prices, program.rows[picked], program.columns[picked], rng)
        new = {key.tobytes(): place for place, key in enumerate(np.hstack([rows, columns]))}
        places = [place for key, place in new.items() if key not in seen]
        if not places:
            break
        seen.update(new)
        rows, columns = rows[places], columns[places]
        tails = _tail_bounds(values, k, rows, columns)
        kept = tails > 1e-7
        program.renew(rows[kept], columns[kept], tails[kept])
    program.improve(10 * _STEPS)
    return [
        (Rectangle((np.flatnonzero(side0), np.flatnonzero(side1))), float(weight))
        for side0, side1, weight in zip(program.rows, program.columns, program.weights(), strict=True)
        if weight
    ]


def _tail_bounds(values: Floats, k: int, rows: Bools, columns: Bools) -> Floats:
    return np.array([tail_lower_bound(values[a][:, b], k) for a, b in zip(rows, columns, strict=True)])


def _climb(
    values: Floats, hidden: Floats, k: int, prices: Floats, rows: Bools, columns: Bools, rng: Generator
) -> tuple[Bools, Bools]:
    """Move many rectangles at once toward a larger error less price. Returns those that end with a profit."""
    worth = values**2 - prices

    def profit(rows: Bools, columns: Bools, bases: Floats, passes: int) -> tuple[Floats, Floats]:
        captured, bases = _captured(
            values, rows, columns, bases + 0.02 * (rng.random(bases.shape) - 0.5), passes
        )
        return np.einsum("ij,ij->i", rows @ worth, columns) - captured, bases

    best, bases = profit(rows, columns, np.zeros((k, *columns.shape)), 8)
    for move in range(_MOVES):
        if move % 2:
            new_rows, new_columns = _toggled(rows, columns, hidden, rng)
        else:
            new_columns, new_rows = _toggled(columns, rows, hidden.T, rng)
        gained, new_bases = profit(new_rows, new_columns, bases, 2)
        up = gained > best
        rows[up], columns[up] = new_rows[up], new_columns[up]
        best[up], bases[:, up] = gained[up], new_bases[:, up]
    return rows[best > 0], columns[best > 0]


def _toggled(side: Bools, other: Bools, hidden: Floats, rng: Generator) -> tuple[Bools, Bools]:
    """Add or drop one index on a side. The other side loses what that forbids, and gains what it frees."""
    changed = side.copy()
    changed[np.arange(len(side)), rng.integers(side.shape[1], size=len(side))] ^= True
    return changed, (other | (side @ hidden > 0)) & (changed @ hidden == 0)


def _captured(
    values: Floats, rows: Bools, columns: Bools, bases: Floats, passes: int
) -> tuple[Floats, Floats]:
    """About the mass that rank k captures on each rectangle, by subspace iteration on all of them at once."""
    in_rows, in_columns = rows.astype(np.float64), columns.astype(np.float64)
    bases = bases * in_columns
    for _ in range(passes):
        bases = ((bases @ values.T * in_rows) @ values) * in_columns
        for term, vector in enumerate(bases):
            for earlier in bases[:term]:
                vector -= np.einsum("ij,ij->i", vector, earlier)[:, None] * earlier
            vector /= np.sqrt(np.einsum("ij,ij->i", vector, vector))[:, None] + 1e-30
    images = bases @ values.T * in_rows
    return np.einsum("kij,kij->i", images, images), bases
