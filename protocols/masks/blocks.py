"""Masks that hide cells whose indices share a key: diagonal, blocks, Toeplitz (Corollaries 18, 19, 22)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from protocols.library.equal import inequality
from protocols.library.nondeterministic import guess_difference, guess_in_antichain
from protocols.masks.mask import Mask, Menu, through_keys
from protocols.masks.sums import cells_between
from protocols.protocol import Protocol
from protocols.support.arrays import Bools, Floats, Ints, frozen


@dataclass(frozen=True, eq=False, repr=False)
class BlockMask(Mask):
    """Zero where `keys[0][i] == keys[1][j] == ...`. Keys are small whole numbers from 0."""

    keys: tuple[Ints, ...]
    structure: str = "blocks"

    def __post_init__(self) -> None:
        object.__setattr__(self, "keys", tuple(frozen(np.array(keys, dtype=np.int64)) for keys in self.keys))
        object.__setattr__(self, "shape", tuple(map(len, self.keys)))

    @cached_property
    def blocks(self) -> int:
        return 1 + max(int(keys.max()) for keys in self.keys)

    def contains(self, *index: Ints) -> Bools:
        first, *others = (keys[where] for keys, where in zip(self.keys, index, strict=True))
        differs: Bools = reduce(np.logical_or, (first != other for other in others))
        return differs

    def times(self, columns: Floats, transposed: bool = False) -> Floats:
        width = columns.shape[1]
        mine, theirs = self.keys[::-1] if transposed else self.keys
        places = (theirs[:, None] * width + np.arange(width)).ravel()
        in_block = np.bincount(places, columns.ravel(), self.blocks * width).reshape(self.blocks, width)
        outside: Floats = (in_block.sum(axis=0) - in_block).take(mine, axis=0)
        return outside

    def hidden_in(self, sides: Sequence[Ints]) -> int:
        # A cell is hidden if all its keys agree. Count each key on every side but the longest, and multiply.
        *found, last = sorted((keys[side] for keys, side in zip(self.keys, sides, strict=True)), key=len)
        counts = [np.bincount(keys, minlength=self.blocks) for keys in found]
        meetings = counts[0] if len(counts) == 1 else np.prod(counts, axis=0, dtype=object)
        return int(meetings[last].sum())

    def hidden_cells(self) -> tuple[Ints, ...]:
        if len(self.keys) > 2:
            return super().hidden_cells()
        return cells_between(self.keys[1], self.keys[0], self.keys[0] + 1)

    def row_order(self) -> Ints:
        return np.argsort(self.keys[0], kind="stable")

    def protocols(self, eps: float) -> Menu:
        players = len(self.keys)

        def hashed() -> Protocol:
            protocol = through_keys(inequality(self.blocks, eps, players), self.keys)
            if self.structure == "toeplitz" and protocol.paper_leaves:  # Corollary 22 takes the smaller count
                return replace(protocol, paper_leaves=min(protocol.paper_leaves, 4 * self.blocks))
            return protocol

        menu: Menu = {"paper": hashed, "neq": hashed}
        menu["neq-deterministic"] = lambda: through_keys(inequality(self.blocks, 0, players), self.keys)
        if players == 2:
            menu["neq-guess"] = lambda: through_keys(guess_difference(self.blocks), self.keys)
            menu["neq-antichain"] = lambda: through_keys(guess_in_antichain(self.blocks), self.keys)
        return menu
