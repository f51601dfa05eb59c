"""Colour a graph by factorizing (A = I, W), again and again on the rows that err (Theorems 35 and 37)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from lowrank.colouring.extraction import independent_set, read_colours
from lowrank.colouring.guarantees import Colouring
from lowrank.colouring.instance import Instance, Round, as_instance, graph_problem
from lowrank.colouring.local_search import binary_factors, relaxed
from lowrank.data.factored import Factored
from protocols.support.arguments import Seed, check_kind, check_rank, check_seed, stream
from protocols.support.arrays import Bools, Floats, Ints, frozen
from protocols.support.errors import InputError
from protocols.support.threads import one_thread

MODELS = ("binary", "nonnegative", "real")
_CLIQUE_STARTS = 32


@one_thread()
def colour(
    graph: Any,
    k: int | None = None,
    *,
    model: str = "binary",
    seed: Seed = 0,
    solver: Callable[[Floats, Bools, int], Factored] | None = None,
) -> Colouring:
    """Colour a graph by factorizing the identity under a mask of its edges.

    A proper colouring with k colours is a binary factorization of rank k and cost 0. Where the cost is not
    0, the rows that err are factorized again, with new colours. A binary or non-negative round gives up to
    k colours, and a real round gives one.

    Parameters
    ----------
    graph : networkx.Graph or array_like
        A graph, or its adjacency matrix. Directions, weights and repeated edges are dropped.
    k : int, optional
        The rank. By default, a small one with cost 0 is searched for.
    model : {"binary", "nonnegative", "real"}, default "binary"
        The kind of factors.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the random choices.
    solver : callable, optional
        ``solver(A, W, k)`` returns a `Factored`, and replaces the built-in search as the algorithm that the
        reduction is applied to. It needs k.

    Returns
    -------
    Colouring
        Always proper, though it may use more than k colours.

    Raises
    ------
    InputError
        If the graph has a loop, an argument is out of range, or the solver errs on every row.

    Examples
    --------
    >>> pentagon = np.roll(np.eye(5), 1, axis=0)
    >>> found = colour(pentagon)
    >>> found.colours, found.cost
    (3, 0.0)
    """
    seed = check_seed(seed)
    if not isinstance(model, str) or model not in MODELS:
        raise InputError(f"unknown model {model!r} for a colouring: use binary, nonnegative or real")
    check_kind("the solver", solver, Callable | None, "a function of (A, W, k)")
    if k is not None:
        k = check_rank("k", k)
    elif solver:
        raise InputError("a solver of your own needs k")
    instance, rng = as_instance(graph), stream(seed)
    clique = _clique(instance)
    first = None
    if k is None:
        first = _smallest(instance, len(clique), rng)
        k = first.rank
    colouring = np.full(instance.n, -1)
    rounds: list[Round] = []
    while len(left := np.flatnonzero(colouring < 0)):
        part = instance.restrict(left)
        if solver:
            factors = part.accept(solver(*graph_problem(part), k))
        else:
            factors = first if first and not rounds else _factorize(part, k, model, rng)
        found = _read(part, factors, model, seed)
        done = found >= 0
        if not done.any():
            raise InputError(f"the solver's answer errs on all {part.n} rows left, so it colours none")
        colouring[left[done]] = colouring.max() + 1 + np.unique(found[done], return_inverse=True)[1]
        rounds.append(Round(frozen(left), factors, part.cost(factors), int(done.sum())))
    return Colouring(frozen(colouring), k, model, tuple(rounds), frozen(clique), instance)


def _read(instance: Instance, factors: Factored, model: str, seed: int) -> Ints:
    if model != "real":
        return read_colours(instance, factors)
    found = np.full(instance.n, -1)
    found[independent_set(instance, factors, seed)] = 0
    return found


def _factorize(instance: Instance, k: int, model: str, rng: Generator) -> Factored:
    binary = binary_factors(instance, k, rng)
    if model == "binary":
        return binary
    smooth = relaxed(instance, binary, model == "nonnegative", rng)
    # Descent may spread a lower cost over every row, and then nothing could be read off.
    return smooth if (_read(instance, smooth, model, 0) >= 0).any() else binary


def _smallest(instance: Instance, least: int, rng: Generator) -> Factored:
    """A binary answer of cost 0: try k upward from `least` in doubling steps, then bisect the last step."""
    failed, step = least - 1, 1
    while instance.cost(best := binary_factors(instance, failed + step, rng)):
        failed, step = failed + step, 2 * step
    while (k := _trimmed(best).rank) > failed + 1:
        middle = (failed + k) // 2
        if instance.cost(trial := binary_factors(instance, middle, rng)):
            failed = middle
        else:
            best = trial
    return _trimmed(best)


def _trimmed(answer: Factored) -> Factored:
    used = answer.left[:, answer.left.any(axis=0)]
    return Factored((used, used))


def _clique(instance: Instance) -> Ints:
    """A greedy clique. W is all ones on it, so L holds an identity there and no lower rank can cost 0."""
    degrees = instance.degrees
    best: list[int] = []
    for start in np.argsort(-degrees, kind="stable")[:_CLIQUE_STARTS]:
        members, joined = [int(start)], instance.neighbours(start)
        while len(joined):
            members.append(int(joined[degrees[joined].argmax()]))
            joined = np.intersect1d(joined, instance.neighbours(members[-1]), assume_unique=True)
        best = max(best, members, key=len)
    return np.sort(best)
