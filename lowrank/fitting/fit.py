"""Fit a model from above, and bound its optimum from below."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.data.labels import label_warnings
from lowrank.data.problem import Problem
from lowrank.data.table import as_table
from lowrank.fitting.advice import counts, pattern_warnings, runaway_warnings
from lowrank.fitting.results import Fit, Fits
from lowrank.lower_bounds import lower_bound
from lowrank.lower_bounds.strips import strip_bound
from lowrank.models import Model, choose_model
from lowrank.solvers.starts import padded
from protocols.arrays import full_rank
from protocols.errors import InputError
from protocols.limits import check_count
from protocols.threads import one_thread

MAX_RANKS = 256


def fit(
    data: Any,
    mask: Any = None,
    k: int = 1,
    model: str = "real",
    seed: int = 0,
    *,
    norm: str | Callable[[Any], Any] = "fro",
    bound: bool = True,
) -> Fit:
    """The best rank-k fit found to the cells that count, with a proved lower bound on the optimum.

    The mask is a name, a `Mask` or a 0/1 table; with none, the data's missing cells are hidden. The model is
    `real`, `psd`, `nonnegative`, `binary` or `boolean`. `bound=False` skips the lower bound.

    >>> result = fit([[1, 2, 3], [2, 4, 6], [3, 6, None]], k=1)
    >>> round(result.cost, 9), round(float(result.completed()[2, 2]), 6)
    (0.0, 9.0)
    """
    return fit_ranks(data, mask, [k], model, seed, norm=norm, bound=bound).fits[0]


@one_thread()
def fit_ranks(
    data: Any,
    mask: Any = None,
    ranks: Iterable[int] = (1, 2, 3),
    model: str = "real",
    seed: int = 0,
    *,
    norm: str | Callable[[Any], Any] = "fro",
    bound: bool = True,
) -> Fits:
    """`fit` for each k in `ranks`. A fit is never worse than the one before it."""
    wanted = _checked(ranks)
    table = data if isinstance(data, Problem) else as_table(data)
    problem = as_problem(table, mask, seed)
    solver = choose_model(model, norm, problem, certified=False).reading(problem, table.values)
    fits: list[Fit] = []
    for k in wanted:
        search, proof = np.random.default_rng(seed).spawn(2)
        answer = solver.fit(problem, k, search, thorough=True)
        if fits and problem.cost(answer, solver.norm) > fits[-1].cost:
            answer = solver.fit(problem, k, search, fits[-1].answer, thorough=True)
        found = replace(
            _described(problem, solver, k, int(seed), answer), generated_mask=isinstance(mask, str)
        )
        fits.append(_bounded(found, proof) if bound else found)
    return Fits(tuple(fits))


def _checked(ranks: Iterable[int]) -> list[int]:
    wanted = list(islice(ranks, MAX_RANKS + 1)) if isinstance(ranks, Iterable) else []
    if not 1 <= len(wanted) <= MAX_RANKS:
        raise InputError(f"the range of k must hold from 1 to {MAX_RANKS} values")
    for k in wanted:
        check_count("k", k)
    return sorted(set(map(int, wanted)))


def _described(problem: Problem, solver: Model, k: int, seed: int, answer: Factored) -> Fit:
    """Put zeros where the data is silent, in place of the search's start, and add the warnings."""
    used = [counts(problem, axis) > 0 for axis in range(len(problem.shape))]
    if solver.symmetric:
        used = [used[0] | used[1]] * 2
    factors = (np.where(keep[:, None], factor, 0) for keep, factor in zip(used, answer.factors, strict=True))
    answer = padded(Factored(tuple(factors), solver.boolean), min(k, full_rank(problem.shape)))
    parameters = solver.parameters(tuple(int(keep.sum()) for keep in used), k)
    warnings = (
        *label_warnings(problem.labels),
        *pattern_warnings(problem, k, parameters),
        *solver.warnings(problem, answer),
        *runaway_warnings(problem, answer, solver.expected_size(problem)),
    )
    cost = problem.cost(answer, solver.norm)
    return Fit(
        problem, solver, k, seed, answer, cost, warnings=warnings, uniquenesses=solver.uniquenesses(answer)
    )


def _bounded(found: Fit, rng: np.random.Generator) -> Fit:
    problem, solver, k = found.problem, found.solver, found.k
    if solver.is_exact(problem.shape, k):
        return replace(found, opt_lower=found.cost)
    lower = lower_bound(problem, solver, k, rng, thorough=True)
    if solver.boolean:
        lower = max(lower, strip_bound(problem, k, rng), key=lambda bound: bound.value)
    return replace(found, opt_lower=lower.value, lower=lower)
