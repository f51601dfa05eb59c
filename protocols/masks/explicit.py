"""The two masks with nothing to exploit: all ones, and a plain array."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from protocols.masks.mask import Mask, Menu
from protocols.protocol import Protocol
from protocols.support.arrays import Bools, Floats, Ints, Shape, frozen
from protocols.tree import Output


@dataclass(frozen=True, repr=False)
class FullMask(Mask):
    """Every cell is observed."""

    shape: Shape
    structure: str = "full"

    def contains(self, *index: Ints) -> Bools:
        return np.ones(np.broadcast_shapes(*map(np.shape, index)), dtype=bool)

    def times(self, columns: Floats, transposed: bool = False) -> Floats:
        return np.tile(columns.sum(axis=0), (self.shape[1] if transposed else self.shape[0], 1))

    def hidden_in(self, sides: Sequence[Ints]) -> int:
        return 0

    def hidden_cells(self) -> tuple[Ints, ...]:
        return tuple(np.zeros(0, dtype=np.int64) for _ in self.shape)

    def protocols(self, eps: float) -> Menu:
        silence = Protocol(lambda _: Output(1), name="silence", players=len(self.shape), bits=0, one_leaves=1)
        return {"paper": lambda: silence}


@dataclass(frozen=True, eq=False, repr=False, init=False)
class ArrayMask(Mask):
    """Any mask, cell by cell."""

    cells: Bools
    shape: Shape
    structure: str = "general"

    def __init__(self, cells: Bools) -> None:
        object.__setattr__(self, "cells", frozen(np.array(cells, dtype=bool)))
        object.__setattr__(self, "shape", self.cells.shape)

    def contains(self, *index: Ints) -> Bools:
        return self.cells[index]

    def dense(self) -> Bools:
        return self.cells
