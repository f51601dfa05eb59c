"""Bracket the worst case of the heuristic under a mask."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import fields
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any, TypedDict, Unpack, overload

from lowrank.instances.planted import checked_sizes
from lowrank.instances.worst_data import STARTS, Found, check_some_observed, worst_data
from lowrank.worst_case.ceilings import Ceilings
from lowrank.worst_case.curve import WorstCases
from lowrank.worst_case.record import Behind
from lowrank.worst_case.results import SafeRank, WorstCase
from lowrank.worst_case.safe_rank import safe_rank, safe_without_multipliers, unsafe_rank
from protocols.hashing import as_fraction
from protocols.limits import DEFAULT_EPS
from protocols.masks.mask import Mask
from protocols.support.arguments import (
    Seed,
    check_count,
    check_eps,
    check_kind,
    check_rank,
    check_seed,
    cube,
    one_or_several,
    stream,
)
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.options import option
from protocols.support.threads import one_thread
from rectangles.optimal.rivals import Rivals
from rectangles.synthesis.resolver import as_mask

DEFAULT_SIDE = 32
_MOST_RANKS = 1024

Progress = Callable[[int, int], None]


class _Options(TypedDict, total=False):
    hidden_mass: float | None
    protocol: Any
    n: int | None
    seed: Seed
    starts: int
    progress: Progress | None


@overload
def worst(mask: Any, k: int, rank: int, **options: Unpack[_Options]) -> WorstCase: ...
@overload
def worst(mask: Any, k: int, rank: Iterable[int], **options: Unpack[_Options]) -> WorstCases: ...
@overload
def worst(mask: Any, k: int, *, eps: float, **options: Unpack[_Options]) -> SafeRank: ...
@overload
def worst(
    mask: Any, k: int, rank: int | Iterable[int] | None, *, eps: float | None, **options: Unpack[_Options]
) -> WorstCase | WorstCases: ...
@one_thread()
def worst(
    mask: Any,
    k: int,
    rank: int | Iterable[int] | None = None,
    *,
    eps: float | None = None,
    hidden_mass: float | None = None,
    protocol: Any = None,
    n: int | None = None,
    seed: Seed = 0,
    starts: int = STARTS,
    progress: Progress | None = None,
) -> WorstCase | WorstCases:
    """Find the rank that the heuristic needs under a mask, or how badly it can do at a given rank.

    The heuristic zeroes the hidden cells and takes the SVD of the given rank. Its excess is its cost, less
    the cost of a rank-k witness, as a share of the mass. Costs are sums of squares over the observed cells.
    The worst data is searched for, and a ceiling is proved that no data can pass.

    Parameters
    ----------
    mask : str, Mask or array_like
        A matrix mask: a name, a `Mask`, a table of 0s and 1s, or a function of the two indices.
    k : int
        The rank of the witness.
    rank : int or iterable of int, optional
        The rank of the heuristic, or several ranks. Each rank gets the result that it would get alone.
    eps : float, optional
        In place of `rank`: seek the least rank whose ceiling is at most this, and data that defeats a lower
        one.
    hidden_mass : float, optional
        Admit only witnesses whose hidden cells have a sum of squares of at most this many times the mass.
    protocol : Protocol, Distribution, Partition, str or a list of them, optional
        Further protocols to try for the ceiling. Their errors are measured, and not believed.
    n : int, optional
        The side of a mask that has no shape of its own. For a name, the default is 32.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the searches, and the mask if it is a random one given by name.
    starts : int, default 24
        How many random starts climb the excess. With 0 nothing is searched for but the known patterns and the
        ceilings that have a formula, which takes milliseconds.
    progress : callable, optional
        Called with the number of ranks that are done, and the number of all. Under `eps` it counts stages.

    Returns
    -------
    WorstCase, WorstCases or SafeRank
        The first for one rank, the second for an iterable of ranks, and the third for `eps`.

    Raises
    ------
    InputError
        If the mask is a tensor, hides every cell or is too large to hold, if a number is out of range, or
        unless exactly one of `rank` and `eps` is given.

    Examples
    --------
    >>> case = worst("diagonal", k=1, rank=4, n=32, starts=0)
    >>> case.source, round(case.excess, 4), round(case.ceiling, 4)
    ('tight-block', 0.0444, 0.2258)
    >>> answer = worst("diagonal", k=1, eps=0.1, n=32, starts=0)
    >>> answer.rank, answer.unsafe_rank
    (8, 1)
    """
    k, seed, starts = check_rank("k", k), check_seed(seed), check_count("starts", starts, least=0)
    if progress is not None:
        check_kind("progress", progress, Callable, "a function of two numbers")
    check_question(rank, eps, hidden_mass)
    given, several = ([], False) if rank is None else one_or_several(rank, _MOST_RANKS, "ranks")
    ranks = sorted({check_rank("the rank", one) for one in given})
    resolved = as_mask(mask, cube(n, 2), seed, default=cube(DEFAULT_SIDE, 2))
    if len(resolved.shape) != 2:
        raise InputError(f"the worst case is that of a matrix, but the mask is {show_shape(resolved.shape)}")
    checked_sizes(resolved.shape, k)
    cap = None if hidden_mass is None else float(hidden_mass)
    rivals = Rivals.of(protocol, resolved, DEFAULT_EPS if eps is None else float(eps), treeless=True)
    question, report = _MaskAndK(resolved, k, seed, starts, cap, rivals), progress or (lambda *_: None)
    if eps is not None:
        return question.at_eps(float(eps), report)
    cases = []
    for done, one in enumerate(ranks):
        report(done, len(ranks))
        cases.append(question.at_rank(one))
    return WorstCases(tuple(cases)) if several else cases[0]


def check_question(rank: Any, eps: Any, hidden_mass: Any) -> None:
    """Refuse anything but one of a rank and an eps, with at most a finite cap."""
    if (rank is None) == (eps is None):
        either = f"{option('rank')} for the worst case at a rank, or {option('eps')} for the safe rank"
        raise InputError(f"give {either}{'' if rank is None else ', but not both'}")
    if eps is not None:
        check_eps(eps)
    if hidden_mass is not None and not _is_cap(hidden_mass):
        raise InputError(
            f"{option('hidden_mass')} must be a finite number of at least 0, not {hidden_mass!r:.40}; "
            "leave it out to admit every witness"
        )


def _is_cap(value: Any) -> bool:
    try:
        return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < math.inf
    except OverflowError:
        return False


class _MaskAndK:
    """One mask and one k, with the work that their ranks share."""

    def __init__(self, mask: Mask, k: int, seed: int, starts: int, cap: float | None, rivals: Rivals) -> None:
        self.mask, self.k, self.seed, self.starts, self.cap = mask, k, seed, starts, cap
        self.cells = mask.dense()
        check_some_observed(self.cells)
        self.ceilings = Ceilings(mask, k, seed, starts > 0, cap, rivals)

    def data(self, rank: int, search: bool = True) -> Found:
        """The worst data found at this rank."""
        rng, starts = stream(self.seed, "worst"), self.starts if search else 0
        return worst_data(self.cells, self.k, rank, max(self.cells.shape), rng, starts, self.cap)

    def at_rank(self, rank: int) -> WorstCase:
        """Both bounds at one rank."""
        ceilings, terms = self.ceilings, rank // self.k
        top, by_protocols = ceilings.at(rank), ceilings.without_multipliers(rank)
        found, floor = self.data(rank, search=top.share > 0), ceilings.floor(rank)
        certificate = None if floor is None else ceilings.multipliers.certificate(terms)
        core, given = ceilings.multipliers.core, ceilings.protocols.given(math.ceil(rank / self.k))
        return WorstCase(
            mask=self.mask,
            k=self.k,
            rank=rank,
            seed=self.seed,
            excess=found.excess,
            ceiling=float(top),
            source=found.source,
            reason=top.reason,
            distributions=by_protocols.distributions,
            piece=found.piece,
            closable=ceilings.closable(rank, found.excess),
            protocol_ceiling=float(by_protocols),
            floor=None if floor is None else float(floor),
            hidden_mass=self.cap,
            no_multiplier=ceilings.why_no_multiplier(rank),
            _behind=Behind(top, by_protocols, core, certificate, given, ceilings.by_singular_values(rank)),
        )

    def at_eps(self, eps: float, report: Progress) -> SafeRank:
        """The worst case at the least safe rank, and the data for the greatest unsafe one."""
        # The simple fraction nearest to an eps just below 1 is 1 itself, at which rank 0 would be safe.
        share = as_fraction(eps) if as_fraction(eps) < 1 else Fraction(eps)
        report(0, 4)
        protocol_rank = safe_without_multipliers(self.ceilings, share)
        report(1, 4)
        rank = safe_rank(self.ceilings, share, protocol_rank)
        report(2, 4)
        case = self.at_rank(rank)
        report(3, 4)
        defeated, data = unsafe_rank(partial(self.data, search=False), self.data, share, rank) or (None, None)
        inherited = {field.name: getattr(case, field.name) for field in fields(case)}
        return SafeRank(**inherited, eps=eps, protocol_rank=protocol_rank, unsafe_rank=defeated, _unsafe=data)
