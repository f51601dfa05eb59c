"""Find the structure of a plain 0/1 array, up to the order of its rows and columns.

Each recognizer only proposes a mask. A proposal is accepted if it rebuilds the array exactly.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from protocols.function import Function, check_is_mask
from protocols.masks.bands import BandMask, GridBandMask
from protocols.masks.blocks import BlockMask
from protocols.masks.explicit import ArrayMask, FullMask
from protocols.masks.mask import Mask, labelled
from protocols.masks.monotone import MonotoneMask
from protocols.masks.sparse import SparseMask, list_zeros
from protocols.support.arrays import Bools, Ints
from rectangles.inputs.containers import unpack
from rectangles.synthesis.cells import as_cells, held_by
from rectangles.tables.classes import slice_classes


def recognize(cells: Any) -> Mask:
    """Find the structure of a mask, up to the order of its rows and columns.

    Parameters
    ----------
    cells : array_like, DataFrame, Mask or Function
        A table of 0s and 1s, in which 1 means observed.

    Returns
    -------
    Mask
        It has the first structure that fits of full, diagonal, blocks, monotone, banded, banded2d, sparse,
        block-sparse and general, and it keeps the labels.

    Raises
    ------
    InputError
        If a cell holds anything but 0 or 1.

    Examples
    --------
    >>> recognize([[0, 1, 0], [1, 1, 1], [0, 1, 1]])
    <monotone mask, 3 x 3>
    """
    held = held_by(cells)
    if isinstance(held, Mask):
        return held
    if isinstance(held, Function):
        check_is_mask(held)
        return labelled(_structured(held.right(1)), held.labels, held)
    table = unpack(held, "the mask")
    return labelled(_structured(as_cells(table.values)), table.labels)


def _structured(cells: Bools) -> Mask:
    if cells.all():
        return FullMask(cells.shape)
    recognizers = (
        (_blocks, _monotone, _banded, _grid_banded, _sparse) if cells.ndim == 2 else (_blocks, _sparse)
    )
    proposals = (mask for recognizer in recognizers for mask in recognizer(cells))
    return next((mask for mask in proposals if np.array_equal(mask.dense(), cells)), None) or ArrayMask(cells)


def _blocks(cells: Bools) -> Iterator[Mask]:
    """An index's key is the class of a row in which it has a zero."""
    zeros, (classes, _) = ~cells, slice_classes(cells, axis=0)
    keys = []
    for axis, length in enumerate(cells.shape):
        others = tuple(other for other in range(cells.ndim) if other != axis)
        has_zero = zeros.any(axis=others)
        if length == min(cells.shape) and not has_zero.all():  # only a longer side may outrun the blocks
            return
        found = classes[zeros.any(axis=others[1:]).argmax(axis=0)] if axis else classes
        keys.append(np.where(has_zero, found, classes.max() + 1 + axis))
    diagonal = len(set(cells.shape)) == 1 and np.count_nonzero(zeros) == len(cells) == classes.max() + 1
    compact = np.split(np.unique(np.concatenate(keys), return_inverse=True)[1], np.cumsum(cells.shape[:-1]))
    yield BlockMask(tuple(compact), "diagonal" if diagonal else "blocks")


def _monotone(cells: Bools) -> Iterator[Mask]:
    """The fullest columns come first."""
    yield MonotoneMask(cells.sum(axis=1), _places(np.argsort(-cells.sum(axis=0), kind="stable")))


def _banded(cells: Bools) -> Iterator[Mask]:
    """The count of zeros fixes p. From the first row, each next row is the nearest that is left."""
    zeros, (rows, columns) = ~cells, cells.shape
    counts, line = zeros.sum(axis=1), np.arange(rows)

    def expected(p: int) -> Ints:
        widths: Ints = np.minimum(line + p, columns) - np.maximum(line - p + 1, 0)
        return np.maximum(0, widths)

    p = bisect.bisect_left(range(rows + columns), counts.sum(), key=lambda p: expected(p).sum())
    if not np.array_equal(np.sort(expected(p)), np.sort(counts)):
        return
    classes, firsts = slice_classes(cells, axis=0)
    packed = np.packbits(np.pad(zeros[firsts], ((0, 0), (0, -columns % 64))), axis=1).view(np.uint64)
    for start in np.flatnonzero(counts[firsts] == expected(p)[0])[:3]:  # a band has two such rows at most
        order = np.argsort(_chain(packed, int(start))[classes], kind="stable")
        band = zeros[order]
        top, bottom = band.argmax(axis=0), -band[::-1].argmax(axis=0)
        yield BandMask((_places(order), _places(np.lexsort((bottom, top, ~band.any(axis=0))))), p)


def _chain(packed: Any, start: int) -> Ints:
    """Each row's place on the walk that always moves to the nearest row not yet visited."""
    places, left = np.zeros(len(packed), dtype=np.int64), np.arange(len(packed))
    for place in range(1, len(packed)):
        left = left[left != start]
        start = int(left[np.bitwise_count(packed[left] ^ packed[start]).sum(axis=1, dtype=np.int32).argmin()])
        places[start] = place
    return places


def _grid_banded(cells: Bools) -> Iterator[Mask]:
    """In grid order, the first point's farthest zero fixes p."""
    side = math.isqrt(len(cells))
    if cells.shape == (side**2, side**2) and not cells[0, 0]:
        yield GridBandMask(side, 1 + int(np.add(*np.divmod(np.flatnonzero(~cells[0]), side)).max()))


def _sparse(cells: Bools) -> Iterator[Mask]:
    """Equal slices are merged first, even where the cells alone are sparse: it saves rectangles."""
    keys, firsts = zip(*(slice_classes(cells, axis) for axis in range(cells.ndim)), strict=True)
    merged = cells[np.ix_(*firsts)]
    owners = range(2 if cells.ndim == 2 else 1)

    def most_zeros(array: Bools, owner: int) -> int:
        return int((~array).sum(axis=tuple(a for a in range(array.ndim) if a != owner)).max())

    def is_sparse(array: Bools, within: Bools) -> bool:
        return any(most_zeros(array, owner) ** 2 <= within.size // within.shape[owner] for owner in owners)

    owner = min(owners, key=lambda owner: most_zeros(merged, owner))
    real_blocks = all(2 * few <= many for few, many in zip(merged.shape, cells.shape, strict=True))
    mostly_ones = 2 * most_zeros(merged, owner) <= merged.size // merged.shape[owner]
    if is_sparse(cells, cells):
        structure = "sparse"
    elif is_sparse(merged, merged) or (real_blocks and mostly_ones and is_sparse(merged, cells)):
        structure = "block-sparse"
    else:
        return
    yield SparseMask(keys, list_zeros(np.nonzero(~merged), merged.shape, owner), owner, structure)


def why_not_sparse(mask: Mask) -> str | None:
    """In words, the fullest row and column of gaps; or None if the mask is sparse after all.

    It is sparse if each row, or each column, hides at most the square root of its length.
    For a tensor that must be true of each face along the first axis.
    """
    hidden, reasons = ~mask.dense(), []
    for axis, noun in enumerate(("row", "column") if hidden.ndim == 2 else ("face",)):
        length = hidden.size // hidden.shape[axis]
        most = int(np.moveaxis(hidden, axis, 0).reshape(-1, length).sum(axis=1).max())
        if most**2 <= length:
            return None
        reasons.append(f"a {noun} hides {most:,} of its {length:,} cells (over {math.isqrt(length):,})")
    return " and ".join(reasons)


def _places(order: Ints) -> Ints:
    return np.argsort(order)
