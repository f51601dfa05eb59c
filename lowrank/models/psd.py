"""Positive semidefinite fits, and so least-squares factor analysis. Theorem 17 is false for them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.inputs import name_cell
from lowrank.data.labels import label_warnings
from lowrank.data.naming import name_indices
from lowrank.data.problem import Problem, Values
from lowrank.models.model import Model
from lowrank.models.random_factors import gaussian_noise
from lowrank.solvers.alternating.loadings import LoadingSearch
from lowrank.solvers.race import Race
from lowrank.solvers.starts import best_of
from lowrank.solvers.svd.kernels import full_svd
from protocols.support.arrays import Floats, Shape, show_shape
from protocols.support.errors import InputError
from protocols.support.options import in_words


@dataclass(frozen=True)
class Psd(Model):
    """The answer is `loadings @ loadings.T`.

    `variances` is the hidden diagonal of a factor analysis, with infinity where it is unknown. No row of the
    loadings may explain more than its variance, so that every uniqueness is at least 0.
    """

    name: ClassVar[str] = "psd"
    symmetric: ClassVar[bool] = True

    variances: Floats | None = field(default=None, compare=False)

    def reading(self, problem: Problem, data: Values) -> Model:
        """It reads the variances from the diagonal, if all of that is hidden."""
        index = np.arange(problem.shape[0])
        hidden = not problem.mask.contains(index, index).any()
        diagonal = (data if hidden else problem.values).diagonal()
        variances = np.where(diagonal > 0, diagonal, np.inf)
        _check_symmetry(problem, variances)
        return Psd(variances=variances) if hidden else self

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if len(problem.shape) != 2 or problem.shape[0] != problem.shape[1]:
            remedy = in_words(shell="--correlate", python="frame.corr(), or correlate=True for a file")
            raise InputError(
                f"the psd model needs a square matrix, not {show_shape(problem.shape)}; "
                f"for raw scores, take their correlations first ({remedy})"
            )

    def fit(
        self,
        problem: Problem,
        k: int,
        rng: Generator,
        start: Factored | None = None,
        thorough: bool = False,
        race: Race | None = None,
    ) -> Factored:
        if not problem.scale:
            return Factored.zeros(problem.shape)
        caps = np.full(problem.shape[0], np.inf) if self.variances is None else np.sqrt(self.variances)
        if start is not None and not (start.rank <= k and _feasible(start, caps)):
            start = None
        search = LoadingSearch(problem, min(k, len(caps)), rng, thorough, caps)
        loadings = _principal(search.run(start, race).left)
        return best_of(problem, self.norm, k, Factored((loadings, loadings)), start)

    def plant(self, shape: Shape, k: int, rng: Generator) -> tuple[Floats, Factored]:
        planted = Factored((rng.standard_normal((shape[0], k)),) * 2)
        cells = gaussian_noise(planted.dense(), rng)
        return (cells + cells.T) / 2 + np.diag(rng.uniform(k / 2, k, shape[0])), planted

    def parameters(self, shape: Shape, k: int) -> int:
        """Doubled, since the cells are counted on both sides of the diagonal."""
        return k * (2 * shape[0] - k + 1) - (shape[0] if self.variances is None else 0)

    def expected_size(self, problem: Problem) -> float:
        known = np.zeros(0) if self.variances is None else self.variances[np.isfinite(self.variances)]
        return float(np.max(known, initial=problem.scale))

    def uniquenesses(self, answer: Factored) -> Floats | None:
        """The variance that the factors leave to each variable; NaN where the variance is unknown."""
        if self.variances is None:
            return None
        known = np.where(np.isinf(self.variances), np.nan, self.variances)
        left_over = known - np.square(answer.left).sum(axis=1)
        return np.where(left_over <= 1e-9 * known, 0.0, left_over)

    def warnings(self, problem: Problem, answer: Factored) -> list[str]:
        uniquenesses = self.uniquenesses(answer)
        if uniquenesses is None or self.variances is None:
            return [
                "cells of the diagonal are observed, so this is no factor analysis: it has no uniquenesses "
                "and cannot show a Heywood case; for those, use the mask `diagonal`"
            ]
        found = []
        if len(spent := np.flatnonzero(uniquenesses <= 1e-6 * self.variances)):
            names = name_indices(problem, 0, spent, "variable")
            found.append(
                f"Heywood case: the factors explain all the variance of {names}, "
                "leaving a uniqueness of 0; k may be too large, or the sample too small"
            )
        if len(unknown := np.flatnonzero(np.isnan(uniquenesses))):
            names = name_indices(problem, 0, unknown, "variable")
            found.append(
                f"the diagonal holds no positive variance for {names}, "
                "so there is no uniqueness and no limit on the loadings there"
            )
        return found


def _check_symmetry(problem: Problem, variances: Floats) -> None:
    """A cell and its mirror image must agree in the units of their own two variables."""
    gaps, spreads = abs(problem.values - problem.values.T), np.sqrt(variances)
    rows, columns = (gaps > 1e-5 * min(problem.scale, variances.min())).nonzero()
    both = problem.mask.contains(rows, columns) & problem.mask.contains(columns, rows)
    if len(rows):  # a sparse array takes no empty index
        both &= gaps[rows, columns] > 1e-5 * np.minimum(problem.scale, spreads[rows] * spreads[columns])
    if both.any():
        row, column = rows[both.argmax()], columns[both.argmax()]
        raise InputError(
            "the psd model needs a symmetric matrix, but the cell "
            f"{name_cell((row, column), problem.labels)} holds {problem.values[row, column]:g} "
            f"and its mirror image {problem.values[column, row]:g}"
            + "".join(f"; {warning}" for warning in label_warnings(problem.labels))
        )


def _feasible(answer: Factored, caps: Floats) -> bool:
    inside = np.linalg.norm(answer.left, axis=1) <= caps * (1 + 1e-12)
    return np.array_equal(answer.left, answer.right.T) and bool(inside.all())


def _principal(loadings: Floats) -> Floats:
    """Rotate to orthogonal columns, longest first, each with a positive sum."""
    rotated: Floats = loadings @ full_svd(loadings)[2].T
    rotated[:, rotated.sum(axis=0) < 0] *= -1
    return rotated
