"""What `fit` and `fit_ranks` return."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.data.labels import label_warnings
from lowrank.data.problem import Labels, Problem
from lowrank.data.table import align, as_frame, as_table
from lowrank.fitting.advice import thin_indices
from lowrank.lower_bounds import LowerBound
from lowrank.models.model import Model
from protocols.arrays import Floats, Shape, show_shape
from protocols.canvas.pictured import Pictured
from protocols.errors import InputError
from protocols.results import Result

_SAVED_MASK_CELLS = 2**26


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result, Pictured):
    """An `answer` of rank k, and the bracket `opt_lower <= OPT <= cost` on the best cost of any such answer.

    `lower` holds the rectangles behind `opt_lower`. It is None if the bound was skipped, and then `opt_lower`
    is 0; or if every answer was tried, and then `opt_lower` is the cost.
    """

    problem: Problem
    solver: Model
    k: int
    seed: int
    answer: Factored
    cost: float
    opt_lower: float = 0.0
    lower: LowerBound | None = None
    warnings: tuple[str, ...] = ()
    uniquenesses: Floats | None = None
    """In a factor analysis, the variance that each variable keeps to itself."""
    applied: Fit | None = field(default=None, kw_only=True)
    """A result of `apply`, to be reported along with this one."""
    generated_mask: bool = field(default=False, kw_only=True)

    @property
    def model(self) -> str:
        return self.solver.name

    @property
    def shape(self) -> Shape:
        return self.problem.shape

    @property
    def observed(self) -> int:
        return self.problem.mask.observed

    @property
    def structure(self) -> str:
        return self.problem.mask.structure

    @property
    def labels(self) -> Labels:
        return self.problem.labels or (None,) * len(self.shape)

    @property
    def mass(self) -> float:
        """The cost of answering zero."""
        return self.problem.mass(self.solver.norm)

    @property
    def left(self) -> Floats:
        """A matrix is `left @ right`, a Boolean product for the boolean model."""
        return self.answer.left

    @property
    def right(self) -> Floats:
        return self.answer.right

    @property
    def factors(self) -> tuple[Floats, ...]:
        """One `length x k` factor an axis."""
        return self.answer.factors

    def completed(self) -> Floats:
        """The data, with the fit's values in the hidden cells."""
        return np.where(self.problem.mask.dense(), self.problem.densified().values, self.answer.dense())

    def completed_frame(self) -> Any:
        """The same as a pandas DataFrame, with the data's labels."""
        return as_frame(self.completed(), self.labels)

    def apply(self, rows: Any, mask: Any = None) -> Fit:
        """Fit new rows, keeping every factor but the first. Labelled columns are matched by label.

        The result describes the new rows: `left` holds their scores, and `completed()` fills their gaps.
        """
        if isinstance(rows, list | tuple | np.ndarray) and _axes(rows) == len(self.shape) - 1:
            rows = rows[None] if isinstance(rows, np.ndarray) else [rows]
        table = align(as_table(rows, "the new rows"), self.labels, "the fit", "the new rows", first_axis=1)
        if table.values.shape[1:] != self.shape[1:]:
            raise InputError(
                f"the new rows are {show_shape(table.values.shape)}, "
                f"but the fit needs n x {show_shape(self.shape[1:])}"
            )
        problem = as_problem(table, mask, self.seed)
        scores = self.solver.fit_rows(problem, self.answer)
        answer = Factored((scores, *self.factors[1:]), self.answer.boolean)
        cost = problem.cost(answer, self.solver.norm)
        warnings = (*label_warnings(problem.labels), *thin_indices(problem, self.k, 0))
        return Fit(problem, self.solver, self.k, self.seed, answer, cost, warnings=warnings)

    def to_json(self) -> dict[str, Any]:
        result = {
            "format": 1,
            "shape": list(self.shape),
            "observed": int(self.observed),
            "structure": self.structure,
            "model": self.model,
            "norm": self.solver.norm.name,
            "k": self.k,
            "seed": self.seed,
            "mass": self.mass,
            "cost": self.cost,
            "opt_lower": self.opt_lower,
            "warnings": list(self.warnings),
        }
        if self.uniquenesses is not None:
            result["uniquenesses"] = [None if math.isnan(u) else u for u in self.uniquenesses.tolist()]
        return result | ({"applied": self.applied.to_json()} if self.applied else {})

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The factors, and the weighted rectangles behind `opt_lower`."""
        arrays: dict[str, NDArray[Any]] = {"left": self.left, "right": self.right}
        if len(self.shape) > 2:
            arrays = {f"factor{axis}": factor for axis, factor in enumerate(self.factors)}
        if self.uniquenesses is not None:
            arrays["uniquenesses"] = self.uniquenesses
        if self.applied:
            arrays["applied_left"] = self.applied.left
        if self.generated_mask and math.prod(self.shape) <= _SAVED_MASK_CELLS:
            arrays["mask"] = self.problem.mask.dense()
        return arrays | (self.lower or LowerBound(0.0, (), np.zeros(0), self.shape)).arrays()

    def __repr__(self) -> str:
        return (
            f"<{self.model} fit of {show_shape(self.shape)}, k = {self.k}: "
            f"{self.opt_lower:.6g} <= OPT <= {self.cost:.6g}{''.join(f'; {w}' for w in self.warnings)}>"
        )


@dataclass(frozen=True, eq=False)
class Fits(Result, Pictured):
    """One fit for each k, in increasing order. `fits[k]` is the fit of rank k."""

    fits: tuple[Fit, ...]

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    def __len__(self) -> int:
        return len(self.fits)

    def __getitem__(self, k: int) -> Fit:
        return {fit.k: fit for fit in self.fits}[k]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each warning once, with its ranks unless it holds for all."""
        ranks: dict[str, list[str]] = {}
        for fit in self.fits:
            for warning in fit.warnings:
                ranks.setdefault(warning, []).append(str(fit.k))
        return tuple(w if len(ks) == len(self) else f"at k = {', '.join(ks)}: {w}" for w, ks in ranks.items())

    def to_json(self) -> dict[str, Any]:
        return {"format": 1, "fits": [fit.to_json() for fit in self.fits], "warnings": list(self.warnings)}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Each fit's arrays, under names such as `k3_left`."""
        return {f"k{fit.k}_{name}": array for fit in self.fits for name, array in fit.arrays().items()}


def _axes(rows: Any) -> int:
    """How deep the nesting goes, ragged or not."""
    if isinstance(rows, list | tuple):
        return 1 + (_axes(rows[0]) if rows else 0)
    return int(np.ndim(rows))
