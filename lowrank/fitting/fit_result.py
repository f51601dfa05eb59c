"""What `fit` and `fit_ranks` return."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lowrank.data.factored import Factored
from lowrank.data.labels import label_warnings
from lowrank.data.table import as_frame
from lowrank.fitting.advice import stray_warnings, thin_indices
from lowrank.fitting.fit_record import FitRecord
from lowrank.fitting.fit_summary import summarize_fit
from lowrank.fitting.method import Method
from lowrank.fitting.new_rows import new_problem
from protocols.canvas.pictured import Pictured
from protocols.support.arrays import Floats, show_shape
from protocols.support.results import Summarized
from protocols.support.summary import Summary
from protocols.support.threads import one_thread
from rectangles.weighted import WeightedRectangles

_SAVED_MASK_CELLS = 2**26


@dataclass(frozen=True, eq=False, repr=False)
class Fit(FitRecord, Summarized, Pictured):
    """A fit of rank k, and the bracket ``opt_lower <= OPT <= cost`` on the least cost of any such fit.

    Attributes
    ----------
    problem : Problem
        The observed cells that were fitted, standardized if that was asked for. Every cost is in its units.
    k : int
        The rank.
    seed : int
        The seed that gives this result.
    answer : Factored
        The factors.
    cost : float
        The error on the observed cells. A ridge is no part of it.
    opt_lower : float
        No rank-k fit of `problem` costs less, with a ridge or without. It is 0 if the bound was skipped.
    lower : WeightedRectangles or None
        The rectangles behind `opt_lower`. None if the bound was skipped, or if every answer was tried.
    warnings : tuple of str
        Reasons why the fit may mean less than it seems to.
    uniquenesses : numpy.ndarray or None
        In a factor analysis, the variance that each variable keeps to itself.
    applied : Fit or None
        A result of `apply`, to be reported along with this one.
    source : Problem
        The observed cells in the data's own units.
    scaling : Scaling or None
        After standardizing, each column's mean (``centres``) and standard deviation (``deviations``).
    holdout : dict or None
        The root mean square ``error`` on the held-out ``cells``, and the ``baseline`` of column means there,
        both in standard deviations of the column.
    validation_error : float or None
        The same error in the cross-validation that chose the ridge.

    Examples
    --------
    >>> from lowrank import fit
    >>> result = fit([[1, 2, 3], [2, 4, 6]], k=1)
    >>> result.left.shape, result.apply([5, None, None]).completed().round(6).tolist()
    ((2, 1), [[5.0, 10.0, 15.0]])
    """

    applied: Fit | None = field(default=None, kw_only=True)

    def completed(self) -> Floats:
        """Fill the hidden cells from the fit.

        Returns
        -------
        numpy.ndarray
            The data in its own units. Its observed cells are unchanged.
        """
        cells = self.scaling.restored(self.answer.dense()) if self.scaling else self.answer.dense()
        return np.where(self.source.mask.dense(), self.source.densified().values, cells)

    def completed_frame(self) -> Any:
        """Fill the hidden cells from the fit, and keep the labels.

        Returns
        -------
        pandas.DataFrame
            The cells of `completed`, with the very index and columns of the data.

        Raises
        ------
        InputError
            If the data is a tensor.
        """
        return as_frame(self.completed(), self.labels)

    @one_thread()
    def completion_warnings(self) -> tuple[str, ...]:
        """Test whether the filled cells are worth using, as ``--completed`` does.

        Unless ``holdout`` has measured it already, this refits the data without some observed cells, and
        compares its guesses at them with column means. A hidden diagonal is unlike the other cells, and is
        not tested.

        Returns
        -------
        tuple of str
            What to know of the filled cells, beyond `warnings`.
        """
        if self.structure in ("diagonal", "full"):
            return ()
        method = Method(self.solver, self.seed, standardize=self.standardize)
        found = None if self.holdout else method.cross_validated(self.source, self.k)
        return (*method.warnings(found), *stray_warnings(self.problem, self.answer))

    @one_thread()
    def apply(self, rows: Any, mask: Any = None) -> Fit:
        """Fit new rows, keeping every factor but the first, and the scaling and the ridge.

        Parameters
        ----------
        rows : array_like
            One row or several. Labelled columns are matched by label, as in pandas.
        mask : optional
            Which cells of `rows` are observed. By default their missing cells are hidden.

        Returns
        -------
        Fit
            A fit of the new rows, with their index and this fit's columns. Its ``left`` holds their scores,
            and `completed` fills their gaps.

        Raises
        ------
        InputError
            If a column is lacking, or the cells do not suit the mask or the model.
        """
        source = new_problem(rows, mask, self.problem, self.seed)
        problem = self.scaling.standardized(source) if self.scaling else source
        scores = self.solver.fit_rows(problem, self.answer)
        answer = Factored((scores, *self.factors[1:]), self.answer.boolean)
        thin = thin_indices(problem, 0 if self.shrink else self.k, 0)
        cost = problem.cost(answer, self.solver.norm)
        return Fit(
            problem,
            self.solver,
            self.k,
            self.seed,
            answer,
            cost,
            warnings=(*label_warnings(problem.labels), *thin),
            source=source,
            scaling=self.scaling,
        )

    def _summarize(self, source: str | None) -> Summary:
        return summarize_fit(self, self.applied, source)

    def to_json(self) -> dict[str, Any]:
        """Give the fit as the command prints it under ``--json``.

        Returns
        -------
        dict
            The settings, the bracket and the warnings, but no factors.
        """
        result: dict[str, Any] = {
            "format": 1,
            "shape": list(self.shape),
            "observed": int(self.observed),
            "structure": self.structure,
            "model": self.model,
            "norm": self.norm,
            "k": self.k,
            "seed": self.seed,
            "mass": self.mass,
            "cost": self.cost,
            "rms": self.rms,
            "starts": self.starts,
            "agreeing": self.agreeing,
            "opt_lower": self.opt_lower,
            "opt_problem": self.opt_problem,
            "standardize": self.standardize,
            "shrink": self.shrink,
            "warnings": list(self.warnings),
        }
        measured = {"holdout": self.holdout and dict(self.holdout), "validation_error": self.validation_error}
        result |= {key: value for key, value in measured.items() if value is not None}
        if self.uniquenesses is not None:
            result["uniquenesses"] = [None if math.isnan(u) else u for u in self.uniquenesses.tolist()]
        return result | ({"applied": self.applied.to_json()} if self.applied else {})

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Give the arrays that ``--save`` writes.

        Returns
        -------
        dict of numpy.ndarray
            The factors, any scaling, and the weighted rectangles behind `opt_lower`.
        """
        arrays: dict[str, NDArray[Any]] = {"left": self.left, "right": self.right}
        if len(self.shape) > 2:
            arrays = {f"factor{axis}": factor for axis, factor in enumerate(self.factors)}
        if self.uniquenesses is not None:
            arrays["uniquenesses"] = self.uniquenesses
        if self.scaling:
            arrays |= vars(self.scaling)
        if self.applied:
            arrays["applied_left"] = self.applied.left
        if self.generated_mask and math.prod(self.shape) <= _SAVED_MASK_CELLS:
            arrays["mask"] = self.problem.mask.dense()
        return arrays | (self.lower or WeightedRectangles.of([], self.shape)).arrays()

    def __repr__(self) -> str:
        return (
            f"<{self.model} fit of {show_shape(self.shape)}, k = {self.k}: "
            f"{self.opt_lower:.6g} <= OPT <= {self.cost:.6g}{''.join(f'; {w}' for w in self.warnings)}>"
        )
