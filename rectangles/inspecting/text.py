"""A tree as lines of plain text."""

from __future__ import annotations

from collections.abc import Iterator

from protocols.outline import Outline
from protocols.support.arrays import show_shape
from protocols.tree import Output
from rectangles.partition import Partition
from rectangles.tiling import tile_name, tile_numbers


def draw_tree(top: Outline, partition: Partition) -> list[str]:
    """One line a node: the message that leads to it, then who speaks, or the leaf's output and tile."""
    numbers = tile_numbers(partition)

    def title(at: Outline) -> str:
        words = ": ".join(at.words)
        if not isinstance(at.node, Output):
            return words if at.children else f"{words} ..."
        words += f" on {show_shape(tuple(map(len, at.sides)))}"
        return f"{words}, tile {tile_name(numbers[at.path])}" if at.path in numbers else words

    def lines(at: Outline, indent: str) -> Iterator[str]:
        for below in at.children:
            last = below is at.children[-1] and not at.folded
            yield f"{indent}{'`' if last else '|'}- {at.edge(below)} > {title(below)}"
            yield from lines(below, indent + ("   " if last else "|  "))
        if at.children and at.folded:
            yield f"{indent}`- ... {at.folded:,} more"

    return [title(top), *lines(top, "")]
