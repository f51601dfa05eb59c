"""How often a protocol errs in each cell: exactly if every coin can be tried, else from a sample."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, Literal

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.conversation import run
from protocols.function import Function, Target, accepts, right_outputs
from protocols.limits import DEFAULT_SIDE, MAX_ENUMERATED_COINS
from protocols.masks.mask import Mask
from protocols.protocol import HoldsProtocol, Probability, Protocol, inputs_at
from protocols.support.arguments import Seed, check_kind, check_seed, cube, stream
from protocols.support.arrays import Bools, Floats, Ints
from protocols.support.labels import Labels
from protocols.support.results import Result
from rectangles.compiler import Sides, whole
from rectangles.distribution import Distribution, Source, as_distribution, rectangles_on
from rectangles.profile_keys import WorstCellKeys
from rectangles.synthesis.resolver import as_target
from rectangles.tally import Tally, coin_work, tally
from rectangles.worst_cell import WorstCell, binomial_interval, exceeds

FRESH_COINS = 2000
_REFUTING_TAIL = 1e-12  # the most probability with which a sample refutes a true declaration
_BUDGET = 8 * 10**6  # in the units of `coin_work`, which are about a microsecond
_FUNCTION_BUDGET = 4 * _BUDGET  # a function's table is small, and its exact error is the point of it
_MOST_CELLS = 2**26
_SAMPLED_CELLS = 2**22
_SCREENING_COINS = 300


@dataclass(frozen=True, eq=False)
class ErrorProfile(WorstCellKeys, Result, Pictured):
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
        How many of the coins give a wrong output, in each of those cells. Enumerated coins of unequal
        probabilities each count in proportion to their probability.
    total : int
        What all the coins count together. It equals ``coins`` unless their probabilities are unequal.
    every_coin : bool
        Whether every coin was tried, though perhaps only on a sample of the cells.
    false_zero, false_one, any : WorstCell
        The probability of a wrong 0, of a wrong 1 and of any wrong output, each in its worst cell. Each is a
        float that also has ``cell``, ``interval``, ``declared``, ``refutes``, ``example`` (a run that errs
        there) and ``probability``: a fraction, which is exact only if the coins were enumerated.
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
    total: int = 1
    every_coin: bool = True

    @property
    def chances(self) -> Floats:
        """The probability of a wrong output in each cell that was tried, or its estimate from a sample."""
        return np.asarray(self.wrong / self.total, dtype=np.float64)

    @property
    def kinds(self) -> dict[str, WorstCell]:
        """The errors that a report shows, by name: the two sides for outputs 0 and 1, and else any."""
        if self.boolean:
            return {"false 0": self.false_zero, "false 1": self.false_one}
        return {"wrong output": self.any}

    @property
    def cells(self) -> int:
        """The number of cells that were tried."""
        return self.wrong.size

    def to_json(self) -> dict[str, Any]:
        result: dict[str, Any] = {"method": self.method, "coins": self.coins, "cells": self.cells}
        exactness = "fraction" if self.method == "enumerated" else "interval"
        for kind in ("false_zero", "false_one", "any"):
            result[kind] = float(getattr(self, kind))
            for part in ("cell", "inputs", "declared", exactness):
                result[f"{kind}_{part}"] = getattr(self, f"{kind}_{part}")
        return result


def error_profile(
    protocol: Source, mask: Any = None, seed: Seed = 0, *, n: int | None = None
) -> ErrorProfile:
    """Measure a protocol's errors in every cell.

    The coins are enumerated if that is a few seconds' work. Otherwise they are sampled, and the cells too
    if need be.

    Parameters
    ----------
    protocol : Protocol, Distribution or Partition
        The protocol to measure, or its partitions.
    mask : str, array_like, Mask, Function or callable, optional
        What it should compute. By default, its own ``function``.
    seed : int, numpy.random.Generator or None, default 0
        Chooses the sample, and the cells of a random mask.
    n : int, optional
        The side of a mask that is given by its name or as a plain function. By default it is the number
        of inputs that the protocol or the partitions were built for, or 16 if the protocol does not say.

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
    seed = check_seed(seed)
    target = target_for(protocol, mask, n, seed)
    return measure(as_distribution(protocol, target), target, seed)[0]


def target_for(source: Source, mask: Any, n: int | None, seed: int) -> Mask | Function:
    """The mask or function to measure a source against. What the caller leaves out, the source supplies."""
    if isinstance(source, HoldsProtocol):
        mask = source.mask if mask is None else mask
        source = source.protocol
    check_kind("the protocol", source, Source, "a Protocol, a Distribution or a Partition")
    if isinstance(source, Protocol):
        function, shape = source.function, (source.side or DEFAULT_SIDE,) * source.players
    elif isinstance(source, Distribution):
        function = source.protocol.function if source.protocol else None
        shape = next(source.draws(1, seed))[1].shape
    else:
        function, shape = None, source.shape
    mask = function if mask is None else mask
    return as_target(mask, cube(n, len(shape)), seed, default=shape)


def measure(
    distribution: Distribution, target: Target, seed: int, with_bits: bool = False
) -> tuple[ErrorProfile, Tally]:
    """The profile, and the tally that it rests on."""
    size, sides = distribution.size, whole(target.shape)
    first = next(distribution.coins.draws(1, seed))
    budget = _FUNCTION_BUDGET if target.function else _BUDGET
    enumerated = size <= MAX_ENUMERATED_COINS and math.prod(target.shape) <= _MOST_CELLS
    enumerated = enumerated and (size == 1 or size * coin_work(distribution, sides, first) <= budget)
    count = size
    if not enumerated:
        sides = _some_indices(target, seed)
        count = min(size, _SCREENING_COINS, max(2, _BUDGET // 4 // coin_work(distribution, sides, first)))
    counts = tally(distribution, target, sides, count, seed, with_bits)

    @cache
    def afresh(cell: tuple[int, ...]) -> Tally:
        return tally_afresh(distribution, target, cell, FRESH_COINS, seed)

    def worst(kind: str, declared: Probability, of_kind: Callable[[Any], bool]) -> WorstCell:
        """`kind` names the tally's array of those errors, and `of_kind` knows them by their output."""
        if not (errors := getattr(counts, kind)).any():
            interval = (0.0, 0.0) if enumerated else binomial_interval(0, count)
            return WorstCell(None, Fraction(0), interval, declared)
        cell = busiest_cell(errors, sides)
        measured = counts if counts.listed else afresh(cell)
        seen, trials = int(getattr(measured, kind).max()), measured.total
        probability = Fraction(seen, trials)
        least: Probability = probability
        interval = (float(probability), float(probability))
        if not measured.listed:
            interval = binomial_interval(seen, trials)
            least, _ = binomial_interval(seen, trials, _REFUTING_TAIL)
        refutes = declared == 0 or exceeds(least, declared)
        right = right_outputs(target, cell) or ()
        outputs = ((coin, output_at(distribution, coin, cell)) for coin in counts.coins)
        wrong = ((coin, output) for coin, output in outputs if output not in right and of_kind(output))
        coin, output = next(wrong, (None, None))
        protocol = distribution.protocol
        example = run(protocol, inputs_at(protocol, cell), coin) if protocol and coin is not None else None
        return WorstCell(cell, probability, interval, declared, refutes, example, coin, output)

    # A share of given weights promises nothing about one cell, so any chance of a false 0 there is allowed.
    weighted = distribution.weighted
    profile = ErrorProfile(
        method="enumerated" if enumerated else "sampled",
        coins=len(counts.coins),
        sides=sides,
        ones=accepts(target, 1)[target.answer_numbers(sides)],
        wrong=counts.wrong,
        false_zero=worst("false_zeros", 1 if weighted else distribution.false_zero, lambda said: said == 0),
        false_one=worst("false_ones", distribution.false_one, lambda said: said == 1),
        any=worst("wrong", 1 if weighted else distribution.any_error, lambda said: True),
        labels=target.labels,
        boolean=target.boolean,
        total=counts.total,
        every_coin=counts.listed,
    )
    return profile, counts


def tally_afresh(
    distribution: Distribution, target: Target, cell: Sequence[int], count: int, seed: int
) -> Tally:
    """Measure one cell on fresh coins, to avoid the selection bias of those that made it look worst."""
    return tally(distribution, target, _one_cell(cell), count, seed + 1, with_bits=True)


def _one_cell(cell: Sequence[int]) -> Sides:
    return tuple(np.array([index]) for index in cell)


def output_at(distribution: Distribution, coin: int, cell: Sequence[int]) -> Any:
    """What one coin answers in one cell. In a cover that is 1 if any rectangle says so."""
    labels = [rectangle.label for rectangle in rectangles_on(distribution, coin, _one_cell(cell))]
    return 1 if 1 in labels else next(iter(labels), 0)


def busiest_cell(counts: Ints, sides: Sides) -> tuple[int, ...]:
    """The first cell of the grid that has the largest count, given the counts on `sides`."""
    where = np.unravel_index(counts.argmax(), counts.shape)
    return tuple(int(side[index]) for side, index in zip(sides, where, strict=True))


def _some_indices(target: Target, seed: int) -> Sides:
    """A sub-grid. Equal axes get the same indices, since most masks have their zeros near the diagonal."""
    if math.prod(target.shape) <= _SAMPLED_CELLS:
        return whole(target.shape)
    most = int(_SAMPLED_CELLS ** (1 / len(target.shape)))
    draws = (stream(seed).choice(n, min(n, most), replace=False) for n in target.shape)
    return tuple(map(np.sort, draws))
