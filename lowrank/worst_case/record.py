"""What is known of the worst case at one rank. `WorstCase` and `SafeRank` explain the fields."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from lowrank.checks.certificate import TOLERANCE
from lowrank.data.factored import Factored
from lowrank.instances.ascent import witness_hidden
from lowrank.instances.hard import Piece
from lowrank.instances.planted import Planted
from lowrank.instances.worst_data import Found
from lowrank.worst_case.ceiling import Ceiling
from lowrank.worst_case.multipliers.core import Core
from lowrank.worst_case.multipliers.floor import Floor
from protocols.masks.mask import Mask
from protocols.support.arrays import Floats, Shape
from rectangles.distribution import Distribution


class Behind(NamedTuple):
    """The proofs of the bounds, whose arrays lie on the `core`, and how the given protocols fared."""

    ceiling: Ceiling
    by_protocols: Ceiling
    core: Core | None
    floor: Floor | None
    given: tuple[str, ...]
    by_singular_values: Ceiling


@dataclass(frozen=True, eq=False, repr=False)
class WorstRecord:
    """The fields of a `WorstCase`, and the figures that follow from them."""

    mask: Mask
    k: int
    rank: int
    seed: int
    excess: float
    ceiling: float
    source: str
    reason: str
    distributions: tuple[Distribution, ...]
    piece: Piece
    closable: float | None
    protocol_ceiling: float
    floor: float | None
    hidden_mass: float | None
    no_multiplier: str | None
    _behind: Behind

    @property
    def shape(self) -> Shape:
        """The shape of the mask and of the data."""
        return self.mask.shape

    @property
    def structure(self) -> str:
        """The kind of mask, such as ``"banded"``."""
        return self.mask.structure

    @property
    def witness_hidden(self) -> float:
        """The sum of the squares of the witness's hidden cells, over the mass."""
        return witness_hidden(self.piece, self.mask.block(self.piece.sides))

    @property
    def consistent(self) -> bool:
        """Whether the excess is within the ceiling, rounding apart. If it is not, the theorem is false."""
        return self.excess <= self.ceiling + TOLERANCE

    @property
    def planted(self) -> Planted:
        """The data with its witness, as `verify` and `fit` take them."""
        return self.piece.planted(self.shape)

    @property
    def data(self) -> Floats:
        """The matrix A. Its hidden cells play no part."""
        return self.planted.data

    @property
    def witness(self) -> Factored:
        """The matrix H of rank k."""
        return self.planted.factors


@dataclass(frozen=True, eq=False, repr=False)
class SafeRankRecord(WorstRecord):
    """The further fields of a `SafeRank`."""

    eps: float
    protocol_rank: int
    unsafe_rank: int | None
    _unsafe: Found | None

    @property
    def unsafe_excess(self) -> float | None:
        """The excess of the data that defeats `unsafe_rank`."""
        return self._unsafe and self._unsafe.excess

    @property
    def unsafe(self) -> Planted | None:
        """That data with its witness, as `verify` and `fit` take them."""
        return self._unsafe and self._unsafe.piece.planted(self.shape)
