"""The heuristic, `verify` and `fit`, against the libraries that people use for the same work."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from experiments.bench.results import Pair
from experiments.bench.timing import Setting, Side
from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.data.problem import Problem
from lowrank.fitting import fit
from lowrank.instances.planted import plant
from lowrank.proof.verification import Verification
from lowrank.proof.verify import verify
from lowrank.solvers.svd import truncated_svd
from protocols.support.arguments import stream
from protocols.support.arrays import Floats
from protocols.support.threads import one_thread

K = 4
HEURISTIC_RANK = 40
_SPARSE_RANK = 20


def planted(n: int, setting: Setting) -> Floats:
    return plant((n, n), K, seed=setting.seed).data


def heuristic(setting: Setting) -> Pair:
    n = 384 if setting.quick else 4096
    problem = as_problem(planted(n, setting), "diagonal")
    sides = (_solved(problem, HEURISTIC_RANK, solver, setting) for solver in (_ours, _randomized_svd))
    return Pair(f"n = {n}, k' = {HEURISTIC_RANK}", *sides)


def heuristic_sparse(setting: Setting) -> Pair:
    n = 5000 if setting.quick else 10**6
    problem = as_problem(sparse_instance(n, 10 * n, stream(setting.seed)), "diagonal")
    ours = _solved(problem, _SPARSE_RANK, _ours, setting)
    peers = {
        name: _solved(problem, _SPARSE_RANK, solver, setting, once=not setting.quick)
        for name, solver in (("randomized_svd", _randomized_svd), ("svds", _svds))
    }
    faster, slower = sorted(peers, key=lambda name: peers[name].seconds)
    return Pair(
        f"n = {n:,}, k' = {_SPARSE_RANK} ({slower} took {peers[slower].seconds:.3g} s)", ours, peers[faster]
    )


def _solved(
    problem: Problem,
    rank: int,
    solver: Callable[[Any, int, int], Factored],
    setting: Setting,
    once: bool = False,
) -> Side:
    work = partial(solver, problem.values, rank, setting.seed)
    return setting.measure(work, lambda answer: sum(problem.errors(answer)), once=once)


@one_thread()
def _ours(values: Any, rank: int, seed: int) -> Factored:
    return truncated_svd(values, rank, stream(seed))


def _randomized_svd(values: Any, rank: int, seed: int) -> Factored:
    from sklearn.utils.extmath import randomized_svd

    left, singular, right = randomized_svd(values, rank, random_state=seed)
    return Factored((left * singular, right.T))


def _svds(values: Any, rank: int, seed: int) -> Factored:
    from scipy.sparse.linalg import svds

    left, singular, right = svds(values, rank, v0=stream(seed).standard_normal(min(values.shape)))
    return Factored((left * singular, right.T))


def verify_dense(setting: Setting) -> Pair:
    n = 256 if setting.quick else 4096
    data = planted(n, setting)
    ours = setting.measure(
        lambda: verify(data, "diagonal", K, seed=setting.seed),
        lambda result: _held(result).quantities.heuristic_error,
    )
    return Pair(f"n = {n}, k = {K}", ours, dense_svd(data, setting))


def dense_svd(data: Floats, setting: Setting) -> Side:
    values = as_problem(data, "diagonal").values
    return setting.measure(
        lambda: np.linalg.svd(values, full_matrices=False),
        lambda svd: float(np.sum(svd.S[HEURISTIC_RANK:] ** 2)),
        once=not setting.quick,
    )


def verify_sparse(setting: Setting) -> Pair:
    n = 8000 if setting.quick else 4 * 10**6

    def side(n: int) -> Side:
        data = sparse_instance(n, 10 * n, stream(setting.seed))
        return setting.measure(
            lambda: verify(data, "diagonal", 2, seed=setting.seed),
            lambda result: _held(result).quantities.heuristic_cost / result.quantities.mass,
            once=not setting.quick,
        )

    smaller = side(n // 4)
    return Pair(f"n = {n:,}, k = 2", side(n), smaller)


def sparse_instance(n: int, entries: int, rng: np.random.Generator) -> Any:
    """Half the entries are two rank-1 blocks on random rows and columns; the rest are scattered noise."""
    from scipy.sparse import csr_array

    side, scattered = math.isqrt(entries // 4), entries // 2
    rows, columns = [rng.integers(n, size=scattered)], [rng.integers(n, size=scattered)]
    cells = [rng.normal(scale=0.3, size=scattered)]
    for _ in range(2):
        rows.append(rng.choice(n, side, replace=False).repeat(side))
        columns.append(np.tile(rng.choice(n, side, replace=False), side))
        cells.append(np.outer(*rng.standard_normal((2, side))).ravel())
    return csr_array((np.concatenate(cells), (np.concatenate(rows), np.concatenate(columns))), shape=(n, n))


def _held(result: Verification) -> Verification:
    if result.verdict != "holds":
        raise RuntimeError(
            f"the benchmark's instance got the verdict {result.verdict}, so its time means nothing"
        )
    return result


def fit_against_parafac(mask: str, setting: Setting) -> Pair:
    """TensorLy starts at random here: its default start alone takes longer than the whole of this."""
    from tensorly.decomposition import parafac

    n = 320 if setting.quick else 1024
    data = planted(n, setting)
    problem = as_problem(data, mask)
    weights = problem.mask.dense().astype(np.float64)
    ours = setting.measure(
        lambda: fit(data, mask, K, seed=setting.seed, bound=False), lambda found: found.cost
    )
    peer = setting.measure(
        lambda: parafac(problem.values, K, mask=weights, init="random", random_state=setting.seed),
        lambda cp: problem.cost(Factored((cp.factors[0] * cp.weights, cp.factors[1]))),
    )
    return Pair(f"n = {n}, k = {K}", ours, peer)


def fit_against_factor(setting: Setting) -> Pair:
    """Factor analysis needs correlations: those of 4n samples of n variables with k common factors."""
    from statsmodels.multivariate.factor import Factor

    n = 128 if setting.quick else 1024
    rng = stream(setting.seed)
    correlations = np.corrcoef(plant((n, 4 * n), K, seed=setting.seed).data + rng.standard_normal((n, 4 * n)))
    problem = as_problem(correlations, "diagonal")

    def principal_axes() -> Any:
        with warnings.catch_warnings(action="ignore"):
            return Factor(corr=correlations, n_factor=K, method="pa").fit().loadings

    ours = setting.measure(
        lambda: fit(correlations, "diagonal", K, seed=setting.seed, bound=False), lambda found: found.cost
    )
    peer = setting.measure(principal_axes, lambda loadings: problem.cost(Factored((loadings.real,) * 2)))
    return Pair(f"n = {n}, k = {K}", ours, peer)
