"""Join data and a mask into a problem, refusing whatever would put a proof on the wrong matrix."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lowrank.data.labels import label_warnings
from lowrank.data.problem import Labels, Problem
from lowrank.data.table import as_table
from protocols.function import Target
from protocols.masks.mask import Mask
from protocols.support.arguments import Seed, check_seed
from protocols.support.arrays import frozen
from protocols.support.errors import InputError
from protocols.support.matching import Axes
from rectangles.inputs.table import Table
from rectangles.synthesis.resolver import MISSING, are_several, as_mask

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
    mask = MISSING if mask is None else mask
    guesses: list[str] = []
    resolved = as_mask(mask, seed=seed, data=table, warn=guesses.append)
    parts = mask if are_several(mask, resolved.shape) else (mask,)
    by_position = any(map(_goes_by_position, parts))
    if len(parts) == 1 and not isinstance(mask, str | Target) and not callable(mask):
        guesses += _reversed_warning(table, resolved)
    labels = Axes(table.labels, warnings=(*label_warnings(table.labels, by_position), *guesses))
    problem = Problem(_select(table, resolved), resolved, labels)
    if problem.scale and not _SMALLEST <= problem.scale <= _LARGEST:
        raise InputError(
            f"the data's largest magnitude is {problem.scale:.3g}, whose square is out of range; "
            f"rescale it to between {_SMALLEST:g} and {_LARGEST:g}"
        )
    return problem


def name_cell(cell: tuple[int, ...], labels: Labels = ()) -> str:
    """A cell by its indices, and by its labels where it has them.

    >>> name_cell((0, 1), (None, ("age", "height")))
    "(0, 1) (counting from 0; column 'height')"
    """
    axes = zip(("row", "column"), labels, cell, strict=False)
    named = ", ".join(f"{axis} {names[index]!r}" for axis, names, index in axes if names)
    return f"{tuple(map(int, cell))} (counting from 0{'; ' + named if named else ''})"


def _goes_by_position(mask: Any) -> bool:
    """Whether this is a name such as `diagonal`, or a mask that was built without labels."""
    return mask != MISSING if isinstance(mask, str) else isinstance(mask, Mask) and not mask.labels


def _reversed_warning(table: Table, mask: Mask) -> list[str]:
    """A table of treatments marks the few cells to hide with 1, where a mask marks them with 0.

    A thin sample of the cells looks different: it meets most rows and columns, or the rest holds no data.
    """
    size = math.prod(mask.shape)
    if not isinstance(table.values, np.ndarray) or not 0 < 4 * mask.observed < size:
        return []
    cells, axes = mask.dense(), range(len(mask.shape))
    unseen = max(1 - cells.any(axis=tuple({*axes} - {axis})).mean() for axis in axes)
    holds_data = np.count_nonzero(np.isfinite(table.values) & (table.values != 0) & ~cells)
    if unseen < 0.25 or 2 * holds_data < size - mask.observed:
        return []
    return [
        f"the mask observes only {mask.observed:,} of {size:,} cells; "
        "1 means observed, so the mask may be reversed"
    ]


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
