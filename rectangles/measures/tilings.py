"""The cheapest partition of a small grid into rectangles, as a shortest path.

A state is the set of cells still to be tiled, and a move lays a rectangle on the first of them. So the 1.3
billion labelled partitions of 4 x 4 are paths through a few thousand states.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from protocols.support.arrays import Bools, Ints, Shape
from rectangles.tables.bitsets import BitRectangle, flags


@dataclass(frozen=True, eq=False)
class Tilings:
    """`cells[r]` is `rectangles[r]`, flattened. A layer is sorted (state, rectangle, next state)."""

    rectangles: list[BitRectangle]
    cells: Bools
    layers: list[tuple[Ints, Ints, Ints]]

    def cheapest(self, costs: NDArray[Any], count: int) -> list[tuple[Any, list[int]]]:
        """The best partition, with its cost, for each of the `count` best first moves, in order."""
        least = np.zeros(2 ** self.cells.shape[1], dtype=costs.dtype)
        for states, laid, after in reversed(self.layers):
            starts = np.flatnonzero(np.diff(states, prepend=-1))
            least[states[starts]] = np.minimum.reduceat(costs[laid] + least[after], starts)

        def finish(state: int) -> list[int]:
            if not state:
                return []
            states, laid, after = self.layers[(state & -state).bit_length() - 1]
            start, stop = np.searchsorted(states, [state, state + 1])
            move = start + (costs[laid[start:stop]] + least[after[start:stop]]).argmin()
            return [laid.item(move), *finish(after.item(move))]

        _, laid, after = self.layers[0]
        totals = costs[laid] + least[after]
        best = totals.argsort(kind="stable")[:count].tolist()
        return [(totals.item(move), [laid.item(move), *finish(after.item(move))]) for move in best]


@lru_cache(maxsize=4)
def tilings(shape: Shape) -> Tilings:
    """All the states and moves of a grid."""
    height, width = shape
    rectangles = [(rows, columns) for rows in range(1, 2**height) for columns in range(1, 2**width)]
    cells = np.array(
        [np.outer(flags(rows, height), flags(columns, width)).ravel() for rows, columns in rectangles]
    )
    sets, firsts = cells @ 2 ** np.arange(height * width), cells.argmax(axis=1)
    reached = np.zeros(2 ** (height * width), dtype=bool)
    reached[-1] = True
    layers = []
    for cell in range(height * width):
        states = (np.flatnonzero(reached[2**cell :: 2 ** (cell + 1)]) * 2 + 1) << cell
        moves = np.flatnonzero(firsts == cell)
        state, move = np.nonzero(states[:, None] & sets[moves] == sets[moves])
        after = states[state] ^ sets[moves[move]]
        reached[after] = True
        layers.append((states[state], moves[move], after))
    return Tilings(rectangles, cells, layers)
