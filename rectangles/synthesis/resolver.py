"""The one place where an argument becomes a mask. Every public call comes through here once, at its start."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from functools import reduce
from numbers import Number
from typing import Any, TypeAlias

import numpy as np

from protocols.function import Function, Target, check_table, with_inputs_at
from protocols.gallery.names import gallery_protocol, is_gallery_name
from protocols.limits import MAX_DENSE_CELLS
from protocols.masks.explicit import FullMask
from protocols.masks.mask import Mask, labelled
from protocols.masks.named import named_mask, own_side
from protocols.masks.sparse import SparseMask
from protocols.protocol import Protocol
from protocols.support.arguments import check_shape
from protocols.support.arrays import Shape, show_shape
from protocols.support.errors import InputError
from protocols.support.labels import Labels
from protocols.support.matching import Axes, Warn, first_labels, keeps_order, meeting
from protocols.support.options import option
from rectangles.inputs.containers import unpack
from rectangles.inputs.table import Table, taken, turned
from rectangles.synthesis.cells import held_by, hiding_all
from rectangles.synthesis.recognition import recognize

MISSING = "missing"
"""The name of the mask that hides the data's missing cells."""

_Shaped: TypeAlias = Mask | Function | Table


def as_mask(given: Any, shape: Shape | None = None, seed: int = 0, **options: Any) -> Mask:
    """As `as_target`, but refuse a `Function` that is no mask."""
    return recognize(as_target(given, shape, seed, **options))


def as_target(
    given: Any,
    shape: Shape | None = None,
    seed: int = 0,
    *,
    default: Shape | None = None,
    data: Table | None = None,
    labels: Labels = (),
    warn: Warn = warnings.warn,
) -> Mask | Function:
    """A `Mask` from anything that may stand for one. Only a function that is no mask stays a `Function`.

    `given` is a name, a 0/1 table in any container, a `Function`, a plain function of the indices, or a
    result that has a `mask`. Under a tuple of these, a cell is observed if it is observed in each.

    The result must have the shape of `data`, or else `shape`. Without either, a name or a plain function
    takes the shape of another part of the tuple, or else `default`. Labelled parts are put in the order of
    the data's labels, or else of `labels`, or else of the first part that has some. `warn` is told of every
    guess.

    >>> as_target(("diagonal", "triangular"), default=(3, 3)).dense().astype(int).tolist()
    [[0, 0, 0], [1, 0, 0], [1, 1, 0]]
    """
    if data is not None:
        shape, labels = data.values.shape, data.labels
    if shape is not None:
        check_shape(shape)
    written = given if are_several(given, shape) else (given,)
    parts = _with_missing_cells([held_by(part) for part in written], data, warn)
    parts = [_opened(part) for part in parts]
    if data is not None or len(parts) > 1:  # Only masks can be applied to data, or to each other.
        parts = [recognize(part) if isinstance(part, Function) else part for part in parts]

    shaped = [part for part in parts if isinstance(part, _Shaped)]
    owner, other = ("the data", "the mask") if labels else ("the first mask", "another mask")
    labels = labels or _first_labels(shaped)
    parts = [_in_order(part, Axes(labels), owner, other, warn) for part in parts]

    shape = shape or _own_shape(parts, default)
    targets = [_built(part, shape, seed, data is not None) for part in parts]
    return targets[0] if len(targets) == 1 else _intersection([recognize(target) for target in targets])


def are_several(mask: Any, shape: Shape | None = None) -> bool:
    """Whether this is a tuple of masks, and not one mask written as a tuple of its rows or slices.

    >>> are_several(("diagonal", np.eye(2))), are_several(((1, 0), (0, 1)))
    (True, False)
    """
    if not isinstance(mask, tuple) or not mask:
        return False
    if any(isinstance(held_by(part), str | _Shaped) or callable(part) for part in mask):
        return True
    first, depth = mask[0], 0
    while isinstance(first, list | tuple) and first:
        first, depth = first[0], depth + 1
    depth += len(getattr(first, "shape", ()))
    if depth < 2:
        return False
    return depth + 1 != len(shape) if shape else not isinstance(mask[0], tuple)


def _with_missing_cells(parts: list[Any], data: Table | None, warn: Warn) -> list[Any]:
    """Give the name `missing` its meaning. Without data, a `Table` that has missing cells is the data."""
    if data is not None:
        return [_hiding_missing(data) if _is_missing(part) else part for part in parts]
    masks, found_data = [], False
    for part in parts:
        if isinstance(part, Table) and (count := _count_missing(part)):
            warn(f"the file is taken as data, and its {count:,} missing cells as the mask")
            masks.append(_hiding_missing(part))
            found_data = True
        elif not _is_missing(part):
            masks.append(part)
    if len(masks) < len(parts) and not found_data:
        raise InputError("the mask `missing` hides the missing cells of the data, but no data is given")
    return masks


def _is_missing(part: Any) -> bool:
    return isinstance(part, str) and part == MISSING


def _count_missing(table: Table) -> int:
    values = table.values
    return int(np.isnan(values if isinstance(values, np.ndarray) else values.data).sum())


def _hiding_missing(table: Table) -> Mask:
    return labelled(_hiding_nan(table.values), table.labels)


def _hiding_nan(values: Any) -> Mask:
    if isinstance(values, np.ndarray):
        return recognize(~np.isnan(values))
    entries, missing = values.tocoo(), np.isnan(values.data)
    if not missing.any():
        return FullMask(values.shape)
    return SparseMask.hiding([axis[missing].astype(np.int64) for axis in entries.coords], values.shape)


def _opened(part: Any) -> Any:
    """A mask, a function or a table; or else a name or a plain function, which still needs a shape."""
    if is_gallery_name(part):
        part = gallery_protocol(part)
    if isinstance(part, Protocol) and part.function:
        return part.function
    if isinstance(part, str | Target) or callable(part):
        return part
    if part is None or isinstance(part, Number):
        raise InputError(f"a mask must be a name, a function or a table of 0s and 1s, not {part}")
    return unpack(part, "the mask")


def _shape_of(part: _Shaped) -> Shape:
    return tuple(part.values.shape if isinstance(part, Table) else part.shape)


def _first_labels(parts: Sequence[_Shaped]) -> Axes:
    """For each axis, the labels of the first part that has any."""
    labelled_parts = [Axes(part.labels) for part in parts if part.labels]
    if not labelled_parts:
        return Axes()
    return first_labels([axes for axes in labelled_parts if len(axes) == len(labelled_parts[0])])


def _in_order(part: Any, labels: Axes, owner: str, other: str, warn: Warn) -> Any:
    """A part with its axes, and each axis's labels, in the order of `labels`, which are those of `owner`."""
    if not isinstance(part, _Shaped) or len(part.labels) != len(labels):
        return part
    own = Axes(part.labels)
    for guess in own.warnings:
        warn(guess)
    order, places = meeting(labels, own, owner, other, warn)
    if keeps_order(order, places):
        return part
    if isinstance(part, Table):
        return taken(turned(part, order), places)
    if (function := part.function) is None:
        return taken(turned(Table(recognize(part).dense(), own), order), places)
    # A function is reordered through its inputs, so that it stays one. Its axes have no names to turn by.
    return with_inputs_at(function, places)


def _own_shape(parts: Sequence[Any], default: Shape | None) -> Shape:
    """The shape of the first part that has one, as a table or `blocks:sizes=3+5` does; or else `default`."""
    for part in parts:
        if isinstance(part, _Shaped):
            return _shape_of(part)
    for part in parts:
        if isinstance(part, str) and (side := own_side(part)):
            return (side,) * (len(default) if default else 2)
    if default is not None:
        return default
    if isinstance(parts[0], str):
        raise InputError(f"the mask {parts[0]} needs a size: give {option('n')}")
    raise InputError(
        f"a plain function of the indices needs a size: give {option('n')}, or make it a Function"
    )


def _built(part: Any, shape: Shape, seed: int, has_data: bool) -> Mask | Function:
    if isinstance(part, str):
        return named_mask(part, shape, seed)
    if not isinstance(part, _Shaped):
        check_table(shape)
        part = Function(part, *map(range, shape))
    if _shape_of(part) != tuple(shape):
        wanted = "the data is" if has_data else "it must be"
        raise InputError(f"the mask is {show_shape(_shape_of(part))}, but {wanted} {show_shape(shape)}")
    return part if isinstance(part, Function) and not part.is_mask else recognize(part)


def _intersection(masks: Sequence[Mask]) -> Mask:
    """The mask that observes what each of these observes. They have one shape, and are in one order."""
    labels = _first_labels(masks)
    hiding = [mask for mask in masks if not isinstance(mask, FullMask)] or masks[:1]
    if len(hiding) == 1:
        joint = hiding[0]
    elif math.prod(masks[0].shape) > MAX_DENSE_CELLS:
        joint = hiding_all(hiding)
    else:
        joint = recognize(reduce(np.logical_and, (mask.dense() for mask in hiding)))
    # If a part is a Function, a protocol's messages must still see its inputs.
    named = next((mask.function for mask in masks if mask.function and mask.labels == labels), None)
    if named is None or named is joint.function:
        return labelled(joint, labels, named)
    cells = joint.dense()
    return labelled(joint, labels, Function(lambda *inputs: cells[named.cell(inputs)], *named.inputs))
