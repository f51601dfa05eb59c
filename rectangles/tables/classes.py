"""Indices whose slices of a mask are the same."""

from __future__ import annotations

import numpy as np

from protocols.support.arrays import Bools, Ints


def slice_classes(cells: Bools | Ints, axis: int) -> tuple[Ints, Ints]:
    """The class of each index along `axis`, and one index of each class. Classes are in lexicographic order.

    >>> slice_classes(np.array([[1, 0], [0, 1], [1, 0]], dtype=bool), axis=0)
    (array([1, 0, 1]), array([1, 0]))
    """
    slices = np.moveaxis(cells, axis, 0).reshape(cells.shape[axis], -1)
    packed = np.ascontiguousarray(np.packbits(slices, axis=1) if cells.dtype == bool else slices).view(
        np.uint8
    )
    _, firsts, classes = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    return classes, firsts
