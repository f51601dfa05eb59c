"""A message tree, folded to a size that can be read: as a picture, as DOT and as a networkx graph."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from protocols.canvas import palette
from protocols.canvas.pictured import Picture, Pictured, picture_of
from protocols.canvas.scene import Lines, Mark, Scene, Text, below, beside, boxed, label
from protocols.canvas.words import shorten, text_width
from protocols.support.text import printable, whole_number

_DOT_LIT = ", penwidth=2.5"
_PATH_ENDS = 4  # the messages that are drawn at each end of a long path


@dataclass(frozen=True, repr=False)
class Diagram(Pictured):
    """A node and the children that are shown. `folded` more are not.

    `lines` are the words in the node's box. A leaf may have a `caption` and a `colour`, which name its tile.
    `lit` nodes lie on one run's path. `edges` has the words for messages that stand for more than a number.
    """

    node: Any
    lines: tuple[str, ...]
    path: tuple[int, ...] = ()
    children: tuple[Diagram, ...] = ()
    folded: int = 0
    lit: bool = False
    caption: str = ""
    colour: str | None = None
    edges: Mapping[int, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<diagram of {sum(1 for _ in self._nodes())} nodes>"

    def networkx(self) -> Any:
        """A `DiGraph` whose nodes are tuples of messages, the root being ().

        A node has `label`, `folded` and `lit`, and `output` or `speaker`. An edge has its `message`.
        """
        import networkx as nx

        graph = nx.DiGraph()
        for at in self._nodes():
            kind = {"output": at.node.label} if at._leaf else {"speaker": at.node.speaker}
            graph.add_node(at.path, label=": ".join(at._lines()), folded=at.folded, lit=at.lit, **kind)
            graph.add_edges_from((at.path, c.path, {"message": c.path[-1]}) for c in at.children)
        return graph

    def dot(self) -> str:
        """Source for Graphviz."""
        names = {at.path: f"n{number}" for number, at in enumerate(self._nodes())}
        lines = ["digraph protocol {", "  rankdir=LR;", '  node [shape=box, style="rounded,filled"];']
        for at in self._nodes():
            name, bold = names[at.path], _DOT_LIT if at.lit else ""
            text = "\\n".join(map(_dot_text, at._lines()))
            lines.append(f'  {name} [label="{text}", fillcolor="{at._fill()}"{bold}];')
            for child in at.children:
                style = f'label="{_dot_text(at._edge(child))}"' + (_DOT_LIT if child.lit else "")
                lines.append(f"  {name} -> {names[child.path]} [{style}];")
            if at.folded:
                lines.append(f'  {name}more [label="{whole_number(at.folded)} more", shape=plain, style=""];')
                lines.append(f"  {name} -> {name}more [style=dashed];")
        return "\n".join([*lines, "}", ""])

    def _nodes(self) -> Iterator[Diagram]:
        yield self
        for child in self.children:
            yield from child._nodes()

    @property
    def _leaf(self) -> bool:
        return not hasattr(self.node, "speaker")

    def _edge(self, child: Diagram) -> str:
        return self.edges.get(child.path[-1]) or whole_number(child.path[-1])

    def _lines(self) -> list[str]:
        return [self.lines[0] + self.caption, *self.lines[1:]]

    def _fill(self) -> str:
        return self.colour or (palette.SHADE if self._leaf else palette.PAPER)

    def _box(self) -> Scene:
        first, *rest = self._lines()
        words = below(label(first, 11, bold=bool(rest)), *(label(s, 10, width=128) for s in rest), gap=0)
        return boxed(words, self._fill(), *((palette.ACCENT, 2.2) if self.lit else (palette.RULE, 0.8)))

    def scene(self) -> Scene:
        """The tree laid out, as a part for a larger picture."""
        return self._laid_out()[0]

    def _laid_out(self) -> tuple[Scene, float]:
        """The root is on the left, level with the middle of its children. Also gives that height."""
        box = self._box()
        branches = [(shorten(self._edge(c), 90, 10), c.lit, *c._laid_out()) for c in self.children]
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


def tips(diagram: Diagram) -> list[Diagram]:
    """The nodes at which the drawing ends: leaves, and nodes whose children are all folded."""
    return [at for at in diagram._nodes() if not at.children]


def levels(diagram: Diagram) -> int:
    """The most edges that are drawn from the root to a tip."""
    return max((1 + levels(child) for child in diagram.children), default=0)


def without_chains(diagram: Diagram) -> Diagram:
    """Leave out each node that has only one child, and put dots on the edge that passed through it."""
    children, edges = [], {}
    for child in diagram.children:
        end = child
        while len(end.children) == 1 and not end.folded:
            (end,) = end.children
        edges[child.path[-1]] = diagram._edge(child) + ("" if end is child else " …")
        children.append(replace(without_chains(end), path=child.path))
    return replace(diagram, children=tuple(children), edges=edges)


def in_columns(diagram: Diagram, most_tips: int) -> Scene:
    """A tall tree as several columns, each of which has the root and some of its branches."""
    total = len(tips(diagram))
    columns: list[list[Diagram]] = [[] for _ in range(math.ceil(total / most_tips))]
    before = 0
    for child in diagram.children:
        count = len(tips(child))
        columns[int((before + count / 2) * len(columns) / total)].append(child)
        before += count
    *full, last = [tuple(column) for column in columns if column] or [()]
    parts = [
        *(replace(diagram, children=column, folded=0) for column in full),
        replace(diagram, children=last),
    ]
    return beside(*(part.scene() for part in parts), gap=30)


def one_path(diagram: Diagram) -> Scene:
    """A diagram in which each node shows one child, drawn downwards. A long path leaves out its middle."""

    def edge(words: str) -> Scene:
        line = Scene(14, 20, [Lines(0, 0, [[(14, 0), (14, 20)]], palette.MUTED, 1.2)])
        return beside(line, label(words, 10, palette.MUTED, width=220), gap=6, align=0.5)

    *inner, last = (replace(at, lit=False) for at in diagram._nodes())
    steps = []
    for at in inner:
        others = f", one of {whole_number(at.folded + 1)} branches" if at.folded else ""
        steps.append(below(at._box(), edge(at._edge(at.children[0]) + others), gap=0))
    if (skipped := len(steps) - 2 * _PATH_ENDS) > 1:
        steps[_PATH_ENDS:-_PATH_ENDS] = [below(label(f"… {skipped:,} more messages"), edge(""), gap=0)]
    return below(*steps, last._box(), gap=0)


@picture_of.register
def _(diagram: Diagram) -> Picture:
    return Picture(diagram.scene, diagram.scene, lambda: diagram)


def _dot_text(text: str) -> str:
    """Graphviz reads backslashes and HTML entities even in a quoted string."""
    return printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
