"""Find the structure of a plain 0/1 array, up to the order of its rows and columns.

Each recognizer only proposes a mask. A proposal is accepted if it rebuilds the array exactly.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from protocols.arrays import Bools, Ints, Shape, show_shape
from protocols.errors import InputError
from protocols.limits import check_dense, check_shape
from protocols.masks.bands import BandMask, GridBandMask
from protocols.masks.blocks import BlockMask
from protocols.masks.explicit import ArrayMask, FullMask
from protocols.masks.mask import Mask
from protocols.masks.monotone import MonotoneMask
from protocols.masks.named import named_mask, own_side
from protocols.masks.sparse import SparseMask, list_zeros
from rectangles.synthesis.classes import slice_classes


def as_mask(mask: Any, shape: Shape | None = None, seed: int = 0) -> Mask:
    """A `Mask` from a name, a 0/1 array or a `Mask`. If `shape` is given, the mask must have it."""
    if isinstance(mask, str):
        side = own_side(mask)
        if shape is None and side is None:
            raise InputError(f"the mask {mask} needs a size: give --n")
        return named_mask(mask, shape or (side or 0,) * 2, seed)
    if not isinstance(mask, Mask):
        mask = _as_cells(mask)
    if shape is not None and tuple(mask.shape) != tuple(shape):
        raise InputError(f"the mask is {show_shape(mask.shape)}, but the data is {show_shape(shape)}")
    return mask if isinstance(mask, Mask) else recognize(mask)


def recognize(cells: Any) -> Mask:
    """The mask with the first structure that fits.

    The order is full, diagonal, blocks, monotone, banded, banded2d, sparse, block-sparse, general.

    >>> recognize([[0, 1, 0], [1, 1, 1], [0, 1, 1]])
    <monotone mask, 3 x 3>
    """
    cells = _as_cells(cells)
    if cells.all():
        return FullMask(cells.shape)
    recognizers = (
        (_blocks, _monotone, _banded, _grid_banded, _sparse) if cells.ndim == 2 else (_blocks, _sparse)
    )
    proposals = (mask for recognizer in recognizers for mask in recognizer(cells))
    return next((mask for mask in proposals if np.array_equal(mask.dense(), cells)), None) or ArrayMask(cells)


def _as_cells(mask: Any) -> Bools:
    if hasattr(mask, "toarray"):
        check_dense(mask.shape, "a mask")
        mask = mask.toarray()
    try:
        array = np.asarray(np.ma.filled(mask.astype(float), np.nan) if np.ma.is_masked(mask) else mask)
        array = array if array.dtype.kind in "biufc" else array.astype(float)
    except (TypeError, ValueError):
        raise InputError("a mask must be a name or a rectangular array of 0s and 1s") from None
    check_shape(array.shape)
    check_dense(array.shape, "a mask")
    if array.dtype != bool and (wrong := (array != 0) & (array != 1)).any():
        cell = tuple(map(int, np.unravel_index(wrong.argmax(), array.shape)))
        found = "is missing" if np.isnan(array[cell]) else f"holds {array[cell]:g}"
        raise InputError(f"a mask holds only 0 and 1, but its cell {cell} (counting from 0) {found}")
    return array if array.dtype == bool else array != 0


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


def _places(order: Ints) -> Ints:
    return np.argsort(order)
