"""Masks that hide the cells whose indices are near, on a line or on a grid (Corollaries 23 and 24)."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from protocols.hashing import buckets_for
from protocols.library.greater import COMPARERS, Comparer
from protocols.library.greater.distance import far_on_grid, far_on_line
from protocols.masks.mask import Mask, Menu, through_keys
from protocols.masks.sparse import SparseMask
from protocols.masks.sums import cells_between, sums_below
from protocols.protocol import Protocol
from protocols.support.arguments import check_dense
from protocols.support.arrays import Bools, Floats, Ints, frozen


class _Band(Mask):
    """A band has two kinds of protocol: that of a sparse mask, and one made of a few comparisons.

    The paper takes the one that gives the smaller rank.
    """

    @abstractmethod
    def _compared(self, eps: float, comparer: Comparer) -> Protocol: ...

    @abstractmethod
    def _width(self) -> int:
        """The most zeros that a row can have."""

    def protocols(self, eps: float) -> Menu:
        def sparse() -> Protocol:
            check_dense((self.shape[0], min(self.shape[1], self._width())), "a list of hidden cells")
            return SparseMask.hiding(self.hidden_cells(), self.shape).protocols(eps)["sparse"]()

        def smaller() -> Protocol:
            compared = menu["gt"]()
            wins = buckets_for(self.shape[1], eps, self._width()) <= (compared.one_leaves or 0)
            return sparse() if wins else compared

        menu: Menu = {name: partial(self._compared, eps, comparer) for name, comparer in COMPARERS.items()}
        return {"paper": smaller, "sparse": sparse, **menu}


@dataclass(frozen=True, eq=False, repr=False)
class BandMask(_Band):
    """Zero where `|places[0][i] - places[1][j]| < p`. Each of `places` is a permutation."""

    places: tuple[Ints, Ints]
    p: int
    structure: str = "banded"

    def __post_init__(self) -> None:
        places = tuple(frozen(np.array(axis, dtype=np.int32)) for axis in self.places)
        object.__setattr__(self, "places", places)
        object.__setattr__(self, "shape", tuple(map(len, self.places)))
        object.__setattr__(self, "p", min(self.p, max(self.shape)))

    def contains(self, *index: Ints) -> Bools:
        row, column = self.places[0][index[0]], self.places[1][index[1]]
        return (column <= row - self.p) | (column >= row + self.p)

    def times(self, columns: Floats, transposed: bool = False) -> Floats:
        mine, theirs = self.places[::-1] if transposed else self.places
        before_band = sums_below(theirs, columns, mine - self.p + 1)
        after_band = sums_below(-theirs, columns, 1 - mine - self.p)
        return before_band + after_band

    def hidden_cells(self) -> tuple[Ints, ...]:
        return cells_between(self.places[1], self.places[0] - self.p + 1, self.places[0] + self.p)

    def row_order(self) -> Ints:
        return np.argsort(self.places[0])

    def _width(self) -> int:
        return 2 * self.p - 1

    def _compared(self, eps: float, comparer: Comparer) -> Protocol:
        return through_keys(far_on_line(max(self.shape), self.p, eps, comparer), self.places)


@dataclass(frozen=True, repr=False)
class GridBandMask(_Band):
    """Zero where the points `divmod(i, side)` and `divmod(j, side)` are at an L1 distance below p."""

    side: int
    p: int
    structure: str = "banded2d"

    def __post_init__(self) -> None:
        object.__setattr__(self, "shape", (self.side**2, self.side**2))
        object.__setattr__(self, "p", min(self.p, 2 * self.side - 1))

    def contains(self, *index: Ints) -> Bools:
        first, second = (np.divmod(np.asarray(axis, dtype=np.int32), self.side) for axis in index)
        far: Bools = np.abs(first[0] - second[0]) + np.abs(first[1] - second[1]) >= self.p
        return far

    def times(self, columns: Floats, transposed: bool = False) -> Floats:
        side, line = self.side, np.arange(self.side)
        running = np.zeros((side, side + 1, columns.shape[1]))
        np.cumsum(columns.reshape(side, side, -1), axis=1, out=running[:, 1:])
        near = np.zeros((side, side, columns.shape[1]))
        for down, radius in self._diamond():
            run = running[:, np.minimum(line + radius + 1, side)] - running[:, np.maximum(line - radius, 0)]
            near[max(0, -down) : side - max(0, down)] += run[max(0, down) : side - max(0, -down)]
        far: Floats = columns.sum(axis=0) - near.reshape(columns.shape)
        return far

    def hidden_cells(self) -> tuple[Ints, ...]:
        points = np.arange(self.shape[0])
        row, column = np.divmod(points, self.side)
        runs = []
        for down, radius in self._diamond():
            start = (row + down) * self.side
            first, last = np.maximum(column - radius, 0), np.minimum(column + radius, self.side - 1)
            runs.append(cells_between(points, start + first, start + last + 1))
        return tuple(np.concatenate(axis) for axis in zip(*runs, strict=True))

    def row_order(self) -> Ints:
        """Morton order, in which a run of points is a compact patch."""
        row, column = np.divmod(np.arange(self.shape[0]), self.side)
        interleaved = [(axis >> bit) & 1 for bit in range(self.side.bit_length()) for axis in (column, row)]
        return np.lexsort(interleaved)

    def _diamond(self) -> list[tuple[int, int]]:
        """For each step down the grid that stays near, how far one may then go sideways."""
        most = min(self.p, self.side) - 1
        return [(down, self.p - 1 - abs(down)) for down in range(-most, most + 1)]

    def _width(self) -> int:
        return 2 * self.p * (self.p - 1) + 1

    def _compared(self, eps: float, comparer: Comparer) -> Protocol:
        return replace(far_on_grid(self.side, self.p, eps, comparer), indexed=True)
