"""The best public-coin protocol for a mask, and a proof of how much better any can be."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, overload

import numpy as np

from protocols.function import Function
from protocols.hashing import as_fraction
from protocols.limits import DEFAULT_EPS, MAX_SIDE
from protocols.masks.mask import Mask
from protocols.support.arguments import (
    Seed,
    check_count,
    check_eps,
    check_kind,
    check_seed,
    cube,
    one_or_several,
)
from protocols.support.arrays import Floats, show_shape
from protocols.support.errors import InputError
from protocols.support.matching import Axes
from protocols.support.threads import one_thread
from rectangles.inputs.containers import is_more_than_cells, unpack
from rectangles.inputs.table import align
from rectangles.optimal.one_reply import Answered, OneReply
from rectangles.optimal.results import Best, BestCurve
from rectangles.optimal.rivals import Rivals
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.candidate import Candidate
from rectangles.synthesis.game.lower import Lower, LowerEnd
from rectangles.synthesis.game.upper import LISTED_SIDE, Upper, as_best
from rectangles.synthesis.resolver import as_target

DEFAULT_SIDE = 32
_MOST_BUDGETS = 1024
_MOST_BITS = 64

Progress = Callable[[int, int], None]


@overload
def best(mask: Any, *, tiles: int | None = ..., bits: int | None = ..., **options: Any) -> Best: ...
@overload
def best(mask: Any, *, tiles: Iterable[int], **options: Any) -> BestCurve: ...
@overload
def best(mask: Any, *, bits: Iterable[int], **options: Any) -> BestCurve: ...
@one_thread()  # type: ignore[misc]
def best(
    mask: Any,
    *,
    n: int | None = None,
    eps: float | None = None,
    tiles: int | Iterable[int] | None = None,
    bits: int | Iterable[int] | None = None,
    one_sided: bool | None = None,
    one_way: bool = False,
    inputs: Any = None,
    protocol: Any = None,
    seed: Seed = 0,
    progress: Progress | None = None,
) -> Best | BestCurve:
    """Find the best public-coin protocol for a mask, and prove how much better any protocol can be.

    A *tile* is a non-empty rectangle labelled 1, and the theorem's rank is k times the tiles. The error of a
    protocol is its probability of a wrong output in the worst cell. Give at most one of `eps`, `tiles` and
    `bits`.

    Parameters
    ----------
    mask : str, Mask, Function, callable or array_like
        What two players must compute. A `Function` that is no mask needs `bits`.
    n : int, optional
        The side of a mask that has no shape of its own. The default is 32.
    eps : float or Fraction, optional
        Seek the fewest tiles with at most this error. With no other budget, the default is 0.1.
    tiles, bits : int or iterable of int, optional
        Seek the least error with at most so many tiles, or bits, on every coin. Each of several budgets gets
        the result that it would get alone.
    one_sided : bool, optional
        Whether the protocol must never answer 1 on a hidden cell. For a mask, that is the default.
    one_way : bool, default False
        Whether Alice must speak first and Bob then give the output, as in the paper's Definition 11.
    inputs : array_like, optional
        A weight for each cell. The result is then the best deterministic protocol for inputs that are drawn
        with these weights, and its errors are shares of the weight.
    protocol : str, Protocol, Best or list of them, optional
        Also try these. Each is measured on all its coins, and ``compared`` says how it fared. A name stands
        for the protocol that `verify` would take at `eps`, or at 0.1.
    seed : int, None or numpy.random.Generator, default 0
        Fixes the search, and the mask if it is a random one given by name.
    progress : callable, optional
        Called with the number of budgets that are done, and the number of all.

    Returns
    -------
    Best or BestCurve
        The first for one budget, and the second for an iterable of budgets.

    Raises
    ------
    InputError
        If there are two budgets, the mask is a tensor, or a function that is no mask is past the size limit.

    Examples
    --------
    >>> found = best("diagonal", n=8, tiles=4)
    >>> found.error_lower, found.error
    (Fraction(1, 7), Fraction(1, 7))
    >>> best("eq", n=4, bits=2, one_sided=False).error
    Fraction(3, 13)
    """
    seed = check_seed(seed)
    if progress is not None:
        check_kind("progress", progress, Callable, "a function of two numbers")
    unit, amounts, several = checked_budgets(eps, tiles, bits)
    target = as_target(mask, cube(n, 2), seed, default=(DEFAULT_SIDE, DEFAULT_SIDE))
    rules = Budget(0, unit, _is_one_sided(target, unit, one_sided), bool(one_way))
    board, eps = Board.of(target), DEFAULT_EPS if eps is None else eps
    if inputs is not None and protocol is not None:
        raise InputError("a given protocol is judged in its worst cell, so it cannot go with inputs")
    rivals = Rivals.of(protocol, target, eps, one_way=rules.one_way)
    question = _BothBounds(board, seed, None if inputs is None else _weights(inputs, target), rivals)
    if not amounts:
        return question.fewest_tiles(as_fraction(eps), rules)
    points = []
    for done, amount in enumerate(amounts):
        if progress:
            progress(done, len(amounts))
        points.append(question.least_error(replace(rules, amount=amount)))
    return BestCurve(tuple(points)) if several else points[0]


class _BothBounds:
    """One table, asked for both bounds under each budget."""

    def __init__(self, board: Board, seed: int, inputs: Floats | None, rivals: Rivals) -> None:
        self.board, self.seed, self.rivals, self.lower = board, seed, rivals, Lower(board)
        listed = max(board.target.shape) <= LISTED_SIDE
        self.upper = Upper(self.lower, seed, listed=listed, given=rivals.within)
        self.one_reply = None if inputs is None else OneReply.to(inputs, board, seed)

    def least_error(self, budget: Budget) -> Best:
        if self.one_reply:
            return self._result(budget, self.one_reply.least_error(budget))
        return self._result(budget, self._with_lower_bound(self.upper.least(budget), budget))

    def fewest_tiles(self, eps: Fraction, rules: Budget) -> Best:
        too_few: LowerEnd
        if self.one_reply:
            answered, too_few = self.one_reply.fewest_tiles(eps, rules)
        else:
            winner = self.upper.fewest_tiles(eps, rules)
            answered = self._with_lower_bound(winner, replace(rules, amount=winner.tiles))
            too_few = self.lower.too_few(eps, rules, enough=winner.tiles)
        found = self._result(replace(rules, amount=answered.winner.tiles), answered, eps)
        tiles_lower = too_few.tiles + 1 if too_few.error > eps else 0
        return replace(found, tiles_lower=tiles_lower, _lower_end=too_few)

    def _with_lower_bound(self, winner: Candidate, budget: Budget) -> Answered:
        return Answered(winner, winner.error, self.lower.least_error(budget, reached=winner.error))

    def _result(self, budget: Budget, answered: Answered, eps: Fraction | None = None) -> Best:
        winner, error, lower = answered
        target, name = self.board.target, winner.protocol.name
        if lower.error > error:
            raise AssertionError(f"the lower bound {lower.error} passes the error of {name}")
        compared = self.rivals.compared(budget, winner, eps)
        if winner.basis == "built-in":
            name = f"the built-in protocol {name}"
        elif any(comparison.won for comparison in compared):
            name = f"the given protocol {name}"
        return Best(
            mask=target,
            protocol=as_best(winner, target),
            error=error,
            error_lower=lower.error,
            method=name,
            seed=self.seed,
            distributional=self.one_reply is not None,
            searched=self.upper.searches(budget),
            _limits=budget,
            _lower_end=lower,
            eps=eps,
            compared=compared,
        )


def checked_budgets(eps: Any, tiles: Any, bits: Any) -> tuple[Literal["tiles", "bits"], list[int], bool]:
    """The unit, the amounts (none under eps), and whether they were given as an iterable."""
    named = [name for name, value in (("eps", eps), ("tiles", tiles), ("bits", bits)) if value is not None]
    if len(named) > 1:
        raise InputError(f"give one budget, not both {named[0]} and {named[1]}")
    if eps is not None:
        check_eps(eps)
    if tiles is None and bits is None:
        return "tiles", [], False
    unit: Literal["tiles", "bits"] = "tiles" if bits is None else "bits"
    given, most = (tiles, MAX_SIDE) if bits is None else (bits, _MOST_BITS)
    listed, several = one_or_several(given, _MOST_BUDGETS, "budgets")
    amounts = sorted({check_count(f"the number of {unit}", amount, least=0) for amount in listed})
    if amounts[-1] > most:
        raise InputError(f"a budget of {amounts[-1]:,} {unit} is above the limit of {most:,}")
    return unit, amounts, several


def _is_one_sided(target: Mask | Function, unit: str, one_sided: Any) -> bool:
    if one_sided is not None:
        check_kind("one_sided", one_sided, (bool, int, np.bool_), "True or False")
    if isinstance(target, Mask):
        return one_sided is None or bool(one_sided)
    if unit != "bits":
        raise InputError(f"this {target.structure} is no mask, so it has no tiles: give a budget of bits")
    if one_sided:
        raise InputError(f"this {target.structure} is no mask, so it has no one-sided protocols")
    return False


def _weights(inputs: Any, target: Mask | Function) -> Floats:
    """The user's distribution on the cells. It need not add up to 1."""
    if is_more_than_cells(inputs):
        labels = target.labels or (None,) * len(target.shape)
        table = align(unpack(inputs, "the table of inputs"), labels, "the mask", "the table of inputs")
        for guess in Axes(table.labels).warnings:
            warnings.warn(guess, stacklevel=2)
        inputs = table.values
    try:
        weights = np.array(inputs.toarray() if hasattr(inputs, "toarray") else inputs)
        weights = weights.astype(np.float64, casting="unsafe" if weights.dtype == object else "same_kind")
    except (TypeError, ValueError):
        raise InputError("inputs must be an array of real numbers, with a weight for each cell") from None
    if weights.shape != target.shape:
        raise InputError(f"the mask is {show_shape(target.shape)}, but inputs has the shape {weights.shape}")
    if (wrong := ~(np.isfinite(weights) & (weights >= 0))).any():
        cell = tuple(np.argwhere(wrong)[0].tolist())
        raise InputError(f"a weight must be a number of at least 0, but inputs has {weights[cell]} at {cell}")
    if isinstance(target, Function):
        weights *= target.promise
    if not weights.any():
        raise InputError("inputs has no weight on any cell that counts")
    scaled: Floats = weights / weights.max()
    return scaled
