"""The cells of a mask, taken out of whatever holds them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.masks.sparse import SparseMask
from protocols.support.arguments import check_dense
from protocols.support.arrays import Bools
from protocols.support.errors import InputError
from rectangles.inputs.table import Table


def held_by(given: Any) -> Any:
    """The mask of a result, or the table of a reading. Anything else comes back as it is.

    Their classes belong to later packages, so they are known by their fields.
    """
    if isinstance(given, Target):
        return given
    if isinstance(getattr(given, "mask", None), Target):
        return given.mask
    return given.table if isinstance(getattr(given, "table", None), Table) else given


def as_cells(values: Any) -> Bools:
    """A Boolean array from a dense or sparse array that holds only 0 and 1."""
    check_dense(values.shape, "a mask")
    array = values if isinstance(values, np.ndarray) else values.toarray()
    if array.dtype != bool and (wrong := (array != 0) & (array != 1)).any():
        cell = tuple(map(int, np.unravel_index(wrong.argmax(), array.shape)))
        found = "is missing" if np.isnan(array[cell]) else f"holds {array[cell]:g}"
        raise InputError(f"a mask holds only 0 and 1, but its cell {cell} (counting from 0) {found}")
    return np.asarray(array, dtype=bool)


def hiding_all(masks: Sequence[Mask]) -> Mask:
    """The mask that hides what any of these hides, on a grid too large to hold."""
    shape = masks[0].shape
    check_dense(
        (sum(math.prod(shape) - mask.observed for mask in masks), len(shape)), "a list of hidden cells"
    )
    cells = np.concatenate([np.stack(mask.hidden_cells()) for mask in masks], axis=1)
    return SparseMask.hiding(list(np.unique(cells, axis=1)), shape)
