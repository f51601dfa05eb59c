"""How often a protocol errs in each cell: exactly if every coin can be tried, else from a sample."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, Literal

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.coins import draw_indices
from protocols.conversation import Transcript, run
from protocols.function import Target, accepts, right_outputs
from protocols.limits import DEFAULT_SIDE, MAX_ENUMERATED_COINS
from protocols.protocol import Probability, Protocol, heard_inputs, inputs_at
from protocols.support.arguments import Seed, check_kind, check_seed, cube
from protocols.support.arrays import Bools, Ints
from protocols.support.labels import Labels, to_plain
from protocols.support.results import Result
from rectangles.compiler import Sides, leaves, whole
from rectangles.synthesis.resolver import as_target
from rectangles.tally import Tally, tally

CONFIDENCE = 0.999
FRESH_COINS = 2000
_REFUTING_TAIL = 1e-12  # the most probability with which a sample refutes a true declaration
_BUDGET = 8 * 10**6  # in the units of `_work`, which are about a microsecond
_FUNCTION_BUDGET = 4 * _BUDGET  # a function's table is small, and its exact error is the point of it
_MOST_CELLS = 2**26
_SAMPLED_CELLS = 2**22
_SCREENING_COINS = 300


@dataclass(frozen=True, eq=False)
class WorstCell(float):
    """The probability of one kind of error in the `cell` where it is likeliest, which is None if none errs.

    `interval` is the probability itself when coins were enumerated, and else holds it with `CONFIDENCE`.
    It is about this one cell: a sample may have overlooked a worse one. `refutes` says that the `declared`
    error is shown to be false. `example` is a run that errs in the cell.
    """

    cell: tuple[int, ...] | None
    probability: Fraction
    interval: tuple[float, float]
    declared: Probability
    refutes: bool = False
    example: Transcript | None = None

    def __new__(cls, cell: Any = None, probability: Any = 0, *_: Any, **__: Any) -> WorstCell:
        return super().__new__(cls, probability)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.cell, self.probability

    def __str__(self) -> str:
        return str(float(self))


@dataclass(frozen=True, eq=False)
class ErrorProfile(Result, Pictured):
    """How often a protocol errs in each cell. `error_profile` makes one.

    Attributes
    ----------
    method : {"enumerated", "sampled"}
        Whether every coin was tried on every cell.
    coins : int
        The number of coins tried.
    sides : tuple of ndarray
        For each player, the indices that were tried.
    ones : ndarray of bool
        Whether the output 1 is right, in each of those cells. For a mask this is the mask.
    wrong : ndarray of int
        How many of the coins give a wrong output, in each of those cells.
    false_zero, false_one, any : WorstCell
        The probability of a wrong 0, of a wrong 1 and of any wrong output, each in its worst cell. Each is a
        float that also has ``cell``, ``probability`` (a fraction), ``interval``, ``declared``, ``refutes``,
        and ``example``, which is a run that errs there.
    labels : tuple
        The labels of the mask or function.
    boolean : bool
        Whether each of its cells inside the promise has one right output, 0 or 1.

    Examples
    --------
    >>> from protocols import inequality
    >>> profile = error_profile(inequality(5, eps=0.5), "diagonal", n=5)
    >>> float(profile.any), profile.any.cell, profile.any.refutes
    (0.4, (0, 1), False)
    """

    method: Literal["enumerated", "sampled"]
    coins: int
    sides: Sides
    ones: Bools
    wrong: Ints
    false_zero: WorstCell
    false_one: WorstCell
    any: WorstCell
    labels: Labels = ()
    boolean: bool = True

    @property
    def kinds(self) -> dict[str, WorstCell]:
        """The errors that a report shows, by name: the two sides for outputs 0 and 1, and else any."""
        if self.boolean:
            return {"false 0": self.false_zero, "false 1": self.false_one}
        return {"wrong output": self.any}

    def to_json(self) -> dict[str, Any]:
        result: dict[str, Any] = {"method": self.method, "coins": self.coins, "cells": self.wrong.size}
        for name in ("false_zero", "false_one", "any"):
            worst: WorstCell = getattr(self, name)
            result[name] = float(worst)
            result[f"{name}_cell"] = worst.cell
            result[f"{name}_inputs"] = worst.example and to_plain(worst.example.inputs)
            result[f"{name}_declared"] = float(worst.declared)
            if self.method == "enumerated":
                result[f"{name}_fraction"] = str(worst.probability)
            else:
                result[f"{name}_interval"] = worst.interval
        return result


def error_profile(
    protocol: Protocol, mask: Any = None, seed: Seed = 0, *, n: int | None = None
) -> ErrorProfile:
    """Measure a protocol's errors in every cell.

    The coins are enumerated if that is a few seconds' work. Otherwise they are sampled, and the cells too
    if need be.

    Parameters
    ----------
    protocol : Protocol
        The protocol to measure.
    mask : str, array_like, Mask, Function or callable, optional
        What it should compute. By default, its own ``function``.
    seed : int, numpy.random.Generator or None, default 0
        Chooses the sample, and the cells of a random mask.
    n : int, optional
        The side of a mask that is given by its name or as a plain function. By default it is the number
        of inputs that the protocol was built for, or 16 if the protocol does not say.

    Returns
    -------
    ErrorProfile
        The counts of wrong outputs, and the worst cell for each kind of error.

    Raises
    ------
    InputError
        If the mask does not suit the protocol, or the protocol breaks a rule of the tree.

    Examples
    --------
    >>> from protocols import inequality
    >>> profile = error_profile(inequality(5, eps=0.5), "diagonal")
    >>> profile.method, profile.false_zero.probability, profile.false_one.probability
    ('enumerated', Fraction(2, 5), Fraction(0, 1))
    """
    check_kind("the protocol", protocol, Protocol)
    seed, mask = check_seed(seed), protocol.function if mask is None else mask
    default = (protocol.side or DEFAULT_SIDE,) * protocol.players
    target = as_target(mask, cube(n, protocol.players), seed, default=default)
    return measure(protocol.on(target), target, seed)[0]


def measure(
    protocol: Protocol, target: Target, seed: int, with_bits: bool = False
) -> tuple[ErrorProfile, Tally]:
    """The profile, and the tally that it rests on."""
    size, sides = protocol.coins.size, whole(target.shape)
    first = next(draw_indices(size, 1, seed))
    budget = _FUNCTION_BUDGET if target.function else _BUDGET
    enumerated = size <= MAX_ENUMERATED_COINS and math.prod(target.shape) <= _MOST_CELLS
    enumerated = enumerated and (size == 1 or size * _work(protocol, sides, first) <= budget)
    count = size
    if not enumerated:
        sides = _some_indices(target, seed)
        count = min(size, _SCREENING_COINS, max(2, _BUDGET // 4 // _work(protocol, sides, first)))
    counts = tally(protocol, target, sides, list(draw_indices(size, count, seed)), with_bits)

    @cache
    def fresh(cell: tuple[int, ...]) -> list[Any]:
        """On the coins that singled a cell out, it looks too bad."""
        inputs = inputs_at(protocol, cell)
        return [run(protocol, inputs, coin).output for coin in draw_indices(size, FRESH_COINS, seed + 1)]

    def worst(errors: Ints, declared: Probability, of_kind: Callable[[Any], bool]) -> WorstCell:
        if not errors.any():
            return WorstCell(
                None, Fraction(0), (0, 0) if enumerated else binomial_interval(0, count), declared
            )
        cell = busiest_cell(errors, sides)
        right = right_outputs(target, cell) or ()
        runs = (run(protocol, inputs_at(protocol, cell), coin) for coin in counts.coins)
        example = next((r for r in runs if r.output not in right and of_kind(r.output)), None)
        seen, trials = int(errors.max()), count
        if count < size:
            seen, trials = sum(said not in right and of_kind(said) for said in fresh(cell)), len(fresh(cell))
        exact = trials == size
        interval = (seen / trials,) * 2 if exact else binomial_interval(seen, trials)
        least = interval[0] if exact else binomial_interval(seen, trials, _REFUTING_TAIL)[0]
        refutes = declared == 0 or least > float(declared) * (1 + 1e-12)
        return WorstCell(cell, Fraction(seen, trials), interval, declared, refutes, example)

    false_zero = worst(counts.false_zeros, 1 if protocol.weighted else protocol.false_zero, lambda s: s == 0)
    false_one = worst(counts.false_ones, protocol.false_one, lambda said: said == 1)
    anything = worst(counts.wrong, 1 if protocol.weighted else protocol.any_error, lambda _: True)
    ones = accepts(target, 1)[target.answer_numbers(sides)]
    method: Any = "enumerated" if enumerated else "sampled"
    kinds = (false_zero, false_one, anything)
    return ErrorProfile(
        method, count, sides, ones, counts.wrong, *kinds, target.labels, target.boolean
    ), counts


def busiest_cell(counts: Ints, sides: Sides) -> tuple[int, ...]:
    """The first cell of the grid that has the largest count, given the counts on `sides`."""
    where = np.unravel_index(counts.argmax(), counts.shape)
    return tuple(int(side[index]) for side, index in zip(sides, where, strict=True))


def binomial_interval(errors: int, trials: int, tail: float = (1 - CONFIDENCE) / 2) -> tuple[float, float]:
    """Clopper and Pearson's exact interval, which misses with probability `tail` at each end."""
    from scipy.special import betaincinv

    low = betaincinv(errors, trials - errors + 1, tail) if errors else 0
    high = betaincinv(errors + 1, trials - errors, 1 - tail) if errors < trials else 1
    return float(low), float(high)


def _work(protocol: Protocol, sides: Sides, coin: int) -> int:
    """A count of operations for one coin, so that the choice of method does not depend on the clock."""
    work = 50 + math.prod(map(len, sides)) // 200
    at_once = 100 if protocol.vectorized and not heard_inputs(protocol) else 2
    for rectangle in leaves(protocol, sides, coin):
        work += 10 + 5 * len(rectangle.path) + sum(rectangle.shape) // at_once
    return work


def _some_indices(target: Target, seed: int) -> Sides:
    """A sub-grid. Equal axes get the same indices, since most masks have their zeros near the diagonal."""
    if math.prod(target.shape) <= _SAMPLED_CELLS:
        return whole(target.shape)
    most = int(_SAMPLED_CELLS ** (1 / len(target.shape)))
    draws = (np.random.default_rng(seed).choice(n, min(n, most), replace=False) for n in target.shape)
    return tuple(map(np.sort, draws))
