"""Small partitions of the ones, found quickly and with no promise."""

from __future__ import annotations

import random
from collections.abc import Iterator

from protocols.support.arrays import Bools
from rectangles.tables.bitsets import BitRectangle, flipped, row_sets


def line_by_line(cells: Bools) -> list[BitRectangle]:
    """One rectangle for each row that holds a one, or for each such column, if those are fewer."""
    if cells.any(axis=0).sum() < cells.any(axis=1).sum():
        return flipped(line_by_line(cells.T))
    return [(1 << index, row) for index, row in enumerate(row_sets(cells)) if row]


def packings(cells: Bools, rounds: int) -> Iterator[list[BitRectangle]]:
    """Build each row from the column sets of the rectangles so far, by rows and by columns in turn."""
    rng = random.Random(0)
    orders = [
        sorted(enumerate(row_sets(side)), key=lambda numbered: numbered[1].bit_count())
        for side in (cells, cells.T)
    ]
    for _ in range(rounds):
        yield _pack(orders[0])
        yield flipped(_pack(orders[1]))
        for order in orders:
            rng.shuffle(order)


def _pack(rows: list[tuple[int, int]]) -> list[BitRectangle]:
    tiles: list[BitRectangle] = []
    for index, rest in rows:
        for number, (above, columns) in enumerate(tiles):
            if columns & rest == columns:
                tiles[number] = above | 1 << index, columns
                rest ^= columns
        if rest:
            sharing = 1 << index
            for number, (above, columns) in enumerate(tiles):
                if columns & rest == rest:  # hand these columns to the new rectangle
                    tiles[number] = above, columns ^ rest
                    sharing |= above
            tiles = [*(tile for tile in tiles if tile[1]), (sharing, rest)]
    return tiles
