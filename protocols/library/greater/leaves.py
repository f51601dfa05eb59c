"""Count the leaves of a Greater-Than tree that is far too large to walk.

Below a node of a search, the tree's shape depends only on a small state: the steps that are left, and the
widths of the intervals behind. So each state is expanded once, by the very functions that a run follows.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from protocols.limits import MAX_NODES
from protocols.protocol import Protocol
from protocols.support.errors import ProtocolError
from protocols.tree import ALICE, Node, Output, Send, bits_for

Comparer = Callable[[int, float], Protocol]
"""Builds a protocol for x > y from (n, eps), for inputs below n."""


@dataclass(frozen=True, slots=True)
class SendHash(Send):
    """A hash that is compared and then forgotten, so that all its children have one shape.

    Two such nodes of one tree that have the same `state` have the same shape too.
    """

    state: Hashable = field(kw_only=True)


class Leaves(NamedTuple):
    """A tree's leaves by label, whether or not any input reaches them, and its longest path in bits."""

    zeros: int
    ones: int
    bits: int


def count_leaves(protocol: Protocol, known: Mapping[str, Leaves] | None = None) -> Leaves:
    """Count the first coin's tree. In a comparison, every coin's tree has the same shape.

    A node whose `says` is in `known` stands for a whole tree with those counts, and sends its output.

    >>> from protocols import greater_than
    >>> count_leaves(greater_than(2**4096, 0.05)).ones.bit_length()
    152
    """
    counted: dict[Hashable, Leaves] = {}
    expanded = 0

    def below(node: Node) -> Leaves:
        nonlocal expanded
        if isinstance(node, Output):
            return Leaves(zeros=0, ones=1, bits=0) if node.label else Leaves(zeros=1, ones=0, bits=0)
        if isinstance(node, SendHash):
            if node.state not in counted:
                counted[node.state] = joined([(node.size, below(node.then(0)))], bits_for(node.size))
            return counted[node.state]
        if known and (tree := known.get(node.says)):
            return joined([(tree.zeros, below(node.then(0))), (tree.ones, below(node.then(1)))], tree.bits)
        expanded += node.size
        if expanded > MAX_NODES:
            raise ProtocolError(f"{protocol.name} has more than {MAX_NODES:,} nodes of different shapes")
        return joined([(1, below(node.then(message))) for message in range(node.size)], bits_for(node.size))

    def joined(children: list[tuple[int, Leaves]], bits: int) -> Leaves:
        return Leaves(
            sum(copies * child.zeros for copies, child in children),
            sum(copies * child.ones for copies, child in children),
            bits + max(child.bits for _, child in children),
        )

    return below(protocol.tree(protocol.coins[0]))


def count_reduction(reduction: Callable[[Comparer], Protocol], comparer: Comparer) -> Leaves:
    """Count a protocol that is made of comparisons, such as that for a band.

    Each comparison is counted alone. The reduction is then built with one node in the place of each.
    """
    known: dict[str, Leaves] = {}

    def collapsed(n: int, eps: float) -> Protocol:
        comparison, name = comparer(n, eps), f"the outcome of comparison {len(known)}"
        known[name] = count_leaves(comparison)
        return replace(comparison, tree=lambda _: Send(ALICE, bool, 2, Output, name))

    return count_leaves(reduction(collapsed), known)


def first_length_below_n(rank: Callable[[int], int], longest: int) -> int | None:
    """The least b such that rank(c) < 2^c for every c from b to `longest`, for a rank that never decreases.

    One count at length c settles every shorter length that still has more inputs than that rank.

    >>> first_length_below_n(lambda length: length**4, 4096)
    17
    """
    first, length = None, longest
    while length > 0 and (settled := max(1, rank(length).bit_length())) <= length:
        first, length = settled, settled - 1
    return first
