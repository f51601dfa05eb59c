"""The top of a tree with the inputs that reach each node, folded to a size that can be drawn."""

from __future__ import annotations

from dataclasses import dataclass

from protocols.protocol import Protocol, heard_inputs
from protocols.support.arrays import Shape
from protocols.tree import Node, Output
from protocols.walking import Messages, child, root
from rectangles.compiler import Sides, split, whole


@dataclass(frozen=True, eq=False)
class Outline:
    """A node, the children that are shown, and how many more children some input reaches."""

    node: Node
    path: Messages
    sides: Sides
    children: tuple[Outline, ...] = ()
    folded: int = 0


def outline(
    protocol: Protocol, shape: Shape, coin: int, width: int, depth: int, lit: Messages = ()
) -> Outline:
    """At most `width` children a node, down to `depth` messages. The path `lit` is never folded."""

    def grow(node: Node, path: Messages, sides: Sides) -> Outline:
        if isinstance(node, Output):
            return Outline(node, path, sides)
        parts = split(node, sides[node.speaker], path, protocol.vectorized, heard_inputs(protocol))
        on_path = lit[len(path) : len(path) + 1] if lit[: len(path)] == path else ()
        room = width if len(path) < depth else len(on_path)
        shown = sorted(
            sorted(parts, key=lambda part: part[0] not in on_path)[:room], key=lambda part: part[0]
        )
        children = tuple(
            grow(
                child(protocol, node, (*path, message)),
                (*path, message),
                (*sides[: node.speaker], side, *sides[node.speaker + 1 :]),
            )
            for message, side in shown
        )
        return Outline(node, path, sides, children, len(parts) - len(children))

    return grow(root(protocol, coin), (), whole(shape))
