"""The rows that a finished fit is applied to."""

from __future__ import annotations

from typing import Any

from lowrank.data.inputs import as_problem
from lowrank.data.problem import Problem
from lowrank.data.table import as_table
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from rectangles.inputs.containers import is_a
from rectangles.inputs.table import Table, align


def new_problem(rows: Any, mask: Any, fitted: Problem, seed: int) -> Problem:
    """The observed cells of one row or several, with their columns in the order of the fitted data."""
    given = _as_rows(rows, len(fitted.shape))
    table = align(
        given, fitted.labels or (None,) * len(fitted.shape), "the fit", "the new rows", first_axis=1
    )
    if table.values.shape[1:] != fitted.shape[1:]:
        raise InputError(
            f"the new rows are {show_shape(table.values.shape)}, "
            f"but the fit needs n x {show_shape(fitted.shape[1:])}"
        )
    if mask is not None and table.values is not given.values:
        # A mask without labels speaks of the columns in the order that they were given in.
        return new_problem(as_problem(given, mask, seed), None, fitted, seed)
    return as_problem(table, mask, seed)


def _as_rows(rows: Any, order: int) -> Table:
    """A table of rows, even if only one row is given. A pandas Series keeps its name as the row's label."""
    if is_a(rows, "pandas.Series"):
        rows = rows.to_frame().T
    elif _depth(rows) == order - 1:
        rows = [rows]
    return as_table(rows, "the new rows")


def _depth(rows: Any) -> int:
    """How deep the nesting goes, ragged or not."""
    if isinstance(rows, list | tuple):
        return 1 + (_depth(rows[0]) if rows else 0)
    return len(getattr(rows, "shape", ()))
