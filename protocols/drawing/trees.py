"""From a tree's nodes to a diagram of a size that can be read."""

from __future__ import annotations

from protocols.canvas.diagram import Diagram
from protocols.canvas.pictured import Picture, picture_of
from protocols.support.arguments import check_count
from protocols.support.errors import ProtocolError
from protocols.support.labels import briefly
from protocols.support.text import whole_number
from protocols.tree import Guess, Node, Output, Send, player_name, spoken
from protocols.walking import Messages, guarded

MOST_DEPTH = 100
MOST_NODES = 10**5


@picture_of.register
def _(node: Output | Send | Guess) -> Picture:
    return picture_of(bare_diagram(node))


def node_diagram(
    node: Node, path: Messages, children: tuple[Diagram, ...], folded: int, lit: bool
) -> Diagram:
    edges = {} if isinstance(node, Output) else {c.path[-1]: spoken(node, c.path[-1]) for c in children}
    return Diagram(node, words_of(node), path, children, folded, lit, edges=edges)


def words_of(node: Node) -> tuple[str, ...]:
    return (
        (f"output {briefly(node.label)}",)
        if isinstance(node, Output)
        else (speaker_of(node), subject_of(node))
    )


def speaker_of(node: Send | Guess) -> str:
    return player_name(node.speaker) + " guesses" * isinstance(node, Guess)


def subject_of(node: Send | Guess) -> str:
    return str(node.says) or f"one of {whole_number(int(node.size))} messages"


def check_folding(width: int, depth: int) -> None:
    check_count("the width", width)
    check_count("the depth", depth, least=0)
    if depth > MOST_DEPTH:
        raise ProtocolError(f"a diagram is at most {MOST_DEPTH} messages deep, not {depth}")


def bare_diagram(top: Node, width: int = 3, depth: int = 2, lit: Messages | None = None) -> Diagram:
    """A tree without its inputs, so with branches that perhaps no input takes.

    A node shows `width` children, down to `depth` messages. The path `lit` is shown to its end.
    """
    check_folding(width, depth)
    count = 0

    def grow(node: Node, path: Messages) -> Diagram:
        nonlocal count
        if (count := count + 1) > MOST_NODES:
            raise ProtocolError(f"a diagram has at most {MOST_NODES:,} nodes; lower its width or depth")
        on_path = lit is not None and lit[: len(path)] == path
        if isinstance(node, Output):
            return Diagram(node, words_of(node), path, lit=on_path)
        taken = lit[len(path) : len(path) + 1] if lit and on_path and len(path) < MOST_DEPTH else ()
        others = [m for m in range(min(node.size, width, MOST_NODES)) if m not in taken and len(path) < depth]
        messages = sorted([*taken, *others][:width])
        below = [(message, _child(node, (*path, message))) for message in messages]
        children = tuple(grow(child, (*path, message)) for message, child in below if child)
        return node_diagram(node, path, children, int(node.size) - len(children), on_path)

    return grow(top, ())


def _child(node: Send | Guess, path: Messages) -> Node | None:
    """A protocol need not define the child of a message that is never sent."""
    try:
        child = guarded(node.then, path[-1], path)
    except ProtocolError:
        return None
    return child if isinstance(child, Send | Guess | Output) else None
