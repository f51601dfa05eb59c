"""Observed cells that a fit is not shown, and the error of its guesses at them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from lowrank.data.correlation import is_symmetric
from lowrank.data.problem import Problem
from lowrank.fitting.scaling import Scaling
from protocols.masks.explicit import ArrayMask
from protocols.support.arguments import stream
from protocols.support.arrays import Bools, Floats
from protocols.support.matching import Axes

_FOLDS = 10
_ENOUGH_CELLS = 3000
"""Cross-validation stops adding folds once they hold this many cells."""


class Splitter:
    """Draws the cells to hold out, in a random order that the seed and the labels fix.

    Every row and column keeps an observed cell. A constant column gives none, since errors are measured in
    its standard deviation. In a symmetric matrix a cell goes with its mirror image, which would give it away.
    """

    def __init__(self, problem: Problem, seed: int, purpose: str) -> None:
        self.problem, self.rng = problem, stream(seed, purpose)

    @cached_property
    def _values(self) -> Floats:
        cells: Floats = self.problem.densified().values
        return cells

    @cached_property
    def _deviations(self) -> Floats:
        return Scaling.of(self.problem).deviations

    @cached_property
    def _turns(self) -> Floats:
        """For each cell, how many are held out before it; infinity if it never is."""
        shape, values, labels = (
            self.problem.shape,
            self._values,
            Axes(self.problem.labels or (None,) * self._values.ndim),
        )
        names = (labels.spelled(axis) or list(map(str, range(side))) for axis, side in enumerate(shape))
        lots = self.rng.random(shape)[
            np.ix_(*(np.argsort(np.argsort(side, kind="stable")) for side in names))
        ]
        if is_symmetric(np.where(self.problem.mask.dense(), values, np.nan)):
            lots = (lots + lots.T) % 1
        lots[~self.problem.mask.dense()] = -1
        spare = np.broadcast_to(self._deviations > 0, shape) & (lots >= 0)
        for axis in range(len(shape)):
            spare &= lots < lots.max(axis=tuple({*range(len(shape))} - {axis}), keepdims=True)
        turns = np.full(shape, np.inf)
        turns[spare] = np.searchsorted(np.sort(lots[spare]), lots[spare])
        return turns

    @property
    def spare(self) -> int:
        """How many cells can be held out."""
        return int(np.isfinite(self._turns).sum())

    def first(self, count: int) -> Bools:
        return self._turns < count

    def folds(self) -> list[Bools]:
        """Disjoint tenths of the spare cells: all ten of a small table, and fewer of a large one."""
        size = math.ceil(self.spare / _FOLDS)
        starts = range(0, min(self.spare, _ENOUGH_CELLS), size or 1)
        folds = (self.first(start + size) & ~self.first(start) for start in starts)
        return [fold for fold in folds if fold.any()]

    def error(self, fill: Callable[[Problem], Floats], folds: Sequence[Bools]) -> float:
        """The root mean square error, in deviations of the column, of `fill` on each fold from the rest."""
        errors = []
        for held in folds:
            rest = Problem(
                np.where(held, 0, self._values),
                ArrayMask(self.problem.mask.dense() & ~held),
                self.problem.labels,
            )
            errors.append(
                (fill(rest) - self._values)[held] / np.broadcast_to(self._deviations, held.shape)[held]
            )
        return float(np.hypot.reduce(cells := np.concatenate(errors), initial=0)) / math.sqrt(len(cells))


def column_means(problem: Problem) -> Floats:
    """The guess that any fit must beat."""
    return Scaling.of(problem).centres
