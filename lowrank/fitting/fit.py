"""Fit a model from above, and bound its optimum from below."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.data.labels import label_warnings
from lowrank.data.problem import Problem
from lowrank.data.table import as_table
from lowrank.fitting.advice import counts, pattern_warnings, runaway_warnings
from lowrank.fitting.fit_result import Fit
from lowrank.fitting.method import Method
from lowrank.fitting.several_fits import Fits
from lowrank.instances.planted import Planted
from lowrank.lower_bounds import lower_bound, tightest
from lowrank.lower_bounds.strips import strip_bound
from lowrank.models import Model, choose_model
from lowrank.models.real import Real as RealModel
from lowrank.proof.verify import default_lower_bound
from lowrank.solvers.race import Race
from lowrank.solvers.starts import padded
from protocols.support.arguments import Seed, check_count, check_seed, stream, with_side
from protocols.support.arrays import full_rank
from protocols.support.errors import InputError
from protocols.support.threads import one_thread

MAX_RANKS = 256


def fit(
    data: Any,
    mask: Any = None,
    k: int = 1,
    model: str = "real",
    seed: Seed = 0,
    *,
    norm: str | Callable[[Any], Any] = "fro",
    bound: bool = True,
    standardize: bool = False,
    shrink: float | str = 0.0,
    holdout: float | None = None,
    starts: int | None = None,
    n: int | None = None,
) -> Fit:
    """Find a rank-k fit to the observed cells, and prove how far its cost can be from the optimum.

    Parameters
    ----------
    data : array_like
        A matrix or a tensor: an array, nested lists, a DataFrame, a sparse or masked array, or what `plant`
        or `read_table` returns.
    mask : optional
        Which cells are observed: a name, a `Mask`, a function of the indices, a table of 0s and 1s, or a
        tuple of those, which must all agree. By default the data's missing cells are hidden.
    k : int, default 1
        The rank.
    model : {"real", "psd", "nonnegative", "binary", "boolean"}, default "real"
        The kind of factors.
    seed : int, numpy.random.Generator or None, default 0
        One seed gives one result.
    norm : str or callable, default "fro"
        For the real model: ``"fro"`` (squared), ``"l0"``, ``"l1"``, ``"lp:P"``, or a function g of a cell's
        absolute error.
    bound : bool, default True
        Whether to prove a lower bound. Without it, ``opt_lower`` is 0.
    standardize : bool, default False
        Centre and scale each column on its observed cells. Factors and costs are then in those units, and
        filled cells in the data's.
    shrink : float or "auto", default 0
        A ridge on the factors, which fills hidden cells better. In a real matrix it is what the largest
        singular value loses, and the others lose more. ``"auto"`` chooses it by cross-validation. The
        reported cost leaves the ridge out.
    holdout : float, optional
        Also measure the error on this share of the observed cells, which a second fit is not shown.
    starts : int, optional
        The number of starts of the search. By default a budget decides, and allows more where they disagree.
        In the non-negative model the later starts anneal, and they end early at an exact fit.
    n : int, optional
        The side of a mask that is given by name. The data fixes it, so any other is refused.

    Returns
    -------
    Fit
        The factors, and the bracket ``opt_lower <= OPT <= cost``.

    Raises
    ------
    InputError
        If the mask does not fit the data, an observed cell is not finite, or the model refuses an option.

    Examples
    --------
    >>> result = fit([[1, 2, 3], [2, 4, 6], [3, 6, None]], k=1)
    >>> round(result.cost, 9), round(float(result.completed()[2, 2]), 6)
    (0.0, 9.0)
    """
    options: dict[str, Any] = {"standardize": standardize, "shrink": shrink, "holdout": holdout}
    fits = fit_ranks(data, mask, [k], model, seed, norm=norm, bound=bound, starts=starts, n=n, **options)
    return fits[k]


@one_thread()
def fit_ranks(
    data: Any,
    mask: Any = None,
    ranks: Iterable[int] = (1, 2, 3),
    model: str = "real",
    seed: Seed = 0,
    *,
    norm: str | Callable[[Any], Any] = "fro",
    bound: bool = True,
    standardize: bool = False,
    shrink: float | str = 0.0,
    holdout: float | None = None,
    starts: int | None = None,
    n: int | None = None,
) -> Fits:
    """Run `fit` at several ranks. Without a ridge, a fit never costs more than the one before it.

    Parameters
    ----------
    data : array_like
        A matrix or a tensor, in any form that `fit` takes.
    mask : optional
        Which cells are observed. By default the data's missing cells are hidden.
    ranks : iterable of int, default (1, 2, 3)
        From 1 to 256 values of k.
    model : str, default "real"
        The kind of factors, as in `fit`.
    seed : int, numpy.random.Generator or None, default 0
        One seed gives one result.
    norm : str or callable, default "fro"
        For the real model, the norm, as in `fit`.
    bound : bool, default True
        Whether to prove a lower bound at each rank.
    standardize : bool, default False
        Centre and scale each column on its observed cells.
    shrink : float or "auto", default 0
        A ridge on the factors. ``"auto"`` chooses one for each rank.
    holdout : float, optional
        Also measure each rank's error on this share of the observed cells, the same cells for all.
    starts : int, optional
        The number of starts of each rank's search. By default a budget decides.
    n : int, optional
        The side of a mask that is given by name. The data fixes it, so any other is refused.

    Returns
    -------
    Fits
        ``fits[k]`` is the `Fit` of rank k, and ``fits.best_k`` the rank that predicts best.

    Raises
    ------
    InputError
        If there are no ranks or too many, or for any input that `fit` refuses.

    Examples
    --------
    >>> [round(one.cost, 6) for one in fit_ranks([[3, 0, 0], [0, 2, 0], [0, 0, 1]], ranks=[1, 2])]
    [5.0, 1.0]
    """
    wanted, seed = _checked(ranks), check_seed(seed)
    if holdout is not None and not (isinstance(holdout, Real) and 0 < holdout < 1):
        raise InputError(f"holdout must be a share strictly between 0 and 1, not {holdout!r}")
    table = data if isinstance(data, Problem) else as_table(data)
    source = as_problem(table, mask, seed)
    with_side(source.shape, n)
    asked = Method.of(choose_model(model, norm, source, certified=False), seed, standardize, shrink, starts)
    problem, scaling = asked.in_units(source)
    if scaling:  # a norm's thresholds follow the scale of the cells that it measures
        asked = Method.of(choose_model(model, norm, problem), seed, standardize, shrink, starts)
    asked = replace(asked, model=asked.model.reading(problem, table.values))
    named = any(isinstance(part, str) for part in (mask if isinstance(mask, tuple) else [mask]))
    planted = data if isinstance(data, Planted) else None
    fits: list[Fit] = []
    for k in wanted:
        held = asked.held_out(source, k, float(holdout)) if holdout else None
        method, validation_error = asked.tuned(source, k)
        search, proof = stream(seed).spawn(2)
        answer, solver, race = method.solve(problem, k, search, thorough=True)
        if fits and not solver.ridge and problem.cost(answer, solver.norm) > fits[-1].cost:
            answer, solver, race = method.solve(problem, k, search, thorough=True, start=fits[-1].answer)
        answer, warnings = _described(problem, solver, k, answer, race)
        found = Fit(
            problem,
            solver,
            k,
            seed,
            answer,
            problem.cost(answer, solver.norm),
            warnings=(*warnings, *method.warnings(held)),
            uniquenesses=solver.uniquenesses(answer),
            _generated_mask=named,
            source=source,
            _bounded=bound,
            _race=race,
            scaling=scaling,
            holdout=held,
            validation_error=validation_error,
        )
        fits.append(_bounded(found, proof, planted) if bound else found)
    return Fits(tuple(fits))


def _checked(ranks: Iterable[int]) -> list[int]:
    wanted = list(islice(ranks, MAX_RANKS + 1)) if isinstance(ranks, Iterable) else []
    if not 1 <= len(wanted) <= MAX_RANKS:
        raise InputError(f"the range of k must hold from 1 to {MAX_RANKS} values")
    return sorted({check_count("k", k) for k in wanted})


def _described(
    problem: Problem, solver: Model, k: int, answer: Factored, race: Race
) -> tuple[Factored, list[str]]:
    """The answer with zeros where the data is silent, in place of the search's start, and the warnings."""
    used = [counts(problem, axis) > 0 for axis in range(len(problem.shape))]
    if solver.symmetric:
        used = [used[0] | used[1]] * 2
    factors = (np.where(keep[:, None], factor, 0) for keep, factor in zip(used, answer.factors, strict=True))
    answer = padded(Factored(tuple(factors), solver.boolean), min(k, full_rank(problem.shape)))
    free = 0 if solver.ridge else k  # a ridge settles whatever the cells leave open
    return answer, [
        *label_warnings(problem.labels),
        *pattern_warnings(problem, free, solver.parameters(tuple(int(keep.sum()) for keep in used), free)),
        *solver.warnings(problem, answer),
        *runaway_warnings(problem, answer, solver.expected_size(problem), race),
    ]


def _bounded(found: Fit, rng: np.random.Generator, planted: Planted | None) -> Fit:
    """The fit with the best lower bound: its own, or the one that `verify` would prove on the same input."""
    problem, solver, k = found.problem, found.solver, found.k
    if solver.is_exact(problem.shape, k):
        return replace(found, opt_lower=found.cost)
    bounds = [lower_bound(problem, solver, k, rng, thorough=True, cost=found.cost)]
    if solver.boolean:
        bounds.append(strip_bound(problem, k, rng))
    if solver.bounded and k < full_rank(problem.shape) and problem.mask.observed < math.prod(problem.shape):
        # A psd fit is a real one too. Where `verify` refuses the input, it proves nothing.
        model = RealModel() if solver.symmetric else replace(solver, ridge=0.0)
        with suppress(InputError):
            bounds.append(default_lower_bound(problem, model, k, found.seed, planted))
    lower = tightest(*bounds)
    return replace(found, opt_lower=lower.value, lower=lower)
