"""The probability of an error in the cell where it is likeliest, and how sure a sample is of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from protocols.conversation import Transcript
from protocols.protocol import Probability

CONFIDENCE = 0.999
_ROUNDING = Fraction(1, 10**12)
"""The share by which a declared probability may be too low, as the float 1/3 is."""


@dataclass(frozen=True, eq=False)
class WorstCell(float):
    """The probability of one kind of error in the `cell` where it is likeliest, which is None if none errs.

    If the coins were enumerated, `probability` is exact, and both limits of `interval` equal it. If they were
    sampled, it is the share of the sample that erred, and `interval` holds the truth with `CONFIDENCE`.
    That is about this one cell: a sample may have overlooked a worse one.

    `refutes` says that the `declared` error is shown to be false. Coin number `coin` errs in the cell, by
    giving `output`. Where there is a tree, `example` is that run.
    """

    cell: tuple[int, ...] | None
    probability: Fraction
    interval: tuple[float, float]
    declared: Probability
    refutes: bool = False
    example: Transcript | None = None
    coin: int | None = None
    output: Any = None

    def __new__(cls, cell: Any = None, probability: Any = 0, *_: Any, **__: Any) -> WorstCell:
        return super().__new__(cls, probability)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.cell, self.probability

    @property
    def exact(self) -> bool:
        """Whether every coin was tried in this cell."""
        return self.interval[0] == self.interval[1]

    def __str__(self) -> str:
        return str(float(self))


def exceeds(probability: Probability, declared: Probability) -> bool:
    """Whether an error is likelier than it is declared to be. A float would take 10^-400 for 0.

    >>> exceeds(Fraction(1, 3), 1 / 3), exceeds(Fraction(1, 10**400), 0)
    (False, True)
    """
    return Fraction(probability) > Fraction(declared) * (1 + _ROUNDING)


def never_as_zero(probability: Fraction) -> float:
    """A probability as a float. If it is positive but too small for one, the least float stands for it."""
    return max(float(probability), math.ulp(0.0)) if probability else 0.0


def binomial_interval(errors: int, trials: int, tail: float = (1 - CONFIDENCE) / 2) -> tuple[float, float]:
    """Clopper and Pearson's exact interval, which misses with probability `tail` on each side."""
    from scipy.special import betaincinv

    low = betaincinv(errors, trials - errors + 1, tail) if errors else 0
    high = betaincinv(errors + 1, trials - errors, 1 - tail) if errors < trials else 1
    return float(low), float(high)
