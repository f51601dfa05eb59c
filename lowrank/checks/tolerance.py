"""How far floating point alone can move a cost, and so how much a link between costs forgives.

A share of the mass would not do: on data that is nearly fitted, it would dwarf both sides of every link.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lowrank.checks.certificate import TOLERANCE, Link
from lowrank.data.norms import Norm
from lowrank.data.problem import Problem

_CELL = 1e-13
"""The error of a computed cell, as a share of the data's largest magnitude."""
_TAIL_MARGIN = 2e-7
"""A proved tail bound lies within this share of the error that it bounds."""


@dataclass(frozen=True)
class Rounding:
    """`noise` is the norm of an error in every cell. `squares` is the error of a difference of squares."""

    power: float
    noise: float
    squares: float
    sparse: bool

    @staticmethod
    def of(problem: Problem, norm: Norm) -> Rounding:
        noise = problem.stored.size * norm(np.array([_CELL * problem.scale]))
        squares = (1e-13 if problem.sparse else 1e-14) * problem.mass() if norm.power == 2 else 0.0
        return Rounding(max(1, norm.power or 1), noise, squares, problem.sparse)

    def slack(self, cost: float) -> float:
        """The most that rounding adds to a cost of this size, by the triangle inequality."""
        if not math.isfinite(cost):
            return 0.0
        moved = (cost ** (1 / self.power) + self.noise ** (1 / self.power)) ** self.power - cost
        # Sparse costs are differences of squares. Dense solvers use those only well above their error.
        squares = self.squares if self.sparse else min(self.squares, 1e-3 * cost)
        return float(TOLERANCE * cost + max(0.0, moved) + squares)

    def at_most(self, name: str, lhs: float, rhs: float, formula: str) -> Link:
        return Link.at_most(name, lhs, rhs, self.slack(max(lhs, rhs)) / TOLERANCE, formula)

    def equal(self, name: str, lhs: float, rhs: float, formula: str) -> Link:
        return Link.equal(name, lhs, rhs, self.slack(max(lhs, rhs)) / TOLERANCE, formula)

    def reaches(self, lower: float, inside: float, needed: float) -> bool:
        """Whether a proved `lower` can stand in for the tiles' error, in a bound that has to reach `needed`.

        It cannot where its own safety margin is all that would make the bound miss.
        """
        slack = self.slack(inside)
        return lower >= inside * (1 - _TAIL_MARGIN) - slack and not lower + slack < needed <= inside + slack
