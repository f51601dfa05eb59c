"""A tree in the form that ``scripts/nodes.js`` reads."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from protocols.outline import Outline, said, subject_of
from protocols.support.arrays import Ints
from protocols.support.text import printable
from protocols.tree import Guess, Output

AXES = ("rows", "columns", "axis2", "axis3", "axis4", "axis5")
_MOST_LETTERS = 200


def page_nodes(
    top: Outline, shown: Sequence[Ints], notes: Callable[[Outline], dict[str, Any]]
) -> list[dict[str, Any]]:
    """The nodes that the indices `shown` reach, parents first. `notes` gives a node's further keys.

    A node lists its inputs by their places in `shown`, and only on the axes where they are not its parent's.
    """
    nodes: list[dict[str, Any]] = []
    waiting = [(top, {AXES[axis]: list(range(len(side))) for axis, side in enumerate(shown)})]
    while waiting:
        at, entry = waiting.pop()
        nodes.append({**entry, "bits": at.bits, **notes(at)})
        if isinstance(node := at.node, Output):
            continue
        nodes[-1] |= {"speaker": node.speaker, "says": printable(subject_of(node)[:_MOST_LETTERS])}
        if isinstance(node, Guess):
            nodes[-1]["guesses"] = True
        for child in reversed(at.children):
            below: dict[str, Any] = {"parent": len(nodes) - 1, "said": said(node, child.path[-1])}
            if len(child.sides[node.speaker]) < len(at.sides[node.speaker]):
                below[AXES[node.speaker]] = places_in(shown[node.speaker], child.sides[node.speaker])
            if below.get(AXES[node.speaker]) != []:
                waiting.append((child, below))
    return nodes


def places_in(shown: Ints, side: Ints) -> list[int]:
    """The places in `shown` of those indices of `side` that it has. Both are in increasing order.

    >>> import numpy as np
    >>> places_in(np.array([0, 4, 8]), np.array([3, 4, 8, 9]))
    [1, 2]
    """
    places = shown.searchsorted(side)
    found: list[int] = places[shown.take(places, mode="clip") == side].tolist()
    return found
