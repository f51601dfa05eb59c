"""Filled cells, against regularized iterative PCA and column means, on cells that none of them is shown."""

from __future__ import annotations

import math

import numpy as np

from experiments.bench.results import Pair
from experiments.bench.timing import Setting
from lowrank.fitting import fit
from protocols.support.arguments import stream
from protocols.support.arrays import Floats

_HELD_OUT = 0.15
_RANK = 3


def regularized_iterative_pca(table: Floats, k: int, tolerance: float = 1e-6, rounds: int = 1000) -> Floats:
    """The table with its NaNs filled as by Josse and Husson, at the defaults of missMDA's imputePCA.

    The gaps start at the column means. Each round standardizes the filled table anew, estimates the variance
    of the noise from the eigenvalues after the k-th, takes it off the first k, and refills the gaps.
    """
    (n, p), gaps = table.shape, np.isnan(table)
    filled, before = np.where(gaps, np.nanmean(table, axis=0), table), math.inf
    for done in range(1, rounds + 1):
        centres, deviations = filled.mean(axis=0), filled.std(axis=0)
        scores = (filled - centres) / deviations
        left, singular, right = np.linalg.svd(scores, full_matrices=False)
        eigenvalues = singular**2 / n
        noise = n * p / min(p, n - 1) * eigenvalues[k:].sum() / ((n - 1 - k) * (p - k))
        fitted = left[:, :k] * singular[:k] * (1 - min(noise, eigenvalues[k]) / eigenvalues[:k]) @ right[:k]
        filled = np.where(gaps, fitted * deviations + centres, table)
        misfit = float(np.square(scores - fitted).sum(where=~gaps)) / n
        if done >= 5 and (misfit < tolerance or abs(1 - misfit / before) < tolerance):
            break
        before = misfit
    return filled


def with_gaps(table: Floats, seed: int) -> Floats:
    """The table without a random 15% of its observed cells."""
    observed, shown = np.flatnonzero(~np.isnan(table)), table.copy()
    shown.flat[stream(seed).permutation(observed)[: round(_HELD_OUT * len(observed))]] = np.nan
    return shown


def filling_error(table: Floats, shown: Floats, filled: Floats) -> float:
    """The root mean square error on the cells that were not shown, in standard deviations of the column."""
    errors = (filled - table) / np.nanstd(table, axis=0)
    return math.sqrt(np.mean(errors[np.isnan(shown) & ~np.isnan(table)] ** 2))


def fill_against_pca(setting: Setting) -> Pair:
    """Our side chooses its ridge by cross-validation, where the peer has a formula."""
    from sklearn.datasets import load_breast_cancer, load_iris

    table = (load_iris if setting.quick else load_breast_cancer)().data
    shown = with_gaps(table, setting.seed)

    def ours() -> Floats:
        return fit(
            shown, k=_RANK, seed=setting.seed, bound=False, standardize=True, shrink="auto"
        ).completed()

    sides = (
        setting.measure(work, lambda filled: filling_error(table, shown, filled))
        for work in (ours, lambda: regularized_iterative_pca(shown, _RANK))
    )
    return Pair(f"{len(table)} x {table.shape[1]}, k = {_RANK}", *sides)
