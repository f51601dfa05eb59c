"""Masks with a few hidden cells, or blocks, in each row or face (Corollaries 20, 21 and 29)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from protocols.combinators import swap_players
from protocols.library.few_zeros import avoids
from protocols.masks.mask import Mask, Menu, through_keys
from protocols.masks.sums import membership
from protocols.protocol import Protocol
from protocols.support.arguments import check_dense
from protocols.support.arrays import Bools, Floats, Ints, Shape, frozen


@dataclass(frozen=True, eq=False, repr=False)
class SparseMask(Mask):
    """Each index has a key, and each key of the `owner` axis lists the other axes' keys that it hides.

    `zeros[key, s]` is the s-th such tuple, padded with -1. Only a matrix may be owned by its columns.
    """

    keys: tuple[Ints, ...]
    zeros: Ints
    owner: int = 0
    structure: str = "sparse"

    def __post_init__(self) -> None:
        object.__setattr__(self, "keys", tuple(frozen(np.array(keys, dtype=np.int64)) for keys in self.keys))
        object.__setattr__(self, "zeros", frozen(np.array(self.zeros, dtype=np.int64)))
        object.__setattr__(self, "shape", tuple(map(len, self.keys)))

    @staticmethod
    def hiding(cells: Sequence[Ints], shape: Shape) -> SparseMask:
        """The mask whose zeros are the given distinct cells."""
        most_in_row, most_in_column = (np.bincount(axis, minlength=1).max() for axis in cells[:2])
        owner = 1 if len(shape) == 2 and most_in_column < most_in_row else 0
        return SparseMask(tuple(map(np.arange, shape)), list_zeros(cells, shape, owner), owner)

    def contains(self, *index: Ints) -> Bools:
        others = [keys[where] for keys, where in zip(self.keys, index, strict=True)]
        own = others.pop(self.owner)
        counts = np.ones(np.broadcast_shapes(*map(np.shape, index)), dtype=bool)
        for zero in self.zeros.transpose(1, 2, 0):
            counts &= reduce(np.logical_or, (at[own] != key for at, key in zip(zero, others, strict=True)))
        return counts

    def times(self, columns: Floats, transposed: bool = False) -> Floats:
        rows, hidden, cols = self._factors
        lost = cols @ (hidden.T @ (rows.T @ columns)) if transposed else rows @ (hidden @ (cols.T @ columns))
        kept: Floats = columns.sum(axis=0) - lost
        return kept

    def hidden_cells(self) -> tuple[Ints, ...]:
        if len(self.keys) > 2:
            return super().hidden_cells()
        rows, hidden, cols = self._factors
        return tuple(axis.astype(np.int64) for axis in (rows @ hidden @ cols.T).nonzero())

    @cached_property
    def _factors(self) -> tuple[Any, Any, Any]:
        """Three sparse matrices with 1 - W = rows @ hidden @ cols.T."""
        from scipy.sparse import csr_array

        own, slot = np.nonzero(self.zeros[:, :, 0] >= 0)
        hidden = csr_array(
            (np.ones(len(own)), (own, self.zeros[own, slot, 0])), shape=(len(self.zeros), self._universe)
        )
        hidden = hidden.T if self.owner else hidden
        return membership(self.keys[0], hidden.shape[0]), hidden, membership(self.keys[1], hidden.shape[1])

    @cached_property
    def _universe(self) -> int:
        return 1 + max(int(keys.max()) for axis, keys in enumerate(self.keys) if axis != self.owner)

    def protocols(self, eps: float) -> Menu:
        def hashed() -> Protocol:
            protocol = avoids(self.zeros, self._universe, eps)
            return through_keys(swap_players(protocol) if self.owner else protocol, self.keys)

        return {"paper": hashed, "sparse": hashed}


def list_zeros(cells: Sequence[Ints], shape: Shape, owner: int = 0) -> Ints:
    """Arrange cells by their index on the `owner` axis, in the form of `SparseMask.zeros`."""
    order = np.argsort(cells[owner], kind="stable")
    own = cells[owner][order]
    slot = np.arange(len(own)) - np.searchsorted(own, own)
    table = (shape[owner], int(slot.max(initial=0)) + 1, len(shape) - 1)
    check_dense(table, "a list of hidden cells")
    zeros = np.full(table, -1)
    zeros[own, slot] = np.stack([side[order] for axis, side in enumerate(cells) if axis != owner], axis=1)
    return zeros
