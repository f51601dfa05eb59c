"""How often a protocol errs in each cell: exactly if every coin can be tried, else from a sample."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from protocols.arrays import Bools, Ints
from protocols.canvas.pictured import Pictured
from protocols.coins import draw_indices
from protocols.conversation import run
from protocols.limits import MAX_ENUMERATED_COINS
from protocols.masks.mask import Mask
from protocols.protocol import Probability, Protocol, inputs_at
from protocols.results import Result
from rectangles.compiler import Sides, leaves, whole
from rectangles.rectangle import check_bit

CONFIDENCE = 0.999
_BUDGET = 8 * 10**6  # in the units of `_work`, which are about a microsecond
_MOST_CELLS = 2**26
_SAMPLED_CELLS = 2**22
_SCREENING_COINS = 300
_FRESH_COINS = 2000


@dataclass(frozen=True)
class WorstCell:
    """Where one kind of error is likeliest. `cell` is None if it was never seen.

    `interval` is the probability itself when coins were enumerated, and else holds it with `CONFIDENCE`.
    It is about this one cell: a sample may have overlooked a worse one.
    """

    cell: tuple[int, ...] | None
    probability: Fraction
    interval: tuple[float, float]
    declared: Probability

    @property
    def refutes(self) -> bool:
        """Whether the declared error is shown to be false."""
        return self.interval[0] > float(self.declared) * (1 + 1e-12)


@dataclass(frozen=True, eq=False)
class ErrorProfile(Result, Pictured):
    """`wrong[i, j]` of the `coins` tried answer wrongly in the cell `(sides[0][i], sides[1][j])`.

    `ones` is the mask on the same cells, which are all the cells when the method is `enumerated`.
    """

    method: Literal["enumerated", "sampled"]
    coins: int
    sides: Sides
    ones: Bools
    wrong: Ints
    false_zero: WorstCell
    false_one: WorstCell

    def to_json(self) -> dict[str, Any]:
        result: dict[str, Any] = {"method": self.method, "coins": self.coins, "cells": self.wrong.size}
        for name, worst in (("false_zero", self.false_zero), ("false_one", self.false_one)):
            result[name] = float(worst.probability)
            result[f"{name}_cell"] = worst.cell
            result[f"{name}_declared"] = float(worst.declared)
            if self.method == "enumerated":
                result[f"{name}_fraction"] = str(worst.probability)
            else:
                result[f"{name}_interval"] = worst.interval
        return result


def error_profile(protocol: Protocol, mask: Mask, seed: int = 0) -> ErrorProfile:
    """Enumerate the coins if that is a few seconds' work. Otherwise sample them, and the cells if need be.

    >>> from protocols import inequality, named_mask
    >>> profile = error_profile(inequality(5, eps=0.5), named_mask("diagonal", (5, 5)))
    >>> profile.method, profile.false_zero.probability, profile.false_one.probability
    ('enumerated', Fraction(2, 5), Fraction(0, 1))
    """
    protocol = protocol.on(mask)
    size, sides = protocol.coins.size, whole(mask.shape)
    first = next(draw_indices(size, 1, seed))
    enumerated = size <= MAX_ENUMERATED_COINS and math.prod(mask.shape) <= _MOST_CELLS
    enumerated = enumerated and (size == 1 or size * _work(protocol, sides, first) <= _BUDGET)
    count = size
    if not enumerated:
        sides = _some_indices(mask, seed)
        count = min(size, _SCREENING_COINS, max(2, _BUDGET // 4 // _work(protocol, sides, first)))
    ones = mask.block(sides)
    wrong = np.zeros(ones.shape, dtype=np.int16 if count < 2**15 else np.int32)
    for coin in draw_indices(size, count, seed):
        wrong += _answers(protocol, sides, coin) != ones

    def worst(counts: bool, declared: Probability) -> WorstCell:
        errors = wrong * (ones == counts)
        if not errors.any():
            return WorstCell(
                None, Fraction(0), (0, 0) if enumerated else binomial_interval(0, count), declared
            )
        where = np.unravel_index(errors.argmax(), errors.shape)
        cell = tuple(int(side[index]) for side, index in zip(sides, where, strict=True))
        if count < size:
            return _estimate(protocol, cell, counts, declared, seed)
        share = Fraction(int(errors[where]), count)
        return WorstCell(cell, share, (float(share), float(share)), declared)

    false_zero = worst(True, 1 if protocol.weighted else protocol.false_zero)
    false_one = worst(False, protocol.false_one)
    return ErrorProfile(
        "enumerated" if enumerated else "sampled", count, sides, ones, wrong, false_zero, false_one
    )


def _estimate(
    protocol: Protocol, cell: tuple[int, ...], right: bool, declared: Probability, seed: int
) -> WorstCell:
    """Measure the suspect cell on fresh coins: on those that singled it out, it looks too bad."""
    coins = list(draw_indices(protocol.coins.size, _FRESH_COINS, seed + 1))
    errors = sum(run(protocol, inputs_at(protocol, cell), coin).output != right for coin in coins)
    if len(coins) == protocol.coins.size:
        return WorstCell(cell, Fraction(errors, len(coins)), (errors / len(coins),) * 2, declared)
    errors = max(1, errors)  # it was seen to err, so its probability is not 0
    return WorstCell(cell, Fraction(errors, len(coins)), binomial_interval(errors, len(coins)), declared)


def binomial_interval(errors: int, trials: int, tail: float = (1 - CONFIDENCE) / 2) -> tuple[float, float]:
    """Clopper and Pearson's exact interval, which misses with probability `tail` at each end."""
    from scipy.special import betaincinv

    low = betaincinv(errors, trials - errors + 1, tail) if errors else 0
    high = betaincinv(errors + 1, trials - errors, 1 - tail) if errors < trials else 1
    return float(low), float(high)


def _answers(protocol: Protocol, sides: Sides, coin: int) -> Bools:
    answers = np.zeros([len(side) for side in sides], dtype=bool)
    complete = all(side[-1] == len(side) - 1 for side in sides)
    for rectangle in leaves(protocol, sides, coin):
        if check_bit(rectangle).label:
            places = rectangle.index
            answers[places if complete else tuple(map(np.searchsorted, sides, places))] = True
    return answers


def _work(protocol: Protocol, sides: Sides, coin: int) -> int:
    """A count of operations for one coin, so that the choice of method does not depend on the clock."""
    work = 50 + math.prod(map(len, sides)) // 200
    for rectangle in leaves(protocol, sides, coin):
        work += 10 + 5 * len(rectangle.path) + sum(rectangle.shape) // (100 if protocol.vectorized else 2)
    return work


def _some_indices(mask: Mask, seed: int) -> Sides:
    """A sub-grid. Equal axes get the same indices, since most masks have their zeros near the diagonal."""
    if math.prod(mask.shape) <= _SAMPLED_CELLS:
        return whole(mask.shape)
    most = int(_SAMPLED_CELLS ** (1 / len(mask.shape)))
    draws = (np.random.default_rng(seed).choice(n, min(n, most), replace=False) for n in mask.shape)
    return tuple(map(np.sort, draws))
