"""A deterministic protocol with no error, for any mask or function."""

from __future__ import annotations

from typing import Any

import numpy as np

from protocols.function import Target
from protocols.masks.mask import Mask, through_keys
from protocols.protocol import Protocol
from protocols.tree import Node, Output, Send, bits_for
from rectangles.tables.classes import slice_classes


def exact(target: Target) -> Protocol:
    """All but one player say which of the distinct slices is theirs; the one with the most then answers.

    For EQ, GT, DISJ and IP no protocol has fewer leaves. `bounds` finds the best tree of a small table.
    Where several outputs are right it gives the least.
    """
    outputs = (0, 1) if target.boolean else target.outputs
    cells = target.dense() if isinstance(target, Mask) else _least_outputs(target, outputs)
    keys, firsts = zip(*(slice_classes(cells, axis) for axis in range(cells.ndim)), strict=True)
    merged = cells[np.ix_(*firsts)]
    one_leaves = [int(merged.any(axis=axis).sum()) for axis in range(cells.ndim)]
    last = min(range(cells.ndim), key=lambda axis: (one_leaves[axis], -merged.shape[axis], -axis))
    tellers = [axis for axis in range(cells.ndim) if axis != last]
    says = "is our cell observed?" if target.function is None else "the output"

    def after(part: Any, told: int = 0) -> Node:
        """`part` is what is left of the table, once `told` players have spoken."""
        if (part == part.flat[0]).all():
            return Output(outputs[int(part.flat[0])])
        if told == len(tellers):
            return Send(last, lambda y: part[y], len(outputs), lambda said: Output(outputs[said]), says)
        return Send(tellers[told], lambda x: x, len(part), lambda x: after(part[x], told + 1), "my pattern")

    protocol = Protocol(
        lambda _: after(np.moveaxis(merged, last, -1)),
        name="exact",
        players=cells.ndim,
        bits=sum(bits_for(merged.shape[axis]) for axis in tellers) + bits_for(len(outputs)),
        one_leaves=one_leaves[last] if target.boolean else None,
        vectorized=True,
    )
    return through_keys(protocol, keys).on(target)


def _least_outputs(target: Target, outputs: tuple[Any, ...]) -> Any:
    """For each cell, the place among `outputs` of the first that is right."""
    places = {label: place for place, label in enumerate(outputs)}
    least = np.array([min(map(places.__getitem__, answer or ()), default=0) for answer in target.answers])
    return least[target.answer_numbers([np.arange(side) for side in target.shape])]
