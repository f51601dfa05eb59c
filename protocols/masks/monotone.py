"""Masks in which each row counts a prefix of the columns: monotone, triangular (Corollary 25)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from protocols.library.greater import COMPARERS, Comparer
from protocols.masks.mask import Mask, Menu, through_keys
from protocols.masks.sums import cells_between, sums_below
from protocols.protocol import Protocol
from protocols.support.arrays import Bools, Floats, Ints, frozen


@dataclass(frozen=True, eq=False, repr=False)
class MonotoneMask(Mask):
    """One where `prefixes[i] > positions[j]`."""

    prefixes: Ints
    positions: Ints
    structure: str = "monotone"

    def __post_init__(self) -> None:
        for field in ("prefixes", "positions"):
            object.__setattr__(self, field, frozen(np.array(getattr(self, field), dtype=np.int64)))
        object.__setattr__(self, "shape", (len(self.prefixes), len(self.positions)))

    def contains(self, *index: Ints) -> Bools:
        return self.prefixes[index[0]] > self.positions[index[1]]

    def times(self, columns: Floats, transposed: bool = False) -> Floats:
        if transposed:
            return sums_below(-self.prefixes, columns, -self.positions)
        return sums_below(self.positions, columns, self.prefixes)

    def hidden_cells(self) -> tuple[Ints, ...]:
        return cells_between(self.positions, self.prefixes, np.full(self.shape[0], self.positions.max() + 1))

    def row_order(self) -> Ints:
        return np.argsort(self.prefixes, kind="stable")

    def protocols(self, eps: float) -> Menu:
        def build(comparer: Comparer) -> Protocol:
            n = 1 + int(max(self.prefixes.max(), self.positions.max()))
            return through_keys(comparer(n, eps), (self.prefixes, self.positions))

        menu: Menu = {name: partial(build, comparer) for name, comparer in COMPARERS.items()}
        return {"paper": menu["gt"], **menu}
