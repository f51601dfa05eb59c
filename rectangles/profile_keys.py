"""The keys of an error profile's JSON as typed attributes. Each repeats a part of a `WorstCell`."""

from __future__ import annotations

from typing import Any

from protocols.support.labels import to_plain
from rectangles.worst_cell import WorstCell


class WorstCellKeys:
    """The part of an `ErrorProfile` that speaks of the worst cell for each of the three kinds of error."""

    false_zero: WorstCell
    false_one: WorstCell
    any: WorstCell

    @property
    def false_zero_cell(self) -> tuple[int, ...] | None:
        """The cell where a wrong 0 is likeliest, or None if none was seen."""
        return self.false_zero.cell

    @property
    def false_zero_inputs(self) -> list[Any] | None:
        """The players' inputs in that cell, as plain values; None without such a cell or a tree."""
        return _inputs(self.false_zero)

    @property
    def false_zero_declared(self) -> float:
        """The declared probability of a wrong 0."""
        return float(self.false_zero.declared)

    @property
    def false_zero_fraction(self) -> str:
        """The probability of a wrong 0 as a fraction, which is exact if the coins were enumerated."""
        return str(self.false_zero.probability)

    @property
    def false_zero_interval(self) -> tuple[float, float]:
        """The confidence interval for the probability of a wrong 0 in that cell."""
        return self.false_zero.interval

    @property
    def false_one_cell(self) -> tuple[int, ...] | None:
        """The cell where a wrong 1 is likeliest, or None if none was seen."""
        return self.false_one.cell

    @property
    def false_one_inputs(self) -> list[Any] | None:
        """The players' inputs in that cell, as plain values; None without such a cell or a tree."""
        return _inputs(self.false_one)

    @property
    def false_one_declared(self) -> float:
        """The declared probability of a wrong 1."""
        return float(self.false_one.declared)

    @property
    def false_one_fraction(self) -> str:
        """The probability of a wrong 1 as a fraction, which is exact if the coins were enumerated."""
        return str(self.false_one.probability)

    @property
    def false_one_interval(self) -> tuple[float, float]:
        """The confidence interval for the probability of a wrong 1 in that cell."""
        return self.false_one.interval

    @property
    def any_cell(self) -> tuple[int, ...] | None:
        """The cell where any wrong output is likeliest, or None if none was seen."""
        return self.any.cell

    @property
    def any_inputs(self) -> list[Any] | None:
        """The players' inputs in that cell, as plain values; None without such a cell or a tree."""
        return _inputs(self.any)

    @property
    def any_declared(self) -> float:
        """The declared probability of any wrong output."""
        return float(self.any.declared)

    @property
    def any_fraction(self) -> str:
        """The probability of any wrong output as a fraction, which is exact if the coins were enumerated."""
        return str(self.any.probability)

    @property
    def any_interval(self) -> tuple[float, float]:
        """The confidence interval for the probability of any wrong output in that cell."""
        return self.any.interval


def _inputs(worst: WorstCell) -> list[Any] | None:
    return list(to_plain(worst.example.inputs)) if worst.example else None
