"""What is known of one best protocol. `Best` explains the fields, and adds the ways to hand them on."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from protocols.function import Function
from protocols.masks.explicit import FullMask
from protocols.masks.mask import Mask
from protocols.protocol import HoldsProtocol, Protocol
from protocols.support.arguments import check_dense
from protocols.support.arrays import Floats, Shape
from rectangles.optimal.rivals import Standing
from rectangles.synthesis.game.board import Budget
from rectangles.synthesis.game.lower import LowerEnd
from rectangles.vacuity import enough_for_anything, why_vacuous

LONGEST_NUMBER = 10**300
"""JSON readers hold no more."""

_MATCHED_CELLS = (
    2**22
)  # up to which the fewest rows and columns that hold the observed cells are always sought


@dataclass(frozen=True, eq=False, repr=False)
class BestRecord(HoldsProtocol):
    """The fields of a `Best`, and the figures that follow from them."""

    mask: Mask | Function
    protocol: Protocol = field(repr=False)
    error: Fraction
    error_lower: Fraction
    method: str
    seed: int
    distributional: bool
    searched: bool
    _limits: Budget = field(repr=False)
    _lower_end: LowerEnd = field(repr=False)
    eps: Fraction | None = None
    tiles_lower: int | None = None
    compared: tuple[Standing, ...] = field(default=(), repr=False)

    @property
    def limits(self) -> Budget:
        """What a coin's tree may do.

        :meta private:
        """
        return self._limits

    @property
    def lower_end(self) -> LowerEnd:
        """The proof that is saved, with the error that it proves for so many tiles.

        :meta private:
        """
        return self._lower_end

    @property
    def shape(self) -> Shape:
        """The shape of the mask."""
        return self.mask.shape

    @property
    def reduced(self) -> list[int]:
        """The shape once equal rows, and equal columns, are merged."""
        return list(self.lower_end.proof.board.shape)

    @property
    def structure(self) -> str:
        """The kind of mask or function, such as ``"diagonal"``."""
        return self.mask.structure

    @property
    def one_sided(self) -> bool:
        """Whether only protocols that never answer 1 on a hidden cell took part."""
        return self.limits.one_sided

    @property
    def one_way(self) -> bool:
        """Whether only protocols in which Alice speaks and Bob then gives the output took part."""
        return self.limits.one_way

    @property
    def budget(self) -> dict[str, float]:
        """What was asked for, under one of the keys ``eps``, ``tiles`` and ``bits``."""
        return {self.limits.unit: self.limits.amount} if self.eps is None else {"eps": float(self.eps)}

    @property
    def tiles(self) -> int:
        """No coin has more tiles. Where the outputs are not 0 and 1, every rectangle counts."""
        return self.protocol.one_leaves or 0

    @property
    def bits(self) -> int:
        """The length of the longest conversation."""
        return self.protocol.bits or 0

    @property
    def coins(self) -> int:
        """The number of coins."""
        return self.protocol.coins.size

    @property
    def error_fraction(self) -> str | None:
        """The error exactly, as text. It is None if that takes more than 300 digits."""
        return str(self.error) if self.error.denominator < LONGEST_NUMBER else None

    @property
    def exact(self) -> bool:
        """Whether the two bounds meet: those on the tiles under ``eps``, and else those on the error."""
        return self.error == self.error_lower if self.eps is None else self.tiles == self.tiles_lower

    @property
    def proof(self) -> str:
        """What proves the lower bound: under ``eps`` that on the tiles, and else that on the error."""
        return self.lower_end.proof.method

    @property
    def hard(self) -> Floats:
        """The distribution on the cells behind that lower bound."""
        check_dense((8, *self.shape), "the hard distribution")
        return self.lower_end.proof.hard_on(*map(np.arange, self.shape))

    @cached_property
    def vacuous(self) -> str | None:
        """Why any data would meet the theorem's bound at k = 1 anyway. It is None if not, or with no mask."""
        if not isinstance(self.mask, Mask):
            return None
        missed = float(self.error if self.distributional else self.protocol.false_zero)
        # A reason that needs only the shape saves a search among the cells of a large mask.
        by_shape = why_vacuous(FullMask(self.shape), self.tiles, missed) if self._large else None
        return by_shape or why_vacuous(self.mask, self.tiles, missed)

    @cached_property
    def any_data_from_k(self) -> int | None:
        """From this k on, the rank k x `tiles` fits any data. It is None with no tile, or with no mask."""
        if not isinstance(self.mask, Mask) or not self.tiles:
            return None
        fewer = None if self._large else enough_for_anything(self.mask, min(self.shape) - 1)
        return max(1, math.ceil((min(self.shape) if fewer is None else fewer) / self.tiles))

    @property
    def _large(self) -> bool:
        return math.prod(self.shape) > _MATCHED_CELLS
