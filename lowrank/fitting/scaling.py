"""Columns brought to one scale, and back. A tensor's columns are the indices of its last axis."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lowrank.data.problem import Problem
from protocols.support.arrays import Floats, frozen


@dataclass(frozen=True, eq=False)
class Scaling:
    """Each column's mean and standard deviation on its observed cells. Both are 0 if it has none."""

    centres: Floats
    deviations: Floats

    @staticmethod
    def of(problem: Problem) -> Scaling:
        values = problem.densified().values.reshape(-1, problem.shape[-1])
        observed = problem.mask.dense().reshape(values.shape)
        counts = np.maximum(observed.sum(axis=0), 1)
        # Measured from one of its own cells, a constant column is exactly 0, and has no rounding to blow up.
        origins = values[observed.argmax(axis=0), np.arange(values.shape[1])]
        centres = origins + (values - origins).sum(axis=0, where=observed) / counts
        lengths = np.hypot.reduce(np.where(observed, values - centres, 0), initial=0)  # squares may underflow
        return Scaling(frozen(centres), frozen(lengths / np.sqrt(counts)))

    def standardized(self, problem: Problem) -> Problem:
        cells = (problem.densified().values - self.centres) / np.where(self.deviations, self.deviations, 1)
        return Problem(frozen(np.where(problem.mask.dense(), cells, 0)), problem.mask, problem.labels)

    def restored(self, cells: Floats) -> Floats:
        """Standardized cells in the data's units."""
        return cells * self.deviations + self.centres
