"""A deterministic protocol with no error, for any mask."""

from __future__ import annotations

from typing import Any

import numpy as np

from protocols.masks.mask import Mask, through_keys
from protocols.protocol import Protocol
from protocols.tree import Node, Output, Send, bits_for
from rectangles.synthesis.classes import slice_classes


def exact(mask: Mask) -> Protocol:
    """All but one player say which of the distinct slices is theirs; the one with the most then answers.

    For EQ, GT, DISJ and IP no protocol has fewer leaves. `bounds` finds the best tree of a small mask.
    """
    cells = mask.dense()
    keys, firsts = zip(*(slice_classes(cells, axis) for axis in range(cells.ndim)), strict=True)
    merged = cells[np.ix_(*firsts)]
    one_leaves = [int(merged.any(axis=axis).sum()) for axis in range(cells.ndim)]
    last = min(range(cells.ndim), key=lambda axis: (one_leaves[axis], -merged.shape[axis], -axis))
    tellers = [axis for axis in range(cells.ndim) if axis != last]

    def after(part: Any, told: int = 0) -> Node:
        """`part` is what is left of the mask, once `told` players have spoken."""
        if part.all() or not part.any():
            return Output(int(part.flat[0]))
        if told == len(tellers):
            return Send(last, lambda y: part[y], 2, Output, "does our cell count?")
        return Send(tellers[told], lambda x: x, len(part), lambda x: after(part[x], told + 1), "my pattern")

    protocol = Protocol(
        lambda _: after(np.moveaxis(merged, last, -1)),
        name="exact",
        players=cells.ndim,
        bits=sum(bits_for(merged.shape[axis]) for axis in tellers) + 1,
        one_leaves=one_leaves[last],
        vectorized=True,
    )
    return through_keys(protocol, keys)
