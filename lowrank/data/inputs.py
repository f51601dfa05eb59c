"""Join data and a mask into a problem, refusing whatever would put a proof on the wrong matrix."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lowrank.data.problem import Labels, Problem, stored
from lowrank.data.table import Table, as_table
from protocols.arrays import frozen
from protocols.errors import InputError
from protocols.limits import check_seed
from protocols.masks.explicit import FullMask
from protocols.masks.mask import Mask
from protocols.masks.sparse import SparseMask
from rectangles.synthesis.recognition import as_mask

_DENSIFY_CELLS = 2**20
_LARGEST, _SMALLEST = 1e140, 1e-140  # so that a sum of squares stays inside float64


def as_problem(data: Any, mask: Any = None, seed: int = 0) -> Problem:
    """Z = A o W, formed by selection, so that a hidden cell may hold anything.

    The mask is a name, a `Mask` or a 0/1 table; with none, the data's missing cells are hidden.

    >>> as_problem([[1, 2], [3, float("nan")]]).values
    array([[1., 2.],
           [3., 0.]])
    """
    seed = check_seed(seed)
    if isinstance(data, Problem) and mask is None:
        return data
    table = as_table(data)
    if not isinstance(table.values, np.ndarray) and math.prod(table.values.shape) <= _DENSIFY_CELLS:
        table = Table(table.values.toarray(), table.labels)
    if mask is None:
        resolved = _missing_cells(table)
    elif isinstance(mask, str | Mask):
        resolved = as_mask(mask, table.values.shape, seed)
    else:
        resolved = as_mask(_aligned(as_table(mask, "the mask"), table), table.values.shape)
    problem = Problem(_select(table, resolved), resolved, table.labels)
    if problem.scale and not _SMALLEST <= problem.scale <= _LARGEST:
        raise InputError(
            f"the data's largest magnitude is {problem.scale:.3g}, whose square is out of range; "
            f"rescale it to between {_SMALLEST:g} and {_LARGEST:g}"
        )
    return problem


def mask_of(table: Table) -> tuple[Mask, tuple[str, ...]]:
    """The mask that a table stands for on its own, and a warning if that took a guess.

    A table with missing cells is data, and they are what it hides. Any other must hold only 0 and 1.
    """
    if missing := int(np.isnan(stored(table.values)).sum()):
        return _missing_cells(table), (
            f"the file is taken as data, and its {missing:,} missing cells as the mask",
        )
    return as_mask(table.values), ()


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


def _aligned(mask: Table, data: Table) -> Any:
    """The mask's cells in the data's order, on each axis that both have labelled."""
    cells = mask.values
    if cells.ndim != data.values.ndim:
        return cells
    for axis, (theirs, ours) in enumerate(zip(mask.labels, data.labels, strict=True)):
        if theirs is None or ours is None or theirs == ours:
            continue
        kind = ("row", "column")[axis] if axis < 2 else f"axis {axis}"
        places = label_places(ours, theirs, kind, "the data", "the mask", "has")
        cells = cells[(slice(None),) * axis + (places,)]
    return cells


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
