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
_CELL_PER_LINE = 8 * np.finfo(np.float64).eps
"""On small data the error is less: this much for each row and each column."""
_RESOLVED = 1e-3
"""A difference of squares is of use only where its error is below this share of it."""
_TAIL_MARGIN = 2e-7
"""A proved tail bound lies within this share of the error that it bounds."""


def rounding_decided(conclusion: Link) -> tuple[str, ...]:
    """The warning for a conclusion that is true only by the allowance for rounding, if this one is."""
    if not conclusion.holds or conclusion.lhs <= conclusion.rhs:
        return ()
    return (
        f"the cost is above the bound by {conclusion.lhs - conclusion.rhs:.3g}, and counts as within it only "
        "because rounding can explain that much on this data",
    )


@dataclass(frozen=True)
class Rounding:
    """`noise` is the norm of an error in every cell. `squares` is the error of a difference of squares."""

    power: float
    noise: float
    squares: float
    sparse: bool

    @staticmethod
    def of(problem: Problem, norm: Norm) -> Rounding:
        cell = min(_CELL, _CELL_PER_LINE * sum(problem.shape)) * problem.scale
        noise = problem.stored.size * norm(np.array([cell]))
        squares = (1e-13 if problem.sparse else 1e-14) * problem.mass() if norm.power == 2 else 0.0
        return Rounding(max(1, norm.power or 1), noise, squares, problem.sparse)

    def slack(self, cost: float) -> float:
        """The most that rounding adds to a cost of this size, by the triangle inequality."""
        if not math.isfinite(cost):
            return 0.0
        moved = (cost ** (1 / self.power) + self.noise ** (1 / self.power)) ** self.power - cost
        # The solvers for sparse data work with squares. Those for dense data do so only where that is of use.
        squares = self.squares if self.sparse else min(self.squares, _RESOLVED * cost)
        return float(TOLERANCE * cost + max(0.0, moved) + squares)

    def swamps(self, cost: float) -> bool:
        """Whether a cost of this size is lost in the rounding of a difference of squares."""
        return self.squares > _RESOLVED * cost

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
