"""The outline of one coin's tree, with the inputs that reach each node."""

from __future__ import annotations

from protocols.outline import Branch, Choose, Outline, unfold
from protocols.protocol import Protocol, heard_inputs
from protocols.tree import Guess, Send
from protocols.walking import Messages, child, root
from rectangles.compiler import Sides, split


def outline(
    protocol: Protocol,
    sides: Sides,
    coin: int,
    width: int | None = None,
    depth: int | None = None,
    lit: Messages | None = None,
) -> Outline:
    """The nodes that some input in `sides` reaches, folded as `unfold` says. By default nothing is folded.

    >>> from protocols import equality
    >>> from rectangles.compiler import whole
    >>> top = outline(equality(4), whole((4, 4)), coin=0, width=1)
    >>> [(at.path, at.folded) for at in top]
    [((), 3), ((0,), 1), ((0, 0), 0)]
    """
    heard = heard_inputs(protocol)

    def branches(node: Send | Guess, at: Outline, choose: Choose) -> tuple[int, list[Branch]]:
        before, own, after = at.sides[: node.speaker], at.sides[node.speaker], at.sides[node.speaker + 1 :]
        parts = dict(split(node, own, at.path, protocol.vectorized, heard))
        return len(parts), [
            (message, child(protocol, node, (*at.path, message)), (*before, parts[message], *after))
            for message in choose(parts)
            if message in parts
        ]

    return unfold(Outline(root(protocol, coin), sides=sides), branches, width, depth, lit)
