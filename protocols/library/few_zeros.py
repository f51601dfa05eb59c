"""The protocol for a few zeros in each row, or in each face of a tensor (Corollaries 20, 21 and 29)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from protocols.hashing import Hash, as_fraction, buckets_for, collision, hashes
from protocols.protocol import Protocol
from protocols.support.arrays import Ints
from protocols.tree import ALICE, Node, Output, Send, bits_for


def avoids(zeros: Ints, n: int, eps: float) -> Protocol:
    """Do the other players' inputs, each below n, avoid all of Alice's zeros?

    `zeros[x, s]` lists the other inputs at Alice's s-th zero, or -1s where she has fewer than t.
    The others announce their hashes, and Alice says whether these differ from those of each zero.
    She never overlooks a zero; each of the t comparisons raises a false alarm with probability eps/t.
    """
    _, t, others = zeros.shape
    buckets = buckets_for(n, eps, tests=t)

    paper_leaves = math.ceil((32 * max(t, 1) / as_fraction(eps)) ** others)
    if others > 1:
        paper_leaves *= 2 ** (others + 1)
    return Protocol(
        lambda h: _Tree(zeros, h).after(()),
        hashes(n, buckets),
        name="sparse",
        players=others + 1,
        false_zero=t * collision(n, buckets),
        bits=others * bits_for(buckets) + 1,
        one_leaves=buckets**others,
        paper_leaves=paper_leaves,
        vectorized=True,
    )


class _Tree:
    """The tree of one coin. A recursive closure would keep its arrays until the garbage collector ran."""

    def __init__(self, zeros: Ints, h: Hash) -> None:
        self.zeros, self.h = zeros, h
        self._latest: tuple[Any, Any] = None, None

    def after(self, heard: tuple[int, ...]) -> Node:
        """The node at which the hashes `heard` have been announced."""
        if len(heard) < self.zeros.shape[2]:
            speaker, h = len(heard) + 1, self.h
            return Send(speaker, h, h.buckets, lambda bucket: self.after((*heard, bucket)), "my hash")

        def clear(x: Any) -> Any:
            same = self._hashed(x) == np.array(heard, dtype=np.int32)
            return ~same.all(axis=-1).any(axis=-1)

        return Send(ALICE, clear, size=2, then=Output, says="do all my zeros hash elsewhere?")

    def _hashed(self, x: Any) -> Any:
        """The hashes of the zeros of Alice's inputs x. Every node asks about the same x, so they are kept."""
        inputs, hashed = self._latest
        if not np.array_equal(inputs, x):
            zeros = self.zeros[x]
            hashed = np.where(zeros < 0, -1, self.h(zeros)).astype(np.int32)
            self._latest = np.array(x), hashed
        return hashed
