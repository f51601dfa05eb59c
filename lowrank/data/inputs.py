"""Join data and a mask into a problem, refusing whatever would put a proof on the wrong matrix."""

from __future__ import annotations

import math
from numbers import Number
from typing import Any

import numpy as np

from lowrank.data.labels import Axes, label_warnings
from lowrank.data.problem import Labels, Problem, stored
from lowrank.data.table import Table, align, as_table
from protocols.arrays import Shape, frozen
from protocols.errors import InputError
from protocols.limits import Seed, check_seed
from protocols.masks.explicit import FullMask
from protocols.masks.mask import Mask
from protocols.masks.sparse import SparseMask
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
    masks = _each(mask, table.values.ndim)
    resolved, guesses = _joint(masks, table, seed)
    by_position = any(isinstance(one, Mask | str) and one != MISSING for one in masks)
    labels = Axes(table.labels, warnings=(*label_warnings(table.labels, by_position), *guesses))
    problem = Problem(_select(table, resolved), resolved, labels)
    if problem.scale and not _SMALLEST <= problem.scale <= _LARGEST:
        raise InputError(
            f"the data's largest magnitude is {problem.scale:.3g}, whose square is out of range; "
            f"rescale it to between {_SMALLEST:g} and {_LARGEST:g}"
        )
    return problem


def mask_of(mask: Any, shape: Shape | None = None, seed: int = 0) -> tuple[Mask, tuple[str, ...]]:
    """The mask that a mask in any form, or a tuple of them, stands for without data; and warnings of guesses.

    The first table gives its shape and its order of labels to the others. A table with missing cells is
    data, and they are what it hides. Any other must hold only 0 and 1.
    """
    masks, warnings = _each(mask, len(shape or "ij")), []
    for place, one in enumerate(masks):
        if isinstance(one, Table) and (missing := int(np.isnan(stored(one.values)).sum())):
            masks[place] = Table(_missing_cells(one).dense(), one.labels)
            warnings.append(f"the file is taken as data, and its {missing:,} missing cells as the mask")
    if not warnings and any(isinstance(one, str) and one == MISSING for one in masks):
        raise InputError("the mask `missing` hides the missing cells of the data, but no data is given")
    first = next((one for one in masks if isinstance(one, Table)), None)
    if first is None:
        start = as_mask(masks[0], shape, seed)
        return _common([start, *(as_mask(one, start.shape, seed) for one in masks[1:])]), ()
    joint, guesses = _joint(masks, first, seed)
    return as_mask(joint, shape), (*warnings, *guesses)


def name_cell(cell: tuple[int, ...], labels: Labels = ()) -> str:
    """A cell by its indices, and by its labels where it has them.

    >>> name_cell((0, 1), (None, ("age", "height")))
    "(0, 1) (counting from 0; column 'height')"
    """
    axes = zip(("row", "column"), labels, cell, strict=False)
    named = ", ".join(f"{axis} {names[index]!r}" for axis, names, index in axes if names)
    return f"{tuple(map(int, cell))} (counting from 0{'; ' + named if named else ''})"


def label_places(
    ours: tuple[str, ...], theirs: tuple[str, ...], kind: str, we: str, they: str, have: str
) -> list[int]:
    """Where each of our labels stands among theirs. The other arguments are the words of a refusal."""
    place = {label: index for index, label in enumerate(theirs)}
    if len(place) < len(theirs) or len(set(ours)) < len(ours):
        raise InputError(f"the {kind} labels of {we} and {they} differ and repeat, so they cannot be matched")
    if (absent := next((label for label in ours if label not in place), None)) is not None:
        raise InputError(f"{we} has a {kind} labelled {absent!r}, but {they} {have} none")
    return [place[label] for label in ours]


def _missing_cells(table: Table) -> Mask:
    values = table.values
    if isinstance(values, np.ndarray):
        return as_mask(~np.isnan(values))
    entries, missing = values.tocoo(), np.isnan(values.data)
    if not missing.any():
        return FullMask(values.shape)
    return SparseMask.hiding([axis[missing].astype(np.int64) for axis in entries.coords], values.shape)


def _each(mask: Any, order: int) -> list[Any]:
    """The masks of a tuple, or the one mask, with those that are cells as tables. Rows are not masks."""
    several = isinstance(mask, tuple | list) and any(_is_mask(one, order) for one in mask[:1])
    masks = [MISSING if one is None else one for one in (mask if several else [mask])]
    return [
        one if isinstance(one, str | Mask) or callable(one) else as_table(one, "the mask") for one in masks
    ]


def _is_mask(item: Any, order: int) -> bool:
    """Whether the first item of a tuple is a whole mask for data of that order, and not a slice of one."""
    if isinstance(item, tuple | list):
        return bool(item) and _is_mask(item[0], order - 1)
    return bool((0 if isinstance(item, Number) else getattr(item, "ndim", order)) >= order)


def _joint(masks: list[Any], data: Table, seed: int) -> tuple[Mask, list[str]]:
    """The cells of the data that every mask observes, and the guesses made in matching labels."""
    resolved, guesses = [], []
    for mask in masks:
        one = mask
        if isinstance(mask, Table):
            aligned = align(mask, data.labels, "the data", "the mask")
            one = aligned.values
            guesses += Axes(aligned.labels).warnings
        elif isinstance(mask, str) and mask == MISSING:
            one = _missing_cells(data)
        resolved.append(as_mask(one, data.values.shape, seed))
    return _common(resolved), guesses


def _common(masks: list[Mask]) -> Mask:
    """A mask that stands alone keeps its formula. The structure of an intersection is recognized anew."""
    hiding = [mask for mask in masks if not isinstance(mask, FullMask)] or masks[:1]
    return hiding[0] if len(hiding) == 1 else as_mask(np.logical_and.reduce([m.dense() for m in hiding]))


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
    hint = "; the mask looks reversed, since 1 means that a cell counts" if reversed_mask else ""
    return InputError(f"the cell {name_cell(cell, table.labels)} is {found}, but the mask counts it{hint}")
