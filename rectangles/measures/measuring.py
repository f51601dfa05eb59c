"""Run the searches side by side, and let each measure's bracket narrow the others'."""

from __future__ import annotations

import time
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any

from protocols.arrays import Bools, Shape, show_shape
from protocols.errors import InputError
from protocols.limits import check_eps, check_seed
from protocols.masks.mask import Mask
from protocols.tree import bits_for
from rectangles.measures.brackets import MEASURES, Bounds, Bracket, Status
from rectangles.measures.deterministic import Deterministic
from rectangles.measures.discrepancy import Discrepancy
from rectangles.measures.fooling import FoolingSet
from rectangles.measures.packing import line_by_line
from rectangles.measures.partition_bounds import PartitionBound, PublicCoinPartitionBound, by_hashing, lazily
from rectangles.measures.program import Errors
from rectangles.measures.rank import RealRank
from rectangles.measures.reduction import Reduced, reduce
from rectangles.measures.search import ByComponent, Known, Search
from rectangles.measures.witnesses import lifted
from rectangles.measures.zero_one_ranks import BinaryRank, BooleanRank, PartitionNumber
from rectangles.synthesis.recognition import as_mask


def bounds(
    mask: Any,
    *,
    only: str | Iterable[str] | None = None,
    eps: float = 0.1,
    one_sided: bool = False,
    time_limit: float = 300,
    shape: Shape | None = None,
    seed: int = 0,
) -> Bounds:
    """The communication measures of a 0/1 matrix, a `Mask`, or a mask's name with its `shape` and `seed`.

    `only` names the measures wanted. `eps` is the error of the two partition bounds, which under `one_sided`
    never answer 1 on a zero. After `time_limit` seconds, or at Ctrl-C, the brackets are returned as they are.

    >>> found = bounds([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    >>> found.boolean_rank.upper, found.binary_rank.upper, found.binary_rank.exact
    (2, 3, True)
    """
    names = checked(only, eps, time_limit)
    seed = check_seed(seed)
    deadline = time.monotonic() + float(time_limit)
    resolved = matrix_mask(mask, shape, seed)
    error = eps if isinstance(eps, Fraction) else Fraction(str(eps))  # 0.1 means a tenth
    searches = _Searches(
        reduce(resolved.dense()), Errors(error, Fraction(0) if one_sided else error), deadline
    )
    asked: dict[str, Search] = {name: getattr(searches, name) for name in names}
    stopped = _run(asked.values(), deadline)
    searches.compare(names)

    def bracket(name: str, search: Search) -> Bracket:
        status: Status = "exact" if search.closed else "out of reach" if search.finished else stopped
        kind = Fraction if name == "discrepancy" or name.endswith("bound") else int
        witness = lifted(name, search.known, searches.reduced, searches.errors)
        return Bracket(kind(search.known.lower), kind(search.known.upper), status, witness)

    return Bounds(
        mask if isinstance(mask, str) else resolved.structure,
        searches.reduced.shape,
        searches.cells.shape,
        float(error),
        bool(one_sided),
        stopped == "interrupted",
        **{name: bracket(name, search) for name, search in asked.items()},
    )


def checked(only: str | Iterable[str] | None, eps: float, time_limit: float) -> list[str]:
    """The names of the measures asked for. Raise `InputError` if any option makes no sense."""
    check_eps(eps)
    if not isinstance(time_limit, Real) or not float(time_limit) > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")
    given = MEASURES if only is None else only.split(",") if isinstance(only, str) else only
    names = [name for word in given if (name := str(word).strip().lower().replace("-", "_"))]
    if not names or not set(names) <= set(MEASURES):
        problem = next((f"unknown measure {name!r}" for name in names if name not in MEASURES), "no measure")
        raise InputError(f"{problem}; the measures are {', '.join(MEASURES)}")
    return [name for name in MEASURES if name in names]


def matrix_mask(mask: Any, shape: Shape | None = None, seed: int = 0) -> Mask:
    """As `as_mask`, for two players only."""
    resolved = as_mask(mask, shape, seed)
    if len(resolved.shape) != 2:
        raise InputError(f"the measures are those of a matrix, but the mask is {show_shape(resolved.shape)}")
    return resolved


def _run(searches: Iterable[Search], deadline: float) -> Status:
    """Step whichever search has had the least time. The order changes no search's own course."""
    spent = dict.fromkeys(searches, 0.0)
    try:
        while spent and (now := time.monotonic()) < deadline:
            search = min(spent, key=spent.__getitem__)
            if search.step():
                spent[search] += time.monotonic() - now
            else:
                del spent[search]
    except KeyboardInterrupt:
        return "interrupted"
    return "time limit"


class _Searches:
    """One search for each measure, made when it is first needed."""

    def __init__(self, reduced: Reduced, errors: Errors, deadline: float) -> None:
        self.reduced, self.cells, self.errors, self.deadline = reduced, reduced.cells, errors, deadline

    @cached_property
    def real_rank(self) -> Search:
        return RealRank(self.cells)

    @cached_property
    def fooling_set(self) -> Search:
        lines = line_by_line(self.cells)
        one = [(rows & -rows, columns & -columns) for rows, columns in lines[:1]]
        return ByComponent(self.cells, FoolingSet, Known(len(one), len(lines), one))

    @cached_property
    def boolean_rank(self) -> Search:
        return _fewest_tiles(self.cells, BooleanRank)

    @cached_property
    def binary_rank(self) -> Search:
        return _fewest_tiles(self.cells, BinaryRank)

    @cached_property
    def partition_number(self) -> PartitionNumber:
        return PartitionNumber(_fewest_tiles(~self.cells, BinaryRank), self.binary_rank)

    @cached_property
    def deterministic(self) -> Search:
        return Deterministic(self.cells)

    @cached_property
    def discrepancy(self) -> Search:
        return Discrepancy(self.reduced)

    @cached_property
    def partition_bound(self) -> PartitionBound:
        return PartitionBound(self.cells, self.errors, self.deadline)

    @cached_property
    def public_coin_partition_bound(self) -> Search:
        return PublicCoinPartitionBound(self.partition_bound)

    def compare(self, names: list[str]) -> None:
        """Use the known inequalities between the measures that were searched for."""

        def order(*pairs: tuple[str, str]) -> None:
            for pair in (*pairs, *reversed(pairs)):
                if set(pair) <= set(names):
                    smaller, larger = (getattr(self, name) for name in pair)
                    larger.at_least(smaller.known.lower)
                    # A partition is a cover, and a random partition weighs its rectangles.
                    shares_witness = pair[0] in ("boolean_rank", "partition_bound")
                    smaller.at_most(larger.known.upper, larger.known.witness if shares_witness else None)

        order(*((name, "binary_rank") for name in MEASURES[:3]), ("fooling_set", "boolean_rank"))
        if "partition_number" in names:
            self.partition_number.add_up()
            if "deterministic" in names:
                self.deterministic.at_least(bits_for(int(self.partition_number.known.lower)))
        for search in (getattr(self, name) for name in names if name.endswith("bound")):
            if "partition_number" in names:
                search.at_most(*lazily(self.cells, self.partition_number.known.witness, self.errors)[1:])
            if (hashed := by_hashing(self.cells, self.errors)) < search.known.upper:
                search.known = Known(search.known.lower, int(hashed))
        order(("partition_bound", "public_coin_partition_bound"))


def _fewest_tiles(cells: Bools, search: type[BinaryRank | BooleanRank]) -> Search:
    lines = line_by_line(cells)
    return ByComponent(cells, search, Known(min(1, len(lines)), len(lines), lines))
