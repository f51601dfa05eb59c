"""The one view of a tree for showing: text, pictures, JSON and pages all read an `Outline`.

A tree makes its children on demand and may be vast. An outline is the part of it that is shown, already made.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeAlias

from protocols.support.arrays import Ints
from protocols.support.errors import ProtocolError
from protocols.support.labels import briefly
from protocols.support.text import whole_number
from protocols.tree import Guess, Node, Output, Send, bits_for, is_question, player_name, spoken
from protocols.walking import Messages, guarded

MOST_BARE_NODES = 10**5


@dataclass(eq=False, repr=False, slots=True)
class Outline:
    """A node and those of its children that are shown. Iterating gives all the nodes shown, parents first.

    `sides` are the inputs that reach the node, where they are known, and `bits` were sent on the way to it.
    `folded` counts the children that are not shown. A `lit` node lies on the path of one chosen run.
    """

    node: Node
    path: Messages = ()
    sides: tuple[Ints, ...] = ()
    bits: int = 0
    lit: bool = False
    children: list[Outline] = field(default_factory=list)
    folded: int = 0

    def __iter__(self) -> Iterator[Outline]:
        waiting = [self]  # a tree may be deeper than Python's limit on recursion
        while waiting:
            yield (at := waiting.pop())
            waiting += reversed(at.children)

    @property
    def words(self) -> tuple[str, ...]:
        """A leaf's output, or else who speaks and about what."""
        if isinstance(self.node, Output):
            return (f"output {briefly(self.node.label)}",)
        return speaker_of(self.node), subject_of(self.node)

    def edge(self, child: Outline) -> str:
        """The message that leads to a child."""
        assert not isinstance(self.node, Output)
        return spoken(self.node, child.path[-1])


Branch: TypeAlias = tuple[int, Node, tuple[Ints, ...]]
"""A message, the node that it leads to, and the inputs that reach that node."""

Choose: TypeAlias = Callable[[Iterable[int]], list[int]]
"""Given a node's messages in increasing order, it gives those that are shown."""

Branches: TypeAlias = Callable[[Send | Guess, Outline, Choose], tuple[int, list[Branch]]]
"""It gives the number of a node's children, and a branch for each message that is chosen."""


def unfold(
    top: Outline, branches: Branches, width: int | None, depth: int | None, lit: Messages | None
) -> Outline:
    """Give `top` at most `width` children a node, down to `depth` messages. None sets no limit.

    The path `lit` is never folded.
    """
    top.lit = lit is not None
    for at in top:  # the children that are added here are visited next
        if isinstance(at.node, Output):
            continue
        taken = lit[len(at.path) : len(at.path) + 1] if lit and at.lit else ()
        room = width if depth is None or len(at.path) < depth else len(taken)

        def choose(messages: Iterable[int], taken: Messages = taken, room: int | None = room) -> list[int]:
            others = (message for message in messages if message not in taken)
            return sorted([*taken, *islice(others, None if room is None else room - len(taken))])

        count, shown = branches(at.node, at, choose)
        bits = at.bits + bits_for(at.node.size)
        at.children = [
            Outline(node, (*at.path, message), sides, bits, message in taken)
            for message, node, sides in shown
        ]
        at.folded = count - len(shown)
    return top


def bare_outline(top: Node, width: int, depth: int, lit: Messages | None = None) -> Outline:
    """A tree without its inputs, and so with branches that perhaps no input takes."""
    count = 1

    def branches(node: Send | Guess, at: Outline, choose: Choose) -> tuple[int, list[Branch]]:
        nonlocal count
        messages = choose(range(min(node.size, MOST_BARE_NODES)))
        below = ((message, _child_if_defined(node, (*at.path, message))) for message in messages)
        shown: list[Branch] = [(message, child, ()) for message, child in below if child]
        count += len(shown)
        if count > MOST_BARE_NODES:
            raise ProtocolError(f"a diagram has at most {MOST_BARE_NODES:,} nodes; lower its width or depth")
        return int(node.size), shown

    return unfold(Outline(top), branches, min(width, MOST_BARE_NODES), depth, lit)


def _child_if_defined(node: Send | Guess, path: Messages) -> Node | None:
    """A protocol need not define the child of a message that is never sent."""
    try:
        child = guarded(node.then, path[-1], path)
    except ProtocolError:
        return None
    return child if isinstance(child, Send | Guess | Output) else None


def speaker_of(node: Send | Guess) -> str:
    name = player_name(node.speaker)
    return f"{name} guesses" if isinstance(node, Guess) else name


def subject_of(node: Send | Guess) -> str:
    return node.says or f"one of {whole_number(int(node.size))} messages"


def said(node: Send | Guess, message: int) -> str:
    """A message as it would be spoken, which for a question is also no or yes."""
    return ("0: no", "1: yes")[message] if is_question(node) else spoken(node, message)
