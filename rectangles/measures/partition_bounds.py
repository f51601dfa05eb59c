"""The partition bound of Jain and Klauck, and the public-coin partition bound of Jain, Lee and Vishnoi."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import islice

import numpy as np

from protocols.support.arrays import Bools, Ints
from rectangles.distribution import Distribution
from rectangles.measures.discrepancy import Discrepancy
from rectangles.measures.heaviest import heaviest
from rectangles.measures.program import AllowedErrors, Labelled, Program, Whole
from rectangles.measures.search import Known, Steps
from rectangles.measures.tilings import tilings
from rectangles.tables.bitsets import BitRectangle
from rectangles.tables.cheap import staircase
from rectangles.tables.packing import line_by_line
from rectangles.tables.reduction import Reduced, reduce, sample

RECTANGLE_CELLS, _TILING_CELLS = 144, 20
_SAMPLE_SIDE = 6
_FRESH = 60


class _RectangleProgram(Program):
    """The least total weight of labelled rectangles, with 1 on every cell. `right` has a table a label."""

    right: Bools

    def faultless(self) -> list[Labelled]:
        return [
            (((1 << i, 1 << j), int(label)),) for (i, j), label in np.ndenumerate(self.right.argmax(axis=0))
        ]

    def holds(self, answers: Ints) -> Bools:
        return answers.ravel() >= 0

    def witness(self, weights: dict[Labelled, Fraction]) -> list[tuple[Fraction, BitRectangle, int]]:
        return [(weight, rectangle, label) for ((rectangle, label),), weight in weights.items()]

    def price(self, rewards: Whole, fines: Whole, unit: int) -> tuple[Fraction, list[Labelled]]:
        found = [
            (weight, ((rectangle, label),))
            for label, right in enumerate(self.right)
            for block in heaviest(rewards.reshape(fines.shape) - np.where(right, 0, fines), _FRESH)
            for weight, rectangle in block
        ]
        most = max(unit, *(weight for weight, _ in found))
        return (int(rewards.sum()) - self.owed(fines)) / most, [c for weight, c in found if weight > unit]


class FractionalTiling(_RectangleProgram):
    """With no weight on a wrong label: a lower bound on the partition number of any relation."""

    def __init__(self, right: Bools, upper: int) -> None:
        never = AllowedErrors(Fraction(0), Fraction(0))
        super().__init__(np.zeros(right.shape[1:], dtype=bool), never, Known(1, upper))
        self.right, self.looks = right, right.sum(axis=0)


class PartitionBound(_RectangleProgram):
    """With a little of each cell's weight wrongly labelled."""

    def __init__(self, reduced: Reduced, errors: AllowedErrors) -> None:
        self.reduced, cells = reduced, reduced.cells
        super().__init__(cells, errors, lazily(reduced, faultless_partition(cells), errors))
        # This reads every cell, so it is done now. After Ctrl-C the result must come at once.
        self.hashed = by_hashing(cells, errors)

    @cached_property
    def right(self) -> Bools:  # type: ignore[override]
        return np.stack([~self.cells, self.cells])

    def work(self) -> Steps:
        if self.cells.size > 2 * _SAMPLE_SIDE**2:
            yield from self._from_below()
        if self.cells.size <= RECTANGLE_CELLS:
            yield from super().work()

    def _from_below(self) -> Steps:
        # Right minus wrong weight is at least 1 - 2 eps on average, and a rectangle adds its discrepancy.
        discrepancy = Discrepancy(reduce(sample(self.cells, 1024)))
        discrepancy.step()
        self.at_least((1 - 2 * self.eps) / discrepancy.known.upper)
        yield
        for part in _submatrices(self.cells, _SAMPLE_SIDE):
            yield from self.follow(PartitionBound(part, self.errors))


class PublicCoinPartitionBound(Program):
    """The least expected number of rectangles of a random labelled partition that seldom errs on any cell."""

    def __init__(self, weaker: PartitionBound) -> None:
        super().__init__(weaker.cells, weaker.errors, weaker.known)
        self.weaker = weaker

    def work(self) -> Steps:
        if self.cells.size <= _TILING_CELLS:
            yield from super().work()
        else:
            for part in _submatrices(self.cells, math.isqrt(_TILING_CELLS)):
                weaker = PartitionBound(part, self.errors)
                yield from self.follow(PublicCoinPartitionBound(weaker))
        yield from self.follow(self.weaker)

    def faultless(self) -> list[Labelled]:
        return [faultless_partition(self.cells)]

    def holds(self, answers: Ints) -> Bools:
        return np.ones(1, dtype=bool)

    def witness(self, weights: dict[Labelled, Fraction]) -> Distribution:
        return _distribution(self.weaker.reduced, weights, self.errors)

    def price(self, rewards: Whole, fines: Whole, unit: int) -> tuple[Fraction, list[Labelled]]:
        grid = tilings(self.cells.shape)
        as_zero, as_one = (grid.cells @ np.where(self.cells == label, 0, fines).ravel() for label in (0, 1))
        found = grid.cheapest(unit + np.minimum(as_zero, as_one), _FRESH)
        fresh = [
            tuple((grid.rectangles[number], int(as_one[number] < as_zero[number])) for number in numbers)
            for cost, numbers in found
            if cost < rewards[0]
        ]
        return (found[0][0] - self.owed(fines)) / unit, fresh


def _submatrices(cells: Bools, side: int) -> Iterator[Reduced]:
    """Small parts that may be hard: around a fooling set of the ones, one of the zeros, and at random."""
    cells = sample(cells, 1024)
    for label in (0, 1):
        if corners := list(islice(staircase(cells == label), side)):
            yield reduce(cells[np.ix_(*zip(*corners, strict=True))])
    yield reduce(sample(cells, side))


def faultless_partition(cells: Bools) -> Labelled:
    return tuple((rectangle, label) for label in (0, 1) for rectangle in line_by_line(cells == label))


def lazily(reduced: Reduced, partition: Labelled, errors: AllowedErrors) -> Known:
    """The upper bound from an error-free partition, mixed with as many constant answers as errors allow."""
    cells = reduced.cells
    whole = 2 ** cells.shape[0] - 1, 2 ** cells.shape[1] - 1
    zero = errors.false_zero if cells.any() else Fraction(1)
    one = min(errors.false_one if not cells.all() else Fraction(1), 1 - zero)
    chances = {partition: 1 - zero - one}
    for label, chance in enumerate((zero, one)):
        constant = ((whole, label),)
        chances[constant] = chances.get(constant, Fraction(0)) + chance
    chances = {column: chance for column, chance in chances.items() if chance}
    rectangles = sum(chance * len(column) for column, chance in chances.items())
    return Known(1, rectangles, _distribution(reduced, chances, errors))


def _distribution(reduced: Reduced, chances: dict[Labelled, Fraction], errors: AllowedErrors) -> Distribution:
    columns = list(chances)
    return Distribution(
        "public-coin partition bound",
        len(columns),
        lambda number: reduced.partition(columns[number]),
        *errors,
        tuple(chances.values()),
    )


def by_hashing(cells: Bools, errors: AllowedErrors) -> int | float:
    """A protocol's rectangles, an upper bound where each row, or each column, has at most z zeros (Cor 20).

    One player sends which of g random buckets their input is in, and the other says 1 if their own row or
    column has no zero in that bucket. A one is missed with probability at most z / g. With two-sided error,
    the same goes for few ones.
    """
    ones = [cells.sum(axis=axis, dtype=np.int32) for axis in (0, 1)]
    zeros = [length - counts for length, counts in zip(cells.shape, ones, strict=True)]
    buckets = (
        math.ceil(int(counts.max()) / error)
        for rare, error in ((zeros, errors.false_zero), (ones, errors.false_one))
        if error
        for counts in rare
    )
    return max(1, 2 * min(buckets, default=math.inf))
