"""Data as users hold it in memory, brought to one form."""

from __future__ import annotations

from dataclasses import is_dataclass
from typing import Any

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.problem import Labels, Problem, dense
from protocols.masks.mask import Mask
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.matching import Axes
from rectangles.inputs.containers import unpack
from rectangles.inputs.table import Table


def as_table(data: Any, what: str = "the data") -> Table:
    """Bring data in any form to a `Table`.

    Parameters
    ----------
    data : array_like
        An array, a masked or sparse array, nested lists, a pandas, polars or Arrow table, an xarray
        array, a networkx graph, or what another call returned: a `Table`, `Reading`,
        `Planted`, `Factored`, `Problem` or `Mask`.
    what : str, optional
        What a refusal calls the data.

    Returns
    -------
    Table
        The values as floats, with NaN in the missing cells.

    Raises
    ------
    InputError
        If the data is ragged, too large, or not a matrix or tensor of real numbers.

    Examples
    --------
    >>> as_table(np.ma.masked_equal([[1, 2], [3, 9]], 9)).values
    array([[ 1.,  2.],
           [ 3., nan]])
    """
    if isinstance(data, Problem):
        return Table(np.where(data.mask.dense(), dense(data.values), np.nan), data.labels)
    if isinstance(data, Factored | Mask):
        return Table(as_table(data.dense(), what).values, getattr(data, "labels", ()))
    # A Reading and a Planted belong to later layers, so they are known by their fields.
    if is_dataclass(data) and hasattr(data, "table"):
        return as_table(data.table, what)
    if is_dataclass(data) and hasattr(data, "data"):
        table = as_table(data.data, what)
        return Table(table.values, getattr(data, "labels", ()) or table.labels)
    table = unpack(data, what)
    return Table(table.values.astype(np.float64, copy=False), table.labels)


def as_frame(values: Any, labels: Labels) -> Any:
    """A DataFrame with the very index and columns that the labels came from, or else with their text."""
    import pandas as pd

    if values.ndim != 2:
        raise InputError(f"a tensor of {show_shape(values.shape)} has no DataFrame")
    axes = Axes(labels or (None, None))
    sides = list(axes.indexes)
    for axis, names in enumerate(axes):
        if sides[axis] is None and names:
            sides[axis] = list(names)
    return pd.DataFrame(values, *sides)
