"""Work on large dense or sparse values, cut into pieces that threads can share."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, TypeVar

import numpy as np

from protocols.support.threads import in_parallel

PIECE_CELLS = 2**21
"""The stored cells in one piece of work for a thread: some milliseconds' worth."""
_SLAB_CELLS = 2**16
_TRIMMED_ROWS = 128

_Answer = TypeVar("_Answer")


def by_slabs(work: Callable[[slice], _Answer], cells: Any, least: int = 256) -> list[_Answer]:
    """Work on each run of rows that fits the cache, which spares a large array its temporary copies.

    A run has at least `least` rows. The answers come in order.
    """
    step = max(1, least, _SLAB_CELLS // max(1, math.prod(cells.shape[1:])))
    slabs = [slice(start, start + step) for start in range(0, len(cells), step)]
    if cells.size < 2 * PIECE_CELLS:
        return [work(rows) for rows in slabs]
    size = max(1, len(slabs) * PIECE_CELLS // cells.size)
    pieces = (slabs[start : start + size] for start in range(0, len(slabs), size))
    return [*chain(*in_parallel(lambda piece: [work(rows) for rows in piece], pieces))]


class Operator:
    """A matrix that is to be multiplied several times, from both sides.

    Each piece gives whole rows of the product, so no sum depends on the number of threads.

    >>> Operator(np.array([[1.0, 2.0]])).transposed_times(np.array([[3.0]]))
    array([[3.],
           [6.]])
    """

    def __init__(self, values: Any) -> None:
        self.values = values

    def times(self, block: Any) -> Any:
        return _product(self._rows, block)

    def transposed_times(self, block: Any) -> Any:
        return _product(self._columns, block)

    @cached_property
    def _rows(self) -> list[tuple[slice, Any]]:
        return row_pieces(self.values)

    @cached_property
    def _columns(self) -> list[tuple[slice, Any]]:
        return row_pieces(self.values.T)


class Trimmed:
    """A dense matrix that is zero outside a `support` such as a triangle or a band.

    Each run of rows keeps only its columns from the first to the last in the support, so that a product
    does not read the rest. `share` is the share of the cells that are kept.

    >>> Trimmed(np.array([[0.0, 2.0]]), np.array([[False, True]])).times(np.array([[5.0], [3.0]]))
    array([[6.]])
    """

    def __init__(self, values: Any, support: Any) -> None:
        self._large = values.size >= 2 * PIECE_CELLS
        self._slabs = []
        for start in range(0, len(values), _TRIMMED_ROWS):
            rows = slice(start, start + _TRIMMED_ROWS)
            used = np.flatnonzero(support[rows].any(axis=0))
            columns = slice(used[0], used[-1] + 1) if len(used) else slice(0)
            self._slabs.append((values[rows, columns], columns))
        self.share = sum(cells.size for cells, _ in self._slabs) / values.size

    def times(self, block: Any) -> Any:
        def product(slab: tuple[Any, slice]) -> Any:
            return _times(slab[0], block[slab[1]])

        return np.vstack(in_parallel(product, self._slabs) if self._large else [*map(product, self._slabs)])


def row_pieces(values: Any) -> list[tuple[slice, Any]]:
    """Runs of rows with about `PIECE_CELLS` stored cells each, and the values on each run."""
    count = min(values.size // PIECE_CELLS, values.shape[0] // 256)
    if count < 2:
        return [(slice(0, values.shape[0]), values)]
    if isinstance(values, np.ndarray):
        cuts = np.linspace(0, len(values), count + 1).astype(int)
        return [(slice(start, stop), values[start:stop]) for start, stop in pairwise(cuts)]
    values = values.tocsr()
    cuts = np.searchsorted(values.indptr, np.linspace(0, values.nnz, count, endpoint=False))
    return [(slice(*run), _sparse_rows(values, *run)) for run in pairwise([*cuts, values.shape[0]])]


def _sparse_rows(values: Any, start: int, stop: int) -> Any:
    """A view of some rows. It is put together by hand, since SciPy's slices and constructor both copy."""
    piece = type(values)((stop - start, values.shape[1]), dtype=values.dtype)
    entries = slice(values.indptr[start], values.indptr[stop])
    piece.data, piece.indices = values.data[entries], values.indices[entries]
    piece.indptr = values.indptr[start : stop + 1] - entries.start
    return piece


def _product(pieces: list[tuple[slice, Any]], block: Any) -> Any:
    if len(pieces) == 1:
        return _times(pieces[0][1], block)
    block = np.ascontiguousarray(block)
    image = np.empty((pieces[-1][0].stop, block.shape[1]), block.dtype)
    in_parallel(lambda piece: np.copyto(image[piece[0]], _times(piece[1], block)), pieces)
    return image


def _times(values: Any, block: Any) -> Any:
    if isinstance(values, np.ndarray) and values.strides[0] < values.strides[1]:
        return (block.T @ values.T).T  # BLAS packs the large operand faster this way round.
    return values @ block
