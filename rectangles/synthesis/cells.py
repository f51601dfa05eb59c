"""The cells and the labels of a mask, taken out of whatever holds them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.masks.sparse import SparseMask
from protocols.support.arguments import check_dense, check_shape
from protocols.support.arrays import Bools, Shape
from protocols.support.errors import InputError
from protocols.support.labels import Labels


def are_several(mask: Any, shape: Shape | None = None) -> bool:
    """Whether this is a tuple of masks, and not one mask written as a tuple of its rows or slices.

    >>> are_several(("diagonal", np.eye(2))), are_several(((1, 0), (0, 1)))
    (True, False)
    """
    if not isinstance(mask, tuple) or not mask:
        return False
    if any(isinstance(part, str | Target) or callable(part) for part in mask):
        return True
    first, depth = unwrapped(mask[0])[0], 0
    while isinstance(first, list | tuple) and first:
        first, depth = first[0], depth + 1
    depth += len(getattr(first, "shape", ()))
    return depth >= 2 and (depth + 1 != len(shape) if shape else not isinstance(mask[0], tuple))


def unwrapped(given: Any) -> tuple[Any, Labels]:
    """What a frame, a table, a reading or a result holds, with its labels.

    Their classes belong to later packages, so they are known by their attributes.
    """
    if isinstance(given, Target | np.ndarray):
        return given, ()
    if hasattr(given, "axes"):
        numbered = [list(axis) == list(range(len(axis))) for axis in given.axes]
        labels = (None if n else tuple(map(str, axis)) for n, axis in zip(numbered, given.axes, strict=True))
        return given, tuple(labels)
    if isinstance(getattr(given, "mask", None), Target):
        return given.mask, ()
    given = getattr(given, "table", given)
    if hasattr(given, "values") and hasattr(given, "labels"):
        return given.values, tuple(None if axis is None else tuple(map(str, axis)) for axis in given.labels)
    return given, ()


def as_cells(mask: Any) -> Bools:
    """A Boolean array from anything that holds only 0 and 1."""
    if hasattr(mask, "toarray"):
        check_dense(mask.shape, "a mask")
        mask = mask.toarray()
    try:
        array = np.asarray(np.ma.filled(mask.astype(float), np.nan) if np.ma.is_masked(mask) else mask)
        array = array if array.dtype.kind in "biufc" else array.astype(float)
    except InputError:
        raise
    except (TypeError, ValueError):
        array = np.empty(())
    if not array.ndim:
        raise InputError("a mask must be a name, a function or a rectangular array of 0s and 1s")
    check_shape(array.shape)
    check_dense(array.shape, "a mask")
    if array.dtype != bool and (wrong := (array != 0) & (array != 1)).any():
        cell = tuple(map(int, np.unravel_index(wrong.argmax(), array.shape)))
        found = "is missing" if np.isnan(array[cell]) else f"holds {array[cell]:g}"
        raise InputError(f"a mask holds only 0 and 1, but its cell {cell} (counting from 0) {found}")
    return np.asarray(array, dtype=bool)


def in_order_of(labels: Labels, mask: Mask) -> Bools:
    """The mask's cells, with each labelled axis in the order of `labels`."""
    cells = mask.dense()
    for axis, (ours, theirs) in enumerate(zip(labels, mask.labels, strict=False)):
        if ours and theirs and ours != theirs:
            places = {label: place for place, label in enumerate(theirs)}
            if len(places) < len(theirs) or set(ours) != set(theirs):
                raise InputError(f"the masks have different labels on axis {axis}, so they cannot be matched")
            cells = cells.take([places[label] for label in ours], axis)
    return cells


def hiding_all(masks: Sequence[Mask]) -> Mask:
    """The mask that hides what any of these hides, on a grid too large to hold."""
    shape = masks[0].shape
    check_dense(
        (sum(math.prod(shape) - mask.observed for mask in masks), len(shape)), "a list of hidden cells"
    )
    cells = np.concatenate([np.stack(mask.hidden_cells()) for mask in masks], axis=1)
    return SparseMask.hiding(list(np.unique(cells, axis=1)), shape)
