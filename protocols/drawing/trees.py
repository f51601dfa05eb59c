"""A message tree, folded to a size that can be read: as a picture, as DOT and as a networkx graph."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from protocols.canvas import palette
from protocols.canvas.pictured import Pictured
from protocols.canvas.scene import Lines, Mark, Scene, Text, below, boxed, label
from protocols.canvas.words import printable, text_width, whole_number
from protocols.errors import ProtocolError
from protocols.limits import check_count
from protocols.tree import Guess, Node, Output, Send, player_name
from protocols.walking import Messages, guarded

MOST_DEPTH = 100
MOST_NODES = 10**5


@dataclass(frozen=True, repr=False)
class Diagram(Pictured):
    """A node and the children that are shown. `folded` more are not.

    A leaf may have a `caption` and a `colour`, which name its tile. `lit` nodes lie on one run's path.
    """

    node: Node
    path: Messages = ()
    children: tuple[Diagram, ...] = ()
    folded: int = 0
    lit: bool = False
    caption: str = ""
    colour: str | None = None

    def __repr__(self) -> str:
        return f"<diagram of {sum(1 for _ in self._nodes())} nodes>"

    def networkx(self) -> Any:
        """A `DiGraph` whose nodes are tuples of messages, the root being ().

        A node has `label`, `folded` and `lit`, and `output` or `speaker`. An edge has its `message`.
        """
        import networkx as nx

        graph = nx.DiGraph()
        for at in self._nodes():
            kind = {"output": at.node.label} if isinstance(at.node, Output) else {"speaker": at.node.speaker}
            graph.add_node(at.path, label=": ".join(at._lines()), folded=at.folded, lit=at.lit, **kind)
            graph.add_edges_from((at.path, c.path, {"message": c.path[-1]}) for c in at.children)
        return graph

    def dot(self) -> str:
        """Source for Graphviz."""
        names = {at.path: f"n{number}" for number, at in enumerate(self._nodes())}
        lines = ["digraph protocol {", "  rankdir=LR;", '  node [shape=box, style="rounded,filled"];']
        for at in self._nodes():
            name, bold = names[at.path], ", penwidth=2.5" * at.lit
            text = "\\n".join(map(_dot_text, at._lines()))
            lines.append(f'  {name} [label="{text}", fillcolor="{at._fill()}"{bold}];')
            for child in at.children:
                style = f'label="{whole_number(child.path[-1])}"' + ", penwidth=2.5" * child.lit
                lines.append(f"  {name} -> {names[child.path]} [{style}];")
            if at.folded:
                lines.append(f'  {name}more [label="{whole_number(at.folded)} more", shape=plain, style=""];')
                lines.append(f"  {name} -> {name}more [style=dashed];")
        return "\n".join([*lines, "}", ""])

    def _nodes(self) -> Iterator[Diagram]:
        yield self
        for child in self.children:
            yield from child._nodes()

    def _lines(self) -> list[str]:
        if isinstance(self.node, Output):
            return [f"output {self.node.label}{self.caption}"]
        return [speaker_of(self.node), subject_of(self.node)]

    def _fill(self) -> str:
        return self.colour or (palette.SHADE if isinstance(self.node, Output) else palette.PAPER)

    def _box(self) -> Scene:
        first, *rest = self._lines()
        words = below(label(first, 11, bold=bool(rest)), *(label(s, 10, width=128) for s in rest), gap=0)
        return boxed(words, self._fill(), *((palette.ACCENT, 2.2) if self.lit else (palette.RULE, 0.8)))

    def _scene(self) -> Scene:
        return self._laid_out()[0]

    _tikz_scene = _scene

    def _laid_out(self) -> tuple[Scene, float]:
        """The root is on the left, level with the middle of its children. Also gives that height."""
        box = self._box()
        branches = [(whole_number(c.path[-1]), c.lit, *c._laid_out()) for c in self.children]
        if self.folded:
            more = label(f" … {whole_number(self.folded)} more" if branches else " …", 10, palette.MUTED)
            branches.append(("", False, more, more.height / 2))
        if not branches:
            return box, box.height / 2
        fork = box.width + 8
        left = fork + (14 + max(text_width(text, 10) for text, *_ in branches) if self.children else 0)
        column = below(*(scene for _, _, scene, _ in branches), gap=5)
        levels = [part.y + level for part, (*_, level) in zip(column.parts, branches, strict=True)]
        middle = (levels[0] + levels[-1]) / 2
        drop = max(0, box.height / 2 - middle)
        parts: list[Mark | Scene] = []
        for level, (text, lit, _, _) in sorted(zip(levels, branches, strict=True), key=lambda b: b[1][1]):
            route = [(box.width, middle), (fork, middle), (fork, level), (left, level)]
            parts.append(Lines(0, drop, [route], *((palette.ACCENT, 2.2) if lit else (palette.RULE, 1))))
            parts.append(Text((fork + left) / 2, drop + level - 6.5, text, 10, align="center", bold=lit))
        parts += [box.at(0, drop + middle - box.height / 2), column.at(left, drop)]
        height = drop + max(column.height, middle + box.height / 2)
        return Scene(left + column.width, height, parts), drop + middle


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
            return Diagram(node, path, lit=on_path)
        taken = lit[len(path) : len(path) + 1] if lit and on_path and len(path) < MOST_DEPTH else ()
        others = [m for m in range(min(node.size, width, MOST_NODES)) if m not in taken and len(path) < depth]
        messages = sorted([*taken, *others][:width])
        below = [(message, _child(node, (*path, message))) for message in messages]
        children = tuple(grow(child, (*path, message)) for message, child in below if child)
        return Diagram(node, path, children, int(node.size) - len(children), on_path)

    return grow(top, ())


def _child(node: Send | Guess, path: Messages) -> Node | None:
    """A protocol need not define the child of a message that is never sent."""
    try:
        child = guarded(node.then, path[-1], path)
    except ProtocolError:
        return None
    return child if isinstance(child, Send | Guess | Output) else None


def _dot_text(text: str) -> str:
    """Graphviz reads backslashes and HTML entities even in a quoted string."""
    return printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
