"""Run the searches side by side, and let each measure's bracket narrow the others'."""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any

from protocols.coins import meant_fraction
from protocols.function import Function
from protocols.masks.mask import Mask
from protocols.support.arguments import (
    Seed,
    check_count,
    check_dense,
    check_eps,
    check_kind,
    check_seed,
    with_side,
)
from protocols.support.arrays import Shape, show_shape
from protocols.support.errors import InputError
from protocols.support.threads import one_thread
from protocols.tree import bits_for
from rectangles.measures.all_measures import Bounds
from rectangles.measures.brackets import MEASURES, Bracket, Status
from rectangles.measures.deterministic import Deterministic
from rectangles.measures.discrepancy import Discrepancy
from rectangles.measures.fooling import FoolingSet
from rectangles.measures.implied import implied_bits
from rectangles.measures.partition_bounds import PartitionBound, PublicCoinPartitionBound, lazily
from rectangles.measures.partition_number import ByLabel, WithChoice
from rectangles.measures.program import AllowedErrors
from rectangles.measures.randomized import Randomized
from rectangles.measures.rank import RealRank
from rectangles.measures.search import BracketSearch, ByComponent, Known
from rectangles.measures.witnesses import lifted
from rectangles.measures.zero_one_ranks import BinaryRank, BooleanRank, rank_search
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.lower import Lower
from rectangles.synthesis.game.upper import Upper
from rectangles.synthesis.resolver import as_target
from rectangles.tables.packing import line_by_line
from rectangles.tables.reduction import Reduced, reduce, reduce_function

OF_ANY_FUNCTION = ("partition_number", "deterministic", "randomized", "randomized_one_way")


@one_thread()
def bounds(
    mask: Any,
    *,
    only: str | Iterable[str] | None = None,
    eps: float = 0.1,
    one_sided: bool = False,
    time_limit: float = 300,
    steps: int | None = None,
    shape: Shape | None = None,
    seed: Seed = 0,
    n: int | None = None,
) -> Bounds:
    """Compute the communication measures of a mask or a function: exactly, or as proved brackets.

    A function with other outputs than 0 and 1, a function with a promise, and a relation have only
    ``partition_number`` and the measures that count bits. At Ctrl-C the brackets are returned as they are.

    Parameters
    ----------
    mask : str, Mask, Function, callable or array_like
        What two players must compute: a mask's name, a `Mask`, a table of 0s and 1s, a `Function` of any
        kind, or a plain function of the two indices.
    only : str or iterable of str, optional
        The names of the measures wanted, in a list or with commas between them. The default is all.
    eps : float, default 0.1
        The error that the two partition bounds and the two randomized measures allow on any cell.
    one_sided : bool, default False
        Whether those four never answer 1 on a zero. For a function that is no mask, any wrong output counts.
    time_limit : float, default 300
        The seconds after which the brackets are returned as they are.
    steps : int, optional
        The most steps for each measure. A step is a fixed amount of work, a fraction of a second, so this
        limit gives the same result on every machine.
    shape : tuple of int, optional
        The shape of a mask that is given by name or as a plain function.
    seed : int, None or numpy.random.Generator, default 0
        Fixes a random mask that is given by name. The searches do not use it.
    n : int, optional
        Short for ``shape=(n, n)``.

    Returns
    -------
    Bounds
        A `Bracket` for each measure that was asked for and applies.

    Raises
    ------
    InputError
        If there are not two players, a measure is unknown, none of those asked for applies, or an option is
        out of range.

    Examples
    --------
    >>> found = bounds([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    >>> found.boolean_rank.upper, found.binary_rank.upper, found.binary_rank.exact
    (2, 3, True)
    >>> bounds(max, shape=(4, 4)).deterministic.upper
    4
    """
    names = checked(only, eps, time_limit)
    steps = None if steps is None else check_count("steps", steps)
    deadline = time.monotonic() + float(time_limit)
    target = as_target(mask, with_side(shape, n), check_seed(seed))
    check_matrix(target)
    applying = applicable(names, target)
    error = meant_fraction(eps)
    reduced = reduce(target.dense()) if isinstance(target, Mask) else reduce_function(target)
    searches = _Searches(target, reduced, AllowedErrors(error, Fraction(0) if one_sided else error))
    asked: dict[str, BracketSearch] = {name: getattr(searches, name) for name in applying}
    stopped = _run(asked.values(), deadline, steps)
    searches.compare(applying)

    def bracket(name: str, search: BracketSearch) -> Bracket:
        status: Status = "exact" if search.closed else "out of reach" if search.finished else stopped
        kind = Fraction if name == "discrepancy" or name.endswith("bound") else int
        witness = lifted(name, search.known, reduced, target)
        lower, upper = kind(search.known.lower), kind(search.known.upper)
        return Bracket(lower, upper, status, witness, implied_bits(name, lower, upper, error))

    brackets: dict[str, Any] = {name: bracket(name, search) for name, search in asked.items()}
    return Bounds(
        mask if isinstance(mask, str) else (target.function and target.function.name) or target.structure,
        reduced.shape,
        reduced.cells.shape,
        float(error),
        bool(one_sided),
        stopped == "interrupted",
        **brackets,
        not_applicable=tuple(name for name in names if name not in applying),
        target=target,
        warnings=(),
    )


def checked(only: str | Iterable[str] | None, eps: float, time_limit: float) -> list[str]:
    """The names of the measures asked for. Raise `InputError` if any option makes no sense."""
    check_eps(eps)
    if not isinstance(time_limit, Real) or not float(time_limit) > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")
    if only is not None:
        check_kind("only", only, Iterable, "the names of measures")
    given = MEASURES if only is None else only.split(",") if isinstance(only, str) else only
    names = [name for word in given if (name := str(word).strip().lower().replace("-", "_"))]
    if not names or not set(names) <= set(MEASURES):
        problem = next((f"unknown measure {name!r}" for name in names if name not in MEASURES), "no measure")
        raise InputError(f"{problem}; the measures are {', '.join(MEASURES)}")
    return [name for name in MEASURES if name in names]


def check_matrix(target: Mask | Function) -> None:
    """Refuse a target that has more than two players, or is too large to measure."""
    if len(target.shape) != 2:
        raise InputError(f"the measures are those of a matrix, but the mask is {show_shape(target.shape)}")
    check_dense(target.shape, "a mask")


def applicable(names: list[str], target: Mask | Function) -> list[str]:
    """Those of the measures that have a meaning for this table. Raise `InputError` if none has."""
    if not (applying := [name for name in names if isinstance(target, Mask) or name in OF_ANY_FUNCTION]):
        raise InputError(
            f"{names[0]} is a measure of total functions with outputs 0 and 1; "
            f"this {target.structure} has only {', '.join(OF_ANY_FUNCTION)}"
        )
    return applying


def _run(searches: Iterable[BracketSearch], deadline: float, steps: int | None) -> Status:
    """Step whichever search has had the least time, or under a limit on steps, the fewest steps."""
    spent = dict.fromkeys(searches, 0.0)
    try:
        while spent and (now := time.monotonic()) < deadline:
            search = min(spent, key=spent.__getitem__)
            if steps and spent[search] >= steps:
                return "step limit"
            if search.step():
                spent[search] += 1 if steps else time.monotonic() - now
            else:
                del spent[search]
    except KeyboardInterrupt:
        return "interrupted"
    return "time limit"


class _Searches:
    """One search for each measure, made when it is first needed."""

    def __init__(self, target: Mask | Function, reduced: Reduced, errors: AllowedErrors) -> None:
        self.reduced, self.cells, self.errors = reduced, reduced.cells, errors
        self.game = Upper(Lower(Board(target, reduced.classes, reduced), quick=True), seed=0, search=False)
        self.rules = Budget(0, "bits", one_sided=isinstance(target, Mask) and not errors.false_one)

    @cached_property
    def real_rank(self) -> BracketSearch:
        return RealRank(self.cells)

    @cached_property
    def fooling_set(self) -> BracketSearch:
        tiles = line_by_line(self.cells)
        one = [(rows & -rows, columns & -columns) for rows, columns in tiles[:1]]
        return ByComponent(self.cells, FoolingSet, Known(len(one), len(tiles), one))

    @cached_property
    def boolean_rank(self) -> BracketSearch:
        return rank_search(self.cells, BooleanRank)

    @cached_property
    def binary_rank(self) -> BracketSearch:
        return rank_search(self.cells, BinaryRank)

    @cached_property
    def partition_number(self) -> BracketSearch:
        if self.cells.dtype == bool:
            return ByLabel(self.reduced, ones=self.binary_rank)
        return (
            ByLabel(self.reduced)
            if self.reduced.total and self.reduced.listable
            else WithChoice(self.deterministic)
        )

    @cached_property
    def deterministic(self) -> Deterministic:
        return Deterministic(self.reduced)

    @cached_property
    def discrepancy(self) -> BracketSearch:
        return Discrepancy(self.reduced)

    @cached_property
    def partition_bound(self) -> PartitionBound:
        return PartitionBound(self.reduced, self.errors)

    @cached_property
    def public_coin_partition_bound(self) -> BracketSearch:
        return PublicCoinPartitionBound(self.partition_bound)

    @cached_property
    def randomized(self) -> BracketSearch:
        return Randomized(self.game, self.errors.false_zero, self.rules)

    @cached_property
    def randomized_one_way(self) -> BracketSearch:
        return Randomized(self.game, self.errors.false_zero, replace(self.rules, one_way=True))

    def compare(self, names: list[str]) -> None:
        """Use the known inequalities between the measures that were searched for."""

        def order(*pairs: tuple[str, str]) -> None:
            for pair in (*pairs, *reversed(pairs)):
                if set(pair) <= set(names):
                    smaller, larger = (getattr(self, name) for name in pair)
                    larger.at_least(smaller.known.lower)
                    # A partition is a cover, a random partition weighs its rectangles, and a one-way
                    # protocol is a protocol.
                    shares_witness = pair[0] in ("boolean_rank", "partition_bound", "randomized")
                    smaller.at_most(larger.known.upper, larger.known.witness if shares_witness else None)

        order(*((name, "binary_rank") for name in MEASURES[:3]), ("fooling_set", "boolean_rank"))
        if "partition_number" in names:
            if isinstance(self.partition_number, ByLabel):
                self.partition_number.add_up()
            if "deterministic" in names:
                self.deterministic.at_least(bits_for(int(self.partition_number.known.lower)))
        for search in (getattr(self, name) for name in names if name.endswith("bound")):
            if "partition_number" in names:
                search.at_most(*lazily(self.reduced, self.partition_number.known.witness, self.errors)[1:])
            if (hashed := self.partition_bound.hashed) < search.known.upper:
                search.known = Known(search.known.lower, int(hashed))
        order(("partition_bound", "public_coin_partition_bound"))
        if "randomized" in names:
            self._narrow_randomized(names)
        order(("randomized", "randomized_one_way"))

    def _narrow_randomized(self, names: list[str]) -> None:
        for name in names:
            lower, upper, _ = getattr(self, name).known
            implied = implied_bits(name, lower, upper, self.errors.false_zero)
            if implied and implied.measure == "randomized":
                self.randomized.at_least(implied.bits)
        if "deterministic" in names:
            known, target = self.deterministic.known, self.game.board.target
            self.randomized.at_most(known.upper, lifted("deterministic", known, self.reduced, target))
