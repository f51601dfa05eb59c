"""A combinatorial rectangle: one set of inputs for each player."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from protocols.arrays import Bools, Ints, Shape
from protocols.canvas.pictured import Pictured
from protocols.errors import ProtocolError
from protocols.labels import briefly
from protocols.limits import check_dense
from protocols.walking import describe


@dataclass(frozen=True, eq=False, slots=True)
class Rectangle(Pictured):
    """The cells `sides[0] x sides[1] x ...`, on all of which the answer is `label`.

    Each side is an increasing index array. `path` holds the messages that lead to the rectangle's leaf,
    where it came from a tree.
    """

    sides: tuple[Ints, ...]
    label: Any = 1
    path: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if set(map(type, self.sides)) != {np.ndarray}:
            object.__setattr__(self, "sides", tuple(np.array(side, dtype=np.int64) for side in self.sides))

    @property
    def index(self) -> tuple[Ints, ...]:
        """`array[rectangle.index]` is the array on this rectangle."""
        return (self.sides[0][:, None], self.sides[1]) if len(self.sides) == 2 else np.ix_(*self.sides)

    @property
    def shape(self) -> Shape:
        return tuple(len(side) for side in self.sides)

    @property
    def cells(self) -> int:
        return math.prod(self.shape)


def check_bit(rectangle: Rectangle) -> Rectangle:
    """Refuse a leaf that a mask, or a protocol with guesses, has no meaning for."""
    if rectangle.label not in (0, 1):
        where = describe(rectangle.path) if rectangle.path else "a rectangle"
        raise ProtocolError(
            f"{where} is labelled {briefly(rectangle.label)}, but for a mask or after a guess "
            "a label must be 0 or 1"
        )
    return rectangle


def side_tables(rectangles: Sequence[Sequence[Ints]], shape: Shape, name: str = "side") -> dict[str, Bools]:
    """Rectangles as they are saved: for each axis, a Boolean table of rectangles x that axis's length."""
    tables = {}
    for axis, length in enumerate(shape):
        check_dense((len(rectangles), length), "a table of rectangles")
        table = tables[f"{name}{axis}"] = np.zeros((len(rectangles), length), dtype=bool)
        for row, sides in zip(table, rectangles, strict=True):
            row[sides[axis]] = True
    return tables
