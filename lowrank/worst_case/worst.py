"""Bracket the worst case of the heuristic under a mask."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, overload

from lowrank.instances.planted import checked_sizes
from lowrank.instances.worst_data import STARTS, worst_data
from lowrank.worst_case.ceiling import Ceilings
from lowrank.worst_case.results import WorstCase, WorstCases
from protocols.support.arguments import (
    Seed,
    check_count,
    check_kind,
    check_rank,
    check_seed,
    cube,
    one_or_several,
    stream,
)
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.threads import one_thread
from rectangles.synthesis.resolver import as_mask

DEFAULT_SIDE = 32
_MOST_RANKS = 1024

Progress = Callable[[int, int], None]


@overload
def worst(
    mask: Any,
    k: int,
    rank: int,
    *,
    n: int | None = ...,
    seed: Seed = ...,
    starts: int = ...,
    progress: Progress | None = ...,
) -> WorstCase: ...
@overload
def worst(
    mask: Any,
    k: int,
    rank: Iterable[int],
    *,
    n: int | None = ...,
    seed: Seed = ...,
    starts: int = ...,
    progress: Progress | None = ...,
) -> WorstCases: ...
@one_thread()
def worst(
    mask: Any,
    k: int,
    rank: int | Iterable[int],
    *,
    n: int | None = None,
    seed: Seed = 0,
    starts: int = STARTS,
    progress: Progress | None = None,
) -> WorstCase | WorstCases:
    """Find the data on which the heuristic does worst under a mask, and prove how bad any data could be.

    The heuristic zeroes the hidden cells and takes the SVD of the given rank. Its excess is its cost, less
    the cost of a rank-k witness, as a share of the mass. Costs are sums of squares over the observed cells.

    Parameters
    ----------
    mask : str, Mask or array_like
        A matrix mask: a name, a `Mask`, a table of 0s and 1s, or a function of the two indices.
    k : int
        The rank of the witness.
    rank : int or iterable of int
        The rank of the heuristic, or several ranks. Each rank gets the result that it would get alone.
    n : int, optional
        The side of a mask that has no shape of its own. For a name, the default is 32.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the search, and the mask if it is a random one given by name.
    starts : int, default 24
        How many random starts climb the excess. With 0 nothing is searched for but the known patterns and the
        ceilings that have a formula, which takes milliseconds.
    progress : callable, optional
        Called with the number of ranks that are done, and the number of all.

    Returns
    -------
    WorstCase or WorstCases
        The first for one rank, the second for an iterable of ranks.

    Raises
    ------
    InputError
        If the mask is a tensor, hides every cell or is too large to hold, or a number is out of range.

    Examples
    --------
    >>> case = worst("diagonal", k=1, rank=4, n=32, starts=0)
    >>> case.source, round(case.excess, 4), round(case.ceiling, 4)
    ('tight-block', 0.0444, 0.2258)
    """
    k, seed, starts = check_rank("k", k), check_seed(seed), check_count("starts", starts, least=0)
    if progress is not None:
        check_kind("progress", progress, Callable, "a function of two numbers")
    given, several = one_or_several(rank, _MOST_RANKS, "ranks")
    ranks = sorted({check_rank("the rank", one) for one in given})
    resolved = as_mask(mask, cube(n, 2), seed, default=cube(DEFAULT_SIDE, 2))
    if len(resolved.shape) != 2:
        raise InputError(f"the worst case is that of a matrix, but the mask is {show_shape(resolved.shape)}")
    checked_sizes(resolved.shape, k)
    cells, ceilings = resolved.dense(), Ceilings(resolved, seed, search=starts > 0)
    cases = []
    for done, one in enumerate(ranks):
        if progress:
            progress(done, len(ranks))
        excess, source, piece = worst_data(cells, k, one, max(cells.shape), stream(seed, "worst"), starts)
        top = ceilings.at(k, one)
        proof = (top.reason, top.distributions)
        cases.append(
            WorstCase(resolved, k, one, seed, excess, float(top), source, *proof, piece, top.closable(excess))
        )
    return WorstCases(tuple(cases)) if several else cases[0]
