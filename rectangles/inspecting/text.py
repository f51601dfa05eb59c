"""A tree as lines of plain text. A leaf and its tile share a letter."""

from __future__ import annotations

from collections.abc import Iterator

from protocols.support.arrays import show_shape
from protocols.support.labels import briefly
from protocols.tree import Guess, Output, player_name, spoken
from protocols.walking import Messages
from rectangles.inspecting.outline import Outline
from rectangles.letters import letter
from rectangles.partition import Partition


def draw_tree(top: Outline, partition: Partition) -> list[str]:
    """One line a node: the message that leads to it, then who speaks, or the leaf's label and tile."""
    letters: dict[Messages, str] = {tile.path: letter(number) for number, tile in enumerate(partition.tiles)}

    def title(at: Outline) -> str:
        if isinstance(at.node, Output):
            tile = f", tile {letters[at.path]}" if at.path in letters else ""
            return f"output {briefly(at.node.label)} on {show_shape(tuple(map(len, at.sides)))}{tile}"
        verb = " guesses" if isinstance(at.node, Guess) else ""
        says = at.node.says or f"one of {at.node.size} messages"
        return f"{player_name(at.node.speaker)}{verb}: {says}{' ...' if not at.children else ''}"

    def lines(at: Outline, indent: str) -> Iterator[str]:
        if isinstance(at.node, Output):
            return
        for below in at.children:
            last = below is at.children[-1] and not at.folded
            yield f"{indent}{'`' if last else '|'}- {spoken(at.node, below.path[-1])} > {title(below)}"
            yield from lines(below, indent + ("   " if last else "|  "))
        if at.children and at.folded:
            yield f"{indent}`- ... {at.folded:,} more"

    return [title(top), *lines(top, "")]
