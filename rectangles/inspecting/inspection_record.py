"""What is known of an inspection. `Inspection` explains the fields, and adds the ways to hand them on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

from protocols.function import Function, Target
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.labels import to_plain
from protocols.support.text import counted
from rectangles.distribution import Distribution
from rectangles.inspecting.following import FollowedCell
from rectangles.partition import Partition
from rectangles.profile import ErrorProfile
from rectangles.vacuity import why_vacuous


@dataclass(frozen=True, eq=False, repr=False)
class InspectionRecord:
    """The fields of an `Inspection`, and the figures that follow from them."""

    mask: Mask | Function
    distribution: Distribution
    eps: float
    seed: int
    coin: int
    partition: Partition
    bits: int | None
    expected_bits: float | None
    rounds: int | None
    error: ErrorProfile
    rectangles_needed: int | None
    passed_over: tuple[str, ...]
    false_claims: tuple[str, ...]
    cell: FollowedCell | None = None
    compared: tuple[Self, ...] = ()

    @property
    def shape(self) -> list[int]:
        """The length of each axis."""
        return list(self.mask.shape)

    @property
    def structure(self) -> str:
        """The kind of mask or function, such as ``"diagonal"``."""
        return self.mask.structure

    @property
    def labels(self) -> list[Any] | None:
        """For each axis, the names of its indices as plain values. It is None if no axis has any."""
        return to_plain(self.mask.labels) if any(self.mask.labels) else None

    @property
    def outputs(self) -> list[Any]:
        """The outputs that are right in some cell, as plain values."""
        return list(to_plain(self.mask.outputs))

    @property
    def rectangles(self) -> int:
        """The number of this coin's rectangles."""
        return len(self.partition)

    @property
    def one_rectangles(self) -> int:
        """The number of this coin's tiles, which are the rectangles labelled 1."""
        return len(self.partition.ones)

    @property
    def cover(self) -> bool:
        """Whether the rectangles may overlap, as those of a protocol that guesses do."""
        return self.partition.cover

    @property
    def protocol(self) -> Protocol | None:
        """The protocol that ran, or None if the partitions have no tree."""
        return self.distribution.protocol

    @property
    def vacuous(self) -> bool:
        """Whether any data under the mask would meet the bound that these rectangles give at k = 1."""
        return self.vacuity is not None

    @property
    def vacuity(self) -> str | None:
        """Why it is vacuous, or None if it is not. A function that is no mask gives no bound to judge."""
        return vacuity_of(self.mask, self.distribution, self.partition)


def bits_in_words(found: InspectionRecord) -> str:
    """The longest conversation. That of a sample is no bound on the others."""
    if found.protocol is None or found.bits is None:
        return "no tree"
    if found.protocol.bits is None and found.error.method == "sampled":
        return f"{counted(found.bits, 'bit')} in the longest run seen"
    return f"at most {counted(found.bits, 'bit')}"


def vacuity_of(target: Target, distribution: Distribution, partition: Partition) -> str | None:
    if not isinstance(target, Mask):
        return None
    return why_vacuous(target, len(partition.ones), float(distribution.false_zero))
