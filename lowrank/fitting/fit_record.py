"""What is known of a fit. `Fit` explains the fields, and adds what one can do with them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from lowrank.data.factored import Factored
from lowrank.data.problem import Labels, Problem
from lowrank.fitting.method import Holdout
from lowrank.fitting.scaling import Scaling
from lowrank.models.model import Model
from lowrank.solvers.race import Race
from protocols.support.arrays import Floats, Shape
from protocols.support.results import Result
from rectangles.weighted import WeightedRectangles


@dataclass(frozen=True, eq=False, repr=False)
class FitRecord(Result):
    """The fields of a `Fit`, and the figures that follow from them."""

    problem: Problem
    _solver: Model
    k: int
    seed: int
    answer: Factored
    cost: float
    opt_lower: float = 0.0
    lower: WeightedRectangles | None = None
    warnings: tuple[str, ...] = ()
    uniquenesses: Floats | None = None
    _generated_mask: bool = field(default=False, kw_only=True)
    source: Problem = field(kw_only=True)
    scaling: Scaling | None = field(default=None, kw_only=True)
    holdout: Holdout | None = field(default=None, kw_only=True)
    validation_error: float | None = field(default=None, kw_only=True)
    _bounded: bool = field(default=False, kw_only=True)  # whether a lower bound was sought
    _race: Race = field(default_factory=Race, kw_only=True)

    @property
    def solver(self) -> Model:
        """The kind of factors, with the norm and the ridge.

        :meta private:
        """
        return self._solver

    @property
    def race(self) -> Race:
        """Where each start of the search ended, in the search's own units and with any ridge.

        :meta private:
        """
        return self._race

    @property
    def generated_mask(self) -> bool:
        """Whether the mask came from a name, and so is saved with the arrays.

        :meta private:
        """
        return self._generated_mask

    @property
    def model(self) -> str:
        """The name of the model."""
        return self.solver.name

    @property
    def norm(self) -> str:
        """The name of the norm in which costs are measured, such as ``"fro"``."""
        return self.solver.norm.name

    @property
    def standardize(self) -> bool:
        """Whether each column was centred and scaled."""
        return self.scaling is not None

    @property
    def shrink(self) -> float:
        """The ridge that was used, whether it was given or chosen by cross-validation."""
        return self.solver.ridge

    @property
    def shape(self) -> Shape:
        """The length of each axis of the data."""
        return self.problem.shape

    @property
    def observed(self) -> int:
        """The number of observed cells."""
        return self.problem.mask.observed

    @property
    def structure(self) -> str:
        """The kind of mask, such as ``"diagonal"``."""
        return self.problem.mask.structure

    @property
    def labels(self) -> Labels:
        """For each axis, its labels as text, or None."""
        return self.problem.labels or (None,) * len(self.shape)

    @property
    def prediction_error(self) -> float | None:
        """The error on the cells of ``holdout``, or else in cross-validation, or None if neither ran."""
        return self.holdout["error"] if self.holdout else self.validation_error

    @property
    def opt_problem(self) -> str:
        """In words, the problem whose optimum the bracket holds, and its units."""
        data = (
            "standardized columns, in their standard deviations" if self.scaling else "data, in its own units"
        )
        ridge = ", with no ridge," if self.solver.ridge else ""
        return (
            f"the least {self.solver.measure} of any {self.model} fit of rank {self.k}{ridge} to the {data}"
        )

    @property
    def mass(self) -> float:
        """The cost of answering zero."""
        return self.problem.mass(self.solver.norm)

    @property
    def rms(self) -> float | None:
        """The root mean square error of an observed cell, in the norm ``fro``. None in any other norm."""
        if self.solver.norm.power != 2:
            return None
        return math.sqrt(self.cost / max(1, self.observed))

    @property
    def starts(self) -> int:
        """The number of starts of the search. An answer that is computed directly counts as one."""
        return max(1, len(self.race.costs))

    @property
    def agreeing(self) -> int:
        """The number of starts that ended within 0.01% of the best, which is one of them."""
        return max(1, self.race.agreeing())

    @property
    def left(self) -> Floats:
        """A matrix is `left @ right`, a Boolean product for the boolean model."""
        return self.answer.left

    @property
    def right(self) -> Floats:
        """The second factor, k x columns."""
        return self.answer.right

    @property
    def factors(self) -> tuple[Floats, ...]:
        """One `length x k` factor an axis."""
        return self.answer.factors
