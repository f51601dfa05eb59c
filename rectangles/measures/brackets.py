"""The measures, and the bracket that holds one of them, with a witness that anyone can check."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from protocols.canvas.pictured import Pictured
from rectangles.measures.implied import Implied

MEASURES = (
    "real_rank",
    "fooling_set",
    "boolean_rank",
    "binary_rank",
    "partition_number",
    "deterministic",
    "discrepancy",
    "partition_bound",
    "public_coin_partition_bound",
    "randomized",
    "randomized_one_way",
)

MOST_INDICES = 2**23
"""A witness is left out if its rectangles, times the rows plus the columns, are more."""

Status: TypeAlias = Literal["exact", "out of reach", "time limit", "step limit", "interrupted"]


@dataclass(frozen=True)
class Bracket(Pictured):
    """Two proved bounds on one measure, with a witness that anyone can check. `bounds` builds it.

    Attributes
    ----------
    lower, upper : int or fractions.Fraction
        The measure lies between them.
    status : str
        ``exact`` if they are equal. Else why they differ: ``out of reach`` (the table is beyond the size
        limit of the exact search), ``time limit``, ``step limit`` or ``interrupted``.
    witness : object or None
        It attains `lower` for the fooling set and the discrepancy, and `upper` for the other measures. That
        of a measure that counts bits is a `Protocol`, and that of ``partition_number`` a `Partition`.
    implies : tuple or None
        For a measure that does not count bits: the ``measure`` that does, and the least ``bits`` that this
        bracket proves for it.

    Examples
    --------
    >>> from rectangles import bounds
    >>> bounds("eq", shape=(4, 4), only="deterministic").deterministic
    Bracket(lower=3, upper=3, status='exact')
    """

    lower: int | Fraction
    upper: int | Fraction
    status: Status
    witness: Any = field(default=None, repr=False, compare=False)
    implies: Implied | None = field(default=None, repr=False, compare=False)

    @property
    def exact(self) -> bool:
        """Whether the two bounds are equal."""
        return self.lower == self.upper

    @property
    def fraction(self) -> str | None:
        """The exact value of a measure that need not be whole, as text such as ``"7/64"``. Else None."""
        return str(self.lower) if isinstance(self.lower, Fraction) and self.exact else None


def rounded(value: int | Fraction, towards: float) -> float:
    """The nearest float on that side, so that a bracket stays true."""
    nearest = float(value)
    return (
        nearest
        if nearest == value or (nearest > value) == (towards > 0)
        else math.nextafter(nearest, towards)
    )
