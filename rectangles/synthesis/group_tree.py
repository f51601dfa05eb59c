"""The tree of two messages in which one player names a group, and the other answers."""

from __future__ import annotations

from collections.abc import Callable

from protocols.support.arrays import Bools, Ints
from protocols.tree import Node, Output, Send
from rectangles.synthesis.moves import LEFT_OUT

LINE_OF = ("row", "column")
"""What each player holds."""


def group_tree(
    speaker: int,
    groups: Ints,
    answers: Callable[[int], Bools],
    asks: str = "all ones",
    otherwise: int = 0,
) -> Node:
    """The speaker sends `groups[x]`, and the other player then sends `answers(group)[y]`, the output.

    So each group is at most one tile. An input that is `LEFT_OUT` has a last message of its own, after
    which the output is `otherwise`. `asks` says in words what the answer 1 means.

    >>> import numpy as np
    >>> root = group_tree(1, np.array([0, LEFT_OUT]), lambda group: np.array([False, True]))
    >>> root.says, root.then(0).says, root.then(1)
    ("my column's group", 'is my row all ones on your group?', Output(label=0))
    """
    count = int(groups.max()) + 1
    size = count + 1 if (groups == LEFT_OUT).any() else count
    messages = groups % size
    question = f"is my {LINE_OF[1 - speaker]} {asks} on your group?"

    def answer(group: int) -> Node:
        if group == count:
            return Output(otherwise)
        said = answers(group)
        return Send(1 - speaker, lambda y: said[y], 2, Output, question)

    return Send(speaker, lambda x: messages[x], size, answer, f"my {LINE_OF[speaker]}'s group")
