"""From a tree's outline to a diagram of a size that can be read."""

from __future__ import annotations

from collections.abc import Callable

from protocols.canvas.diagram import Diagram
from protocols.canvas.pictured import Picture, picture_of
from protocols.outline import Outline, bare_outline
from protocols.support.arguments import check_count
from protocols.support.errors import ProtocolError
from protocols.tree import Guess, Node, Output, Send
from protocols.walking import Messages

MOST_DEPTH = 100


@picture_of.register
def _(node: Output | Send | Guess) -> Picture:
    return picture_of(bare_diagram(node))


def diagram_of(at: Outline, tile_of: Callable[[Outline], tuple[str, str | None]] | None = None) -> Diagram:
    """`tile_of` gives the caption and the colour of a leaf."""
    children = tuple(diagram_of(child, tile_of) for child in at.children)
    edges = {child.path[-1]: at.edge(child) for child in at.children}
    caption, colour = tile_of(at) if tile_of and isinstance(at.node, Output) else ("", None)
    return Diagram(at.node, at.words, at.path, children, at.folded, at.lit, caption, colour, edges)


def check_folding(width: int, depth: int) -> None:
    check_count("the width", width)
    check_count("the depth", depth, least=0)
    if depth > MOST_DEPTH:
        raise ProtocolError(f"a diagram is at most {MOST_DEPTH} messages deep, not {depth}")


def bare_diagram(top: Node, width: int = 3, depth: int = 2, lit: Messages | None = None) -> Diagram:
    """A node shows `width` children, down to `depth` messages. The path `lit` is shown to its end."""
    check_folding(width, depth)
    return diagram_of(bare_outline(top, width, depth, lit and lit[:MOST_DEPTH]))
