"""Join data and a mask into a problem, refusing whatever would put a proof on the wrong matrix."""

from __future__ import annotations

import math
from itertools import chain
from typing import Any

import numpy as np

from lowrank.data.labels import Axes, label_warnings, match
from lowrank.data.problem import Labels, Problem, stored
from lowrank.data.table import Table, align, as_table
from protocols.function import Function
from protocols.masks.explicit import FullMask
from protocols.masks.mask import Mask, labelled
from protocols.masks.sparse import SparseMask
from protocols.support.arguments import Seed, check_seed
from protocols.support.arrays import Shape, frozen
from protocols.support.errors import InputError
from rectangles.synthesis.cells import are_several, unwrapped
from rectangles.synthesis.recognition import as_mask

MISSING = "missing"
"""The name of the mask that hides the data's missing cells."""

_DENSIFY_CELLS = 2**20
_LARGEST, _SMALLEST = 1e140, 1e-140  # so that a sum of squares stays inside float64


def as_problem(data: Any, mask: Any = None, seed: Seed = 0) -> Problem:
    """Join data and a mask into Z = A o W. Z is formed by selection, so a hidden cell may hold anything.

    Parameters
    ----------
    data : array_like
        Anything that `as_table` accepts.
    mask : optional
        A name, a `Mask`, a function of the indices, or a 0/1 table, which is matched to the data by label on
        each axis that both have labelled. Under a tuple of masks, a cell is observed if it is so in each.
        The default, whose name is ``"missing"``, hides the data's missing cells.
    seed : int, numpy.random.Generator or None, optional
        The seed of a random mask.

    Returns
    -------
    Problem
        The observed cells, the mask and the labels.

    Raises
    ------
    InputError
        If the mask does not fit the data, or an observed cell is missing or infinite.

    Examples
    --------
    >>> as_problem([[1, 2], [float("nan"), 4]], ("diagonal", "missing")).values
    array([[0., 2.],
           [0., 0.]])
    """
    seed = check_seed(seed)
    if isinstance(data, Problem) and mask is None:
        return data
    table = as_table(data)
    if not isinstance(table.values, np.ndarray) and math.prod(table.values.shape) <= _DENSIFY_CELLS:
        table = Table(table.values.toarray(), table.labels)
    masks = mask if are_several(mask, table.values.shape) else (MISSING if mask is None else mask,)
    parts, guesses = zip(*(_matched(one, table, seed) for one in masks), strict=True)
    resolved = parts[0] if len(parts) == 1 else as_mask(parts, table.values.shape)
    by_position = any(isinstance(one, str | Mask) and one != MISSING for one in masks)
    labels = Axes(table.labels, warnings=chain(label_warnings(table.labels, by_position), *guesses))
    problem = Problem(_select(table, resolved), resolved, labels)
    if problem.scale and not _SMALLEST <= problem.scale <= _LARGEST:
        raise InputError(
            f"the data's largest magnitude is {problem.scale:.3g}, whose square is out of range; "
            f"rescale it to between {_SMALLEST:g} and {_LARGEST:g}"
        )
    return problem


def mask_of(mask: Any, shape: Shape | None = None, seed: int = 0) -> tuple[Mask, tuple[str, ...]]:
    """The mask that a mask in any form, or a tuple of them, stands for without data; and warnings of guesses.

    A table with missing cells is data, and they are what it hides. Any other must hold only 0 and 1.
    """
    given = mask if are_several(mask, shape) else (mask,)
    masks, warnings = [one for one in given if not isinstance(one, str) or one != MISSING], []
    for place, one in enumerate(masks):
        if isinstance(one, Table) and (missing := int(np.isnan(stored(one.values)).sum())):
            masks[place] = labelled(_missing_cells(one), one.labels)
            warnings.append(f"the file is taken as data, and its {missing:,} missing cells as the mask")
    if len(masks) < len(given) and not warnings:
        raise InputError("the mask `missing` hides the missing cells of the data, but no data is given")
    return as_mask(masks[0] if len(masks) == 1 else tuple(masks), shape, seed), tuple(warnings)


def name_cell(cell: tuple[int, ...], labels: Labels = ()) -> str:
    """A cell by its indices, and by its labels where it has them.

    >>> name_cell((0, 1), (None, ("age", "height")))
    "(0, 1) (counting from 0; column 'height')"
    """
    axes = zip(("row", "column"), labels, cell, strict=False)
    named = ", ".join(f"{axis} {names[index]!r}" for axis, names, index in axes if names)
    return f"{tuple(map(int, cell))} (counting from 0{'; ' + named if named else ''})"


def _missing_cells(table: Table) -> Mask:
    values = table.values
    if isinstance(values, np.ndarray):
        return as_mask(~np.isnan(values))
    entries, missing = values.tocoo(), np.isnan(values.data)
    if not missing.any():
        return FullMask(values.shape)
    return SparseMask.hiding([axis[missing].astype(np.int64) for axis in entries.coords], values.shape)


def _matched(mask: Any, data: Table, seed: int) -> tuple[Mask, tuple[str, ...]]:
    """One mask in the order of the data, and the guesses made in matching their labels."""
    shape = data.values.shape
    if isinstance(mask, str) and mask == MISSING:
        return _missing_cells(data), ()
    if isinstance(mask, str) or callable(mask):
        return as_mask(mask, shape, seed), ()
    held = unwrapped(mask)[0]
    if not isinstance(held, Mask | Function):
        aligned = align(as_table(mask, "the mask"), data.labels, "the data", "the mask")
        return as_mask(aligned.values, shape), Axes(aligned.labels).warnings
    held = as_mask(held)
    if not held.labels:
        return as_mask(held, shape), ()
    aligned = align(Table(held.dense(), held.labels), data.labels, "the data", "the mask")
    if aligned.values is not held.dense():  # a function is reordered through its inputs, and so stays one
        held = aligned.values if held.function is None else _reordered(held.function, data.labels)
    return as_mask(held, shape), Axes(aligned.labels).warnings


def _reordered(function: Function, labels: Labels) -> Function:
    inputs = list(function.inputs)
    for axis, given in enumerate(function.inputs):
        places, _ = match(Axes(labels), Axes(function.labels), axis, "the data", "the mask")
        inputs[axis] = given if places is None else tuple(given[place] for place in places)
    return Function(function.f, *inputs, name=function.name)


def _select(table: Table, mask: Mask) -> Any:
    values = table.values
    if isinstance(values, np.ndarray):
        kept = np.where(mask.dense(), values, 0.0)
        if not (finite := np.isfinite(kept)).all():
            cell = tuple(map(int, np.unravel_index(finite.argmin(), kept.shape)))
            raise _not_finite(table, cell, reversed_mask=np.array_equal(np.isnan(values), mask.dense()))
        return frozen(kept)
    rows, columns = values.tocoo().coords
    kept = values.copy()
    kept.data[~mask.contains(rows, columns)] = 0
    if len(bad := np.flatnonzero(~np.isfinite(kept.data))):
        everywhere = np.isnan(kept.data).sum() == np.isnan(values.data).sum() == mask.observed
        raise _not_finite(table, (int(rows[bad[0]]), int(columns[bad[0]])), reversed_mask=bool(everywhere))
    kept.eliminate_zeros()
    return kept


def _not_finite(table: Table, cell: tuple[int, ...], reversed_mask: bool) -> InputError:
    found = "missing (NaN)" if np.isnan(table.values[cell]) else "infinite"
    hint = "; the mask looks reversed, since 1 means observed" if reversed_mask else ""
    return InputError(
        f"the cell {name_cell(cell, table.labels)} is {found}, but the mask marks it as observed{hint}"
    )
