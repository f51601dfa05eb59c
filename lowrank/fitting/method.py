"""A way to fit: a model, the units that it works in, and a ridge. And how well that fills hidden cells."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import NamedTuple, TypedDict

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.problem import Problem
from lowrank.fitting.holdout import Splitter, column_means
from lowrank.fitting.scaling import Scaling
from lowrank.models.model import Model
from lowrank.solvers.race import Race
from protocols.support.arguments import check_count, check_kind, stream
from protocols.support.arrays import Floats, full_rank
from protocols.support.errors import InputError
from protocols.support.options import option, several_options

_HALVINGS = 30
_PATIENCE = 3
"""The search for a ridge ends after this many halvings in a row that each predict worse than the best."""
_LEAST_CELLS = 10
"""Fewer held-out cells than this are no ground for a warning that nobody asked for."""


class Solution(NamedTuple):
    """An answer, the model that fits new rows to it, and where the search's starts ended."""

    answer: Factored
    solver: Model
    race: Race


class Holdout(TypedDict):
    """The root mean square errors of a fit and of column means, on cells that neither was shown."""

    error: float
    baseline: float
    cells: int


@dataclass(frozen=True)
class Method:
    """With `auto`, the model's ridge is still to be chosen. `starts` overrides a thorough search's budget."""

    model: Model
    seed: int
    standardize: bool = False
    auto: bool = False
    starts: int | None = None

    @staticmethod
    def of(model: Model, seed: int, standardize: bool, shrink: float | str, starts: int | None) -> Method:
        check_kind("standardize", standardize, (bool, np.bool_), "True or False")
        auto = isinstance(shrink, str) and shrink == "auto"
        if not (
            auto
            or (isinstance(shrink, Real) and not isinstance(shrink, bool) and 0 <= float(shrink) < math.inf)
        ):
            raise InputError(f"shrink must be auto or a finite number of at least 0, not {shrink!r}")
        if standardize and not model.unconstrained:
            raise InputError(
                f"{option('standardize', True)} needs the real model: "
                f"centred columns suit no {model.name} factors"
            )
        if shrink and model.search is None:
            raise InputError(f"{option('shrink')} needs the real or the nonnegative model, in the norm fro")
        if starts is not None:
            starts = check_count("starts", starts)
        model = replace(model, ridge=0.0 if auto else float(shrink))
        return Method(model, seed, bool(standardize), auto, starts)

    def in_units(self, problem: Problem) -> tuple[Problem, Scaling | None]:
        """The problem that the model is given, and the way back from its units."""
        scaling = Scaling.of(problem) if self.standardize else None
        return scaling.standardized(problem) if scaling else problem, scaling

    def solve(
        self, problem: Problem, k: int, rng: Generator, thorough: bool, start: Factored | None = None
    ) -> Solution:
        """Solve a problem that is in the model's units."""
        model, race = self.model, Race(self.starts if thorough else None)
        if model.search is None or not model.ridge:
            return Solution(model.fit(problem, k, rng, start, thorough, race), model, race)
        if model.ridge >= _largest_ridge(problem):
            return Solution(Factored.zeros(problem.shape), model, race)
        k = min(k, full_rank(problem.shape))
        graded = model.graded(problem, k)
        search = model.search(problem, k, rng, thorough, graded.ridge * graded.grades)
        return Solution(search.run(start, race), graded, race)

    def fill(self, problem: Problem, k: int, thorough: bool = False) -> Floats:
        """The fit's guess at every cell, in the data's units."""
        method, (scaled, scaling) = self.tuned(problem, k)[0], self.in_units(problem)
        cells = method.solve(scaled, k, stream(self.seed), thorough).answer.dense()
        return scaling.restored(cells) if scaling else cells

    def tuned(self, problem: Problem, k: int) -> tuple[Method, float | None]:
        """The method with its ridge chosen by cross-validation, and its error there, if `auto` is set."""
        if not self.auto:
            return self, None
        splitter, ridge = Splitter(problem, self.seed, "folds"), _largest_ridge(self.in_units(problem)[0])
        if not (folds := splitter.folds()):
            raise InputError(
                f"{option('shrink', 'auto')} finds no cell to hold out in this data; "
                f"give {option('shrink')} a number"
            )
        errors: dict[float, float] = {}

        def with_ridge(ridge: float) -> Method:
            return replace(self, model=replace(self.model, ridge=ridge), auto=False)

        def best_after(*ridges: float) -> float:
            errors.update({one: splitter.error(partial(with_ridge(one).fill, k=k), folds) for one in ridges})
            return min(errors, key=errors.__getitem__)

        worse = 0
        while worse < _PATIENCE and len(errors) < _HALVINGS:
            best = best_after(ridge)
            worse = worse + 1 if errors[ridge] > 1.001 * errors[best] else 0
            ridge /= 2
        best = best_after(best / math.sqrt(2), best * math.sqrt(2))
        return with_ridge(best), errors[best]

    def held_out(self, problem: Problem, k: int, share: float) -> Holdout:
        """The errors on a share of the cells. The scaling and the ridge, too, come from the rest alone."""
        splitter, count = (
            Splitter(problem, self.seed, "holdout"),
            max(1, round(share * problem.mask.observed)),
        )
        if count > splitter.spare:
            raise InputError(
                f"{option('holdout', share)} asks for {count:,} of the cells, but only {splitter.spare:,} "
                "can be held out: every row and column keeps one, and a constant column keeps all"
            )
        folds = [splitter.first(count)]
        error = splitter.error(partial(self.fill, k=k, thorough=True), folds)
        return Holdout(error=error, baseline=splitter.error(column_means, folds), cells=int(folds[0].sum()))

    def cross_validated(self, problem: Problem, k: int) -> Holdout | None:
        """The same errors from quick fits on several folds, or None if the data has too few cells for it."""
        splitter = Splitter(problem, self.seed, "folds")
        if splitter.spare < _LEAST_CELLS:
            return None
        folds = splitter.folds()
        error = splitter.error(partial(self.fill, k=k), folds)
        return Holdout(error=error, baseline=splitter.error(column_means, folds), cells=int(np.sum(folds)))

    def warnings(self, found: Holdout | None) -> list[str]:
        """Warn if column means would do better, and name the options that may help."""
        if not found or found["error"] <= found["baseline"]:
            return []
        untried: dict[str, bool | str] = {}
        if self.model.unconstrained and not self.standardize:
            untried["standardize"] = True
        if self.model.search is not None and not self.model.ridge:
            untried["shrink"] = "auto"
        remedy = f"{several_options(**untried)}, or another k" if untried else "another k"
        return [
            f"column means would fill the gaps better: on {found['cells']:,} held-out cells the fit is "
            f"off by {found['error']:,.3f} standard deviations, and column means by {found['baseline']:.3f}; "
            f"try {remedy}"
        ]


def _largest_ridge(problem: Problem) -> float:
    """A ridge from which on the best answer is zero."""
    return float(problem.mass() ** (1 - 1 / len(problem.shape)))
