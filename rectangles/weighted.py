"""Rectangles with weights: the form of every lower bound that a linear program over rectangles gives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protocols.support.arrays import Shape, frozen
from rectangles.rectangle import Rectangle, side_tables


@dataclass(frozen=True, eq=False)
class WeightedRectangles:
    """Rectangles in a grid of this `shape`, each with a weight. It is a sequence of (weight, rectangle).

    The weights are floats, or exact fractions. `value` is the number that they prove, once that is known:
    for a fit the weighted sum of the rectangles' least errors, and for the partition bound the total weight.
    """

    rectangles: tuple[Rectangle, ...]
    weights: NDArray[Any]
    shape: Shape
    value: float = 0.0

    @staticmethod
    def of(
        pairs: Iterable[tuple[float | Fraction, Rectangle]], shape: Shape, value: float = 0.0
    ) -> WeightedRectangles:
        """From pairs of a weight and a rectangle."""
        listed = list(pairs)
        weights = frozen(np.array([weight for weight, _ in listed]))
        return WeightedRectangles(tuple(rectangle for _, rectangle in listed), weights, shape, value)

    def __len__(self) -> int:
        return len(self.rectangles)

    def __getitem__(self, place: int) -> tuple[Any, Rectangle]:
        return self.weights.item(place), self.rectangles[place]

    def __iter__(self) -> Iterator[tuple[Any, Rectangle]]:
        return zip(self.weights.tolist(), self.rectangles, strict=True)

    def arrays(self, prefix: str = "lower_") -> dict[str, NDArray[Any]]:
        """After the prefix: `side0`, `side1`, ..., each Boolean, rectangles x that axis; and `weights`."""
        sides = [rectangle.sides for rectangle in self.rectangles]
        tables = side_tables(sides, self.shape, f"{prefix}side")
        return {**tables, f"{prefix}weights": self.weights.astype(np.float64)}
