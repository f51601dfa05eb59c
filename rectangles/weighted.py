"""Rectangles with weights: the form of every lower bound that a linear program over rectangles gives."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protocols.support.arrays import Shape, frozen
from rectangles.rectangle import Rectangle, side_tables


@dataclass(frozen=True, eq=False)
class WeightedRectangles(tuple[tuple[Any, Rectangle], ...]):
    """Rectangles in a grid of this `shape`, each with a weight. It is a tuple of (weight, rectangle).

    The weights are floats, or exact fractions. `value` is the number that they prove, once that is known:
    for a fit the weighted sum of the rectangles' least errors, and for the partition bound the total weight.
    """

    rectangles: tuple[Rectangle, ...]
    weights: NDArray[Any]
    shape: Shape
    value: float = 0.0

    def __new__(
        cls, rectangles: tuple[Rectangle, ...], weights: NDArray[Any], shape: Shape, value: float = 0.0
    ) -> WeightedRectangles:
        return super().__new__(cls, zip(weights.tolist(), rectangles, strict=True))

    def __getnewargs__(self) -> tuple[Any, ...]:
        """What pickle and copy hand to `__new__`."""
        return self.rectangles, self.weights, self.shape

    @staticmethod
    def of(
        pairs: Iterable[tuple[float | Fraction, Rectangle]], shape: Shape, value: float = 0.0
    ) -> WeightedRectangles:
        """From pairs of a weight and a rectangle."""
        listed = list(pairs)
        weights = frozen(np.array([weight for weight, _ in listed]))
        return WeightedRectangles(tuple(rectangle for _, rectangle in listed), weights, shape, value)

    def arrays(self, prefix: str = "lower_") -> dict[str, NDArray[Any]]:
        """After the prefix: `side0`, `side1`, ..., each Boolean, rectangles x that axis; and `weights`."""
        sides = [rectangle.sides for rectangle in self.rectangles]
        tables = side_tables(sides, self.shape, f"{prefix}side")
        return {**tables, f"{prefix}weights": self.weights.astype(np.float64)}
