"""A protocol that is offered within a budget, and the count that checks what is stated of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from protocols.function import Target
from protocols.protocol import Protocol
from rectangles.compiler import Sides
from rectangles.distribution import Distribution
from rectangles.tally import tally


@dataclass(frozen=True, eq=False)
class Candidate:
    """A protocol, or random partitions with no tree, with at most `tiles` tiles on every coin.

    `basis` says where the errors that `source` declares come from. `shortened` makes a protocol of the same
    kind that has few enough coins to be saved, and may err a little more.
    """

    source: Protocol | Distribution
    tiles: int
    basis: Literal["formula", "built-in", "search", "count"] = "formula"
    shortened: Callable[[], Candidate] | None = None

    @property
    def protocol(self) -> Protocol:
        """The source, of a candidate that has a tree."""
        assert isinstance(self.source, Protocol)
        return self.source

    @property
    def false_zero(self) -> Fraction:
        """The most probability, in any cell, of a wrong 0."""
        return Fraction(self.source.false_zero)

    @property
    def false_one(self) -> Fraction:
        """The most probability, in any cell, of a wrong 1."""
        return Fraction(self.source.false_one)

    @property
    def error(self) -> Fraction:
        """The most probability, in any cell, of a wrong output."""
        return Fraction(self.source.any_error)

    def distribution(self, target: Target) -> Distribution:
        """Its partitions of the target's grid."""
        return Distribution.of(self.source, target) if isinstance(self.source, Protocol) else self.source


def recounted(
    source: Protocol | Distribution, target: Target, sides: Sides, partitions: Distribution | None = None
) -> Candidate:
    """The source, declaring the errors, tiles and bits that all its coins have on these rows and columns.

    `partitions` are the source's own, where the caller watches over them.
    """
    partitions = partitions or Candidate(source, 0).distribution(target)
    counts = tally(partitions, target, sides, partitions.size, seed=0)
    sums = (counts.wrong, counts.false_zeros, counts.false_ones) if target.boolean else (counts.wrong,) * 3
    error, false_zero, false_one = (Fraction(int(table.max()), counts.total) for table in sums)
    tiles = counts.one_leaves if target.boolean else counts.rectangles
    if isinstance(source, Protocol):
        source = replace(source, bits=counts.bits, one_leaves=tiles)
    source = replace(source, error=error, false_zero=false_zero, false_one=false_one, weighted=False)
    return Candidate(source, tiles, "count")
