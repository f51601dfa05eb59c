"""The lower triangle of a symmetric matrix, as papers print correlations."""

from __future__ import annotations

import numpy as np

from experiments.files.cells import TEXT, is_value
from experiments.files.grid import Grid
from experiments.files.options import ReadOptions, Remarks
from lowrank.data.problem import Labels
from protocols.arrays import Floats, Ints, show_shape
from protocols.errors import InputError


def staircase(grid: Grid, rows: Ints, given: Ints, options: ReadOptions) -> tuple[Ints, int]:
    """The last rows, if each is one cell longer than the one before, and the width of their square."""
    rows = rows[: np.flatnonzero(given[rows])[-1] + 1]
    breaks = np.flatnonzero((np.diff(grid.widths[rows]) != 1) | (np.diff(grid.filled[rows]) < 0))
    stairs = rows[breaks[-1] + 1 if len(breaks) else 0 :]
    if len(stairs) == len(rows) and not given[stairs[0]]:  # a title, since no header is above it
        stairs = stairs[1:]
    labelled = grid.kinds[grid.starts[stairs[-1]]] >= TEXT or grid.quoted_labels or options.labels
    spare = int(
        (grid.widths[stairs] > grid.filled[stairs]).all() and given[stairs[0]] > 0
    )  # a last separator
    if len(stairs) < (2 if options.symmetric else 3) or grid.widths[stairs[0]] - spare > 1 + bool(labelled):
        return rows[:0], 0
    return stairs, len(stairs) + bool(labelled)


def mirrored(values: Floats, labels: Labels, stairs: bool, wanted: bool | None, remarks: Remarks) -> Floats:
    """Fill one triangle from the other. Blank cells alone do not prove symmetry: dropout leaves them too."""
    side = len(values)
    if values.shape != (side, side):
        if wanted:
            raise InputError(f"--symmetric needs a square table, not {show_shape(values.shape)}")
        return values
    if wanted is False or (wanted is None and side < 3):
        return values
    absent = np.isnan(values)
    if not wanted:
        above = ~np.tri(side, dtype=bool)
        if absent[above].all() == absent.T[above].all():
            return values
        rows, columns = labels
        if rows and columns and rows[:-1] == columns[1:]:
            raise InputError("the triangle lacks its diagonal, its first row and its last column; add them")
        diagonal = np.diagonal(values)
        correlations = (diagonal == 1).all() and np.nanmax(np.abs(values)) <= 1 and (values % 1 > 0).any()
        same_names = rows is not None and rows == columns and not all(map(is_value, rows))
        if not (stairs or same_names or correlations):
            remarks.warnings.append("one triangle is missing; if it mirrors the other, give --symmetric")
            return values
        if not stairs:
            remarks.warnings.append(
                "one triangle is blank and was mirrored; --no-symmetric leaves it missing"
            )
        elif not (same_names or (diagonal == diagonal[0]).all()):
            remarks.warnings.append("the rows were read as a lower triangle, each ending on the diagonal")
    elif (clash := (values != values.T) & ~absent & ~absent.T).any():
        row, column = np.argwhere(clash)[0]
        raise InputError(
            f"--symmetric: the cells ({row}, {column}) and ({column}, {row}) (counting from 0) differ"
        )
    remarks.notes.append("symmetric, from one triangle")
    return np.where(absent, values.T, values)
