"""A low-rank matrix or tensor, kept as its factors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from protocols.arrays import Floats, Ints, Shape, frozen
from protocols.canvas.pictured import Pictured
from protocols.errors import InputError
from protocols.limits import check_dense


@dataclass(frozen=True, eq=False)
class Factored(Pictured):
    """A sum of `rank` outer products, with one `length x rank` factor an axis.

    With `boolean`, the factors hold 0 and 1, and the sum is an OR.

    >>> Factored((np.array([[1.0], [2.0]]), np.array([[3.0], [4.0]]))).dense()
    array([[3., 4.],
           [6., 8.]])
    """

    factors: tuple[Floats, ...]
    boolean: bool = False

    def __post_init__(self) -> None:
        factors = tuple(frozen(np.asarray(factor, dtype=np.float64)) for factor in self.factors)
        if len(factors) < 2 or any(f.ndim != 2 or f.shape[1] != factors[0].shape[1] for f in factors):
            raise InputError(f"factors must each be length x rank, not {[f.shape for f in factors]}")
        object.__setattr__(self, "factors", factors)

    @staticmethod
    def zeros(shape: Shape, rank: int = 0, boolean: bool = False) -> Factored:
        return Factored(tuple(np.zeros((side, rank)) for side in shape), boolean)

    @property
    def shape(self) -> Shape:
        return tuple(len(factor) for factor in self.factors)

    @property
    def rank(self) -> int:
        """The number of terms, which bounds the true rank from above."""
        return int(self.factors[0].shape[1])

    @property
    def left(self) -> Floats:
        """A matrix is `left @ right`."""
        return self.factors[0]

    @property
    def right(self) -> Floats:
        return self.factors[1].T

    def restrict(self, sides: Sequence[Ints | slice]) -> Factored:
        """The part on a rectangle."""
        return Factored(tuple(f[side] for f, side in zip(self.factors, sides, strict=True)), self.boolean)

    def dense(self) -> Floats:
        """Every cell."""
        check_dense(self.shape)
        *leading, last = self.factors
        if len(leading) == 1:
            total = leading[0] @ last.T
        else:
            total = np.stack([Factored((leading[1] * row, *self.factors[2:])).dense() for row in leading[0]])
        return np.minimum(total, 1) if self.boolean else total

    def at(self, *index: Ints) -> Floats:
        """The cells listed by one index array an axis."""
        total = np.empty(len(index[0]))
        step = max(1, 2**18 // max(1, self.rank))
        for start in range(0, len(total), step):
            terms = self.factors[0].take(index[0][start : start + step], axis=0)
            for factor, where in zip(self.factors[1:], index[1:], strict=True):
                terms *= factor.take(where[start : start + step], axis=0)
            total[start : start + step] = terms.sum(axis=1)
        return np.minimum(total, 1) if self.boolean else total
