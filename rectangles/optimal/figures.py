"""Probabilities as a report prints them. Each is rounded so that the sentence around it stays true."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

from protocols.support.text import in_digits

_LONGEST_DENOMINATOR = 10**4


def exactly(eps: Fraction) -> str:
    """As a decimal where that is exact, and else as a fraction.

    >>> exactly(Fraction(1, 4)), exactly(Fraction(1, 3))
    ('0.25', '1/3')
    """
    return str(float(eps)) if Fraction(str(float(eps))) == eps else str(eps)


def at_most(error: Fraction, with_fraction: bool = True) -> str:
    """Rounded up. A short fraction is given too.

    >>> at_most(Fraction(1, 3)), at_least(Fraction(1, 3), with_fraction=False), at_most(Fraction(9, 25))
    ('1/3 (0.33334)', '0.33333', '0.36')
    """
    return _rounded(error, ROUND_CEILING, with_fraction)


def at_least(error: Fraction, with_fraction: bool = True) -> str:
    """Rounded down. A short fraction is given too."""
    return _rounded(error, ROUND_FLOOR, with_fraction)


def _rounded(error: Fraction, rounding: str, with_fraction: bool) -> str:
    digits = in_digits(error, rounding)
    if not with_fraction or Fraction(digits) == error or error.denominator >= _LONGEST_DENOMINATOR:
        return digits
    return f"{error} ({digits})"
