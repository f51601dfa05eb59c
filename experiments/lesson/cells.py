"""Grids and trees as the lists that the page's script draws. A grid is one list, row after row."""

from __future__ import annotations

from typing import Any

import numpy as np

from lowrank.drawing.bars import PART_COLOURS
from lowrank.drawing.matrices import Heat
from protocols.arrays import Floats
from protocols.canvas import palette
from protocols.canvas.grids import View, shades
from protocols.canvas.words import by
from protocols.conversation import Step
from protocols.drawing.talks import said
from protocols.drawing.trees import speaker_of, subject_of
from protocols.protocol import Protocol
from protocols.text import printable
from protocols.tree import Guess, Output, Send
from rectangles.compiler import descend
from rectangles.drawing.tiles import Tiling
from rectangles.letters import letter
from rectangles.partition import Partition

_SIGNED_STEPS = 64
RISING_STEPS = 16


def colours() -> dict[str, Any]:
    def scale(stops: tuple[str, ...], steps: int) -> list[str]:
        return [f"#{bytes(colour).hex()}" for colour in shades(np.linspace(0, 1, steps + 1), stops)]

    return {
        "tiles": palette.TILES,
        "letters": "".join(dict.fromkeys(map(letter, range(100)))),
        "parts": PART_COLOURS,
        "signed": scale(palette.SIGNED, _SIGNED_STEPS),
        "rising": scale(palette.RISING, RISING_STEPS),
    }


def levels(cells: Any, steps: int = 1) -> list[int]:
    rounded: list[int] = np.rint(np.ravel(cells) * steps).astype(int).tolist()
    return rounded


def heat_cells(heat: Heat, cells: Floats) -> list[int]:
    """Places on the signed colour scale."""
    return levels(heat.shares(cells), _SIGNED_STEPS)


def axes(view: View) -> dict[str, Any]:
    return {"rows": view.sides[0].tolist(), "columns": view.sides[1].tolist()}


def tiling_cells(partition: Partition, view: View) -> dict[str, Any]:
    tiling = Tiling.of(partition, view)
    return {
        "count": len(partition.ones),
        "owner": levels(tiling.owner),
        "tile": levels(tiling.tile),
        "grouping": [order.tolist() for order in tiling.grouping],
    }


def tree_nodes(protocol: Protocol, partition: Partition, view: View, coin: int) -> list[dict[str, Any]]:
    """The nodes that the cells shown reach, parents first. A leaf names its rectangle, as `owner` does."""
    owners = {rectangle.path: number for number, rectangle in enumerate(partition)}
    nodes: list[dict[str, Any]] = []
    above: list[tuple[int, Send | Guess]] = []
    for node, path, _ in descend(protocol, tuple(side.copy() for side in view.sides), coin):
        del above[len(path) :]
        entry: dict[str, Any] = {}
        if path:
            step = Step(above[-1][1], path[-1])
            entry = {"parent": above[-1][0], "said": said(step), "bits": step.bits}
        if isinstance(node, Output):
            size = by(partition.rectangles[owners[path]].shape)
            entry |= {"output": node.label, "owner": owners[path], "size": size}
        else:
            entry |= {"speaker": speaker_of(node), "says": printable(subject_of(node)[:200])}
            above.append((len(nodes), node))
        nodes.append(entry)
    return nodes
