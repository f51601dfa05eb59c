"""Search for a multiplier, by the game that finds the best protocol, with a weighted fit as the reply.

Each round weighs the cells by how badly the coins so far serve them, and adds the fit to those weights as one
more coin. The work is counted in steps, so one seed gives one result. The table must have a higher rank than
the multiplier, or it would be the best multiplier itself.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from lowrank.worst_case.multipliers.core import Core
from lowrank.worst_case.multipliers.loss import loss
from lowrank.worst_case.multipliers.multiplier import Multiplier
from lowrank.worst_case.multipliers.polish import polish
from lowrank.worst_case.multipliers.weighted_fit import weighted_fit
from protocols.support.arrays import Bools, Floats, Shape
from rectangles.tables.reduction import reduce

_MOST_COINS, _FEWEST_COINS = 300, 24
_WORK = 5 * 10**9  # multiplications in one sweep of each coin's fit, for all the coins
_HELD_ENTRIES, _HELD_FACTORS = 2**23, 2**21  # of all the coins' matrices, and of their factors
_EVEN_SHARE = 0.03  # of the weight goes to all cells alike, since a cell with no weight can take any value
_NEARLY_ONE = 1 - 1e-5  # the theorem needs E M^2 <= 1, and the check adds its margins to that


def affordable_coins(shape: Shape, rank: int) -> int:
    """How many coins a search on a table of this shape makes, or 0 if it is above the size limit."""
    cells, factors = math.prod(shape), sum(shape) * rank
    work = rank**2 * (cells + 2 * factors)
    coins = min(_MOST_COINS, _WORK // work, _HELD_ENTRIES // cells, _HELD_FACTORS // factors)
    return coins if coins >= _FEWEST_COINS else 0


def find_under_cap(observed: Bools, rank: int, cap: float, rng: Generator) -> Multiplier:
    """A multiplier with a small eps1 + cap x eps2."""
    return _equally_likely(*_play(observed, rank, cap, rng))


def find_with_zeros(observed: Bools, rank: int, rng: Generator) -> Multiplier | None:
    """A multiplier that is 0 on the hidden cells but for rounding, with a small eps1.

    A row of a fit can be made 0 in fewer cells than the rank. A row with more hidden cells than that is
    copied from the mask, which takes one term of the rank. The same goes for the columns, and the axis that
    needs fewer copies is used. The answer is None if the copies would take all the terms.
    """
    by_rows, by_columns = _copies_needed(observed, rank), _copies_needed(observed.T, rank)
    if by_columns < by_rows:
        found = find_with_zeros(observed.T, rank, rng)
        return found and found.transposed()
    copies = by_rows[0]
    if copies == rank:
        return None
    copied, fitted = np.split(np.argsort(observed.sum(axis=1), kind="stable"), [copies])
    rest = Core.of(reduce(observed[fitted]))
    fit = rest.on_the_mask(_equally_likely(*_play(rest.observed, rank - copies, None, rng)))
    left = np.zeros((len(fit.left), len(observed), rank))
    left[:, fitted, copies:] = fit.left
    left[:, copied, np.arange(copies)] = _NEARLY_ONE
    rows_of_mask = np.broadcast_to(observed[copied], (len(left), copies, observed.shape[1]))
    return _equally_likely(left, np.concatenate([rows_of_mask, fit.right], axis=1))


def _copies_needed(observed: Bools, rank: int) -> tuple[int, int]:
    """The fewest rows to copy, and the most hidden cells in another row."""
    hidden = sorted((~observed).sum(axis=1).tolist(), reverse=True)
    copies = next((count for count in range(rank) if hidden[count] < rank - count), rank)
    return copies, hidden[copies]


def _equally_likely(left: Floats, right: Floats) -> Multiplier:
    return Multiplier(left, right, np.full(len(left), 1 / len(left)))


def _play(observed: Bools, rank: int, cap: float | None, rng: Generator) -> tuple[Floats, Floats]:
    """The factors of all the coins."""
    even = np.where(observed, 1 / observed.sum(), 0 if cap is None else cap / (~observed).sum())
    weights, pulls, centre = even, even * observed, None
    total, total_squares, fits = np.zeros(observed.shape), np.zeros(observed.shape), []
    for coins in range(1, affordable_coins(observed.shape, rank) + 1):
        fits.append(weighted_fit(weights, pulls, observed, rank, cap is None, rng))
        values = np.matmul(*fits[-1])
        total += values
        total_squares += values**2
        first, second = total / coins, total_squares / coins
        # As in any game of multiplicative weights, the weights sharpen with the root of the number of rounds.
        mean_error = max(float(np.sum(even * (second - 2 * first * observed + observed))), 1e-12)
        found = loss(first, second, observed, cap, math.sqrt(coins / mean_error), centre or mean_error)
        evenly = _EVEN_SHARE * even * np.where(observed, found.weights[observed].sum(), 1)
        weights, pulls, centre = found.weights + evenly, found.pulls + evenly * observed, found.centre
    left, right = (np.array(factors) for factors in zip(*fits, strict=True))
    return polish(left, right, observed, cap, found.centre)
