"""Sets of rows or columns as Python integers, which is what the searches work on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from protocols.support.arrays import Bools

BitRectangle: TypeAlias = tuple[int, int]
"""A rectangle, as its set of rows and its set of columns."""


def row_sets(cells: Bools) -> list[int]:
    """The columns in which each row has a one.

    >>> row_sets(np.array([[1, 0, 1], [0, 1, 0]], dtype=bool))
    [5, 2]
    """
    if cells.size > 2**16 and cells.flags.f_contiguous:  # NumPy packs slowly across memory
        bytes_of_columns = np.zeros(((cells.shape[1] + 7) // 8, len(cells)), dtype=np.uint8)
        for bit in range(8):
            columns = cells.T[bit::8]
            bytes_of_columns[: len(columns)] |= columns * np.uint8(1 << bit)
        packed = np.ascontiguousarray(bytes_of_columns.T)
    else:
        packed = np.packbits(cells, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def as_set(indices: Iterable[int]) -> int:
    """The set of these distinct indices."""
    return sum(1 << int(index) for index in indices)


def members(chosen: int) -> Iterator[int]:
    """The indices in a set, in increasing order."""
    while chosen:
        lowest = chosen & -chosen
        yield lowest.bit_length() - 1
        chosen ^= lowest


def flags(chosen: int, length: int) -> Bools:
    """Whether each index below `length` is in the set."""
    packed = np.frombuffer(chosen.to_bytes((length + 7) // 8, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=length, bitorder="little").view(np.bool_)


def flipped(rectangles: Iterable[BitRectangle]) -> list[BitRectangle]:
    """The same rectangles in the transposed matrix."""
    return [(columns, rows) for rows, columns in rectangles]
