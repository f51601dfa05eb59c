"""A combinatorial rectangle: one set of inputs for each player."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.mistakes import describe
from protocols.support.arguments import check_dense
from protocols.support.arrays import Bools, Ints, Shape
from protocols.support.errors import InputError, ProtocolError
from protocols.support.labels import briefly


@dataclass(frozen=True, eq=False, slots=True)
class Rectangle(Pictured):
    """The cells ``sides[0] x sides[1] x ...``, on all of which the output is the same.

    Parameters
    ----------
    sides : sequence of array_like of int
        For each player, indices in increasing order.
    label : hashable, default 1
        The output.
    path : tuple of int, optional
        The messages that lead to the rectangle's leaf, where it came from a tree.
    bits, rounds : int, optional
        The length of that conversation, and its turns of speaking.

    Raises
    ------
    InputError
        If the sides are not lists of indices.

    Examples
    --------
    >>> corner = Rectangle(([0, 1], [2, 3, 5]))
    >>> corner.shape, corner.cells
    ((2, 3), 6)
    >>> (1, 5) in corner, (1, 4) in corner
    (True, False)
    """

    sides: tuple[Ints, ...]
    label: Any = 1
    path: tuple[int, ...] = ()
    bits: int | None = None
    rounds: int | None = None

    def __post_init__(self) -> None:
        try:
            if set(map(type, self.sides)) != {np.ndarray}:
                sides = tuple(np.fromiter(side, dtype=np.int64) for side in self.sides)
                object.__setattr__(self, "sides", sides)
        except (TypeError, ValueError):
            raise InputError("a rectangle's sides must be a list of indices for each player") from None

    def __contains__(self, cell: object) -> bool:
        """Whether the rectangle holds a cell, which is given as one index for each player."""
        if not isinstance(cell, tuple | list | np.ndarray) or len(cell) != len(self.sides):
            return False
        pairs = zip(cell, self.sides, strict=True)
        return all(isinstance(index, Integral) and index in side for index, side in pairs)

    @property
    def index(self) -> tuple[Ints, ...]:
        """`array[rectangle.index]` is the array on this rectangle."""
        return (self.sides[0][:, None], self.sides[1]) if len(self.sides) == 2 else np.ix_(*self.sides)

    @property
    def shape(self) -> Shape:
        """The length of each side."""
        return tuple(map(len, self.sides))

    @property
    def cells(self) -> int:
        """The number of cells."""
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
