"""The merge of Theorems 45 and 47: a few diagonal cells are open, and L lies in a small span (Claim 46)."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.data.norms import FROBENIUS
from lowrank.models.real import Real
from lowrank.solvers.svd.kernels import full_svd
from protocols.support.arrays import Floats, Ints

_ITERATIONS = 200


def best_diagonal(values: Floats, low_rank: Factored, psd: bool) -> Floats:
    """The D nearest to A - L."""
    rest: Floats = values.diagonal() - np.einsum("ij,ij->i", *low_rank.factors)
    return np.maximum(rest, 0) if psd else rest


def split_cost(values: Floats, low_rank: Factored, psd: bool) -> float:
    """|A - (D + L)| for the best D. Without `psd` it is the cost under the diagonal mask."""
    residual = values - low_rank.dense()
    np.fill_diagonal(residual, np.minimum(residual.diagonal(), 0) if psd else 0)
    return FROBENIUS(residual)


def truncate(values: Floats, k: int, psd: bool) -> Factored:
    """The nearest matrix of rank at most k, or the nearest PSD one, in the even factors of Lemma 48."""
    if psd:
        eigenvalues, vectors = np.linalg.eigh(values)
        root = (vectors * np.sqrt(np.maximum(eigenvalues, 0)))[:, ::-1][:, :k]
        return Factored((root, root))
    left, singular, right = full_svd(values)
    return Factored((left[:, :k] * np.sqrt(singular[:k]), right[:k].T * np.sqrt(singular[:k])))


def span_width(k: int, eps: float) -> int:
    return math.ceil(k / eps)


@dataclass(frozen=True, eq=False)
class Span:
    """The matrices `columns @ X @ rows.T`. Each basis is the identity on the open cells, then U_B or V_B.

    `target` is A less the diagonal that is held fixed, and `opened` is the paper's set T.
    """

    target: Floats
    opened: Ints
    columns: Floats
    rows: Floats

    @staticmethod
    def of(values: Floats, diagonal: Floats, opened: Ints, width: int, psd: bool = False) -> Span:
        fixed = np.setdiff1d(np.arange(len(values)), opened)
        target = values.copy()
        target[fixed, fixed] -= diagonal[fixed]

        def basis(cells: Floats) -> Floats:
            top = full_svd(cells[fixed])[0][:, :width] if len(fixed) else np.zeros((0, 0))
            whole = np.zeros((len(cells), len(opened) + top.shape[1]))
            whole[opened, np.arange(len(opened))] = 1
            whole[fixed, len(opened) :] = top
            return whole

        columns = basis(target)
        return Span(target, opened, columns, columns if psd else basis(target.T))

    def residual(self, low_rank: Factored) -> Floats:
        """A - (D + L), with the best values in the open cells of D."""
        residual: Floats = self.target - low_rank.dense()
        residual[self.opened, self.opened] = 0
        return residual

    def cost(self, low_rank: Factored) -> float:
        return FROBENIUS(self.residual(low_rank))

    def project(self, low_rank: Factored) -> Factored:
        left, right = low_rank.factors
        return Factored((self.columns @ (self.columns.T @ left), self.rows @ (self.rows.T @ right)))

    def fitted_starts(self, k: int, rng: Generator) -> list[Floats]:
        """Starting values for the open cells of D, from masked fits.

        From a poor start, the descent would waste one of L's terms on fitting a single open cell.
        """
        counted = np.ones(self.target.shape, dtype=bool)
        counted[self.opened, self.opened] = False
        if not counted.any():
            return []
        fits = (Real().fit(as_problem(self.target, counted), rank, rng) for rank in sorted({1, k}))
        return [best_diagonal(self.target, fit, psd=False)[self.opened] for fit in fits]

    def minimize(self, k: int, starts: Iterable[Floats], psd: bool = False) -> Factored:
        """The best L that descent finds, from each start for the open cells of D.

        Given those cells, an SVD of the small core is optimal, so they are the only unknowns. This local
        search stands where the paper has a decision procedure, and it may miss the minimum.
        """
        from scipy.optimize import minimize

        core = self.columns.T @ self.target @ self.rows
        unit = math.sqrt(FROBENIUS(core)) or 1.0
        core /= unit
        first = np.arange(len(self.opened))

        def shifted(cells: Floats) -> Floats:
            moved = core.copy()
            moved[first, first] -= cells
            return moved

        def error(cells: Floats) -> tuple[float, Floats]:
            residual = shifted(cells)
            residual -= truncate(residual, k, psd).dense()
            return FROBENIUS(residual), -2 * residual[first, first]

        best = np.zeros(0)
        if len(first):
            bounds = [(0 if psd else None, None)] * len(first)
            options = {"maxiter": _ITERATIONS, "ftol": 1e-30, "gtol": 1e-15}
            runs = (
                minimize(error, start / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
                for start in starts
            )
            best = min(runs, key=lambda run: run.fun).x
        left, right = truncate(shifted(best) * unit, k, psd).factors
        return Factored((self.columns @ left, self.rows @ right))
