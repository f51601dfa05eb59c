"""Data as users hold it in memory, brought to one form."""

from __future__ import annotations

import sys
from dataclasses import dataclass, is_dataclass
from os import PathLike
from typing import Any

import numpy as np

from lowrank.data.factored import Factored
from lowrank.data.labels import Axes, match
from lowrank.data.problem import Labels, Problem, Values, dense
from protocols.masks.mask import Mask
from protocols.support.arguments import check_dense, check_shape
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Table:
    """Real numbers, with NaN in the missing cells, and the labels of each axis that has them.

    Parameters
    ----------
    values : numpy.ndarray or scipy.sparse.csr_array
        The cells, of any order from 2.
    labels : tuple, optional
        For each axis a tuple of strings, or None.

    Examples
    --------
    >>> Table(np.eye(2), (("a", "b"), None)).labels
    (('a', 'b'), None)
    """

    values: Values
    labels: Labels = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", Axes(self.labels or (None,) * np.ndim(self.values)))


def as_table(data: Any, what: str = "the data") -> Table:
    """Bring data in any form to a `Table`.

    Parameters
    ----------
    data : array_like
        An array, a masked or sparse array, nested lists, a DataFrame, a networkx graph, or what another
        call returned: a `Table`, `Reading`, `Planted`, `Factored`, `Problem` or `Mask`.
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
    if isinstance(data, Table):
        return Table(as_table(data.values, what).values, data.labels)
    if isinstance(data, Problem):
        return Table(np.where(data.mask.dense(), dense(data.values), np.nan), data.labels)
    if isinstance(data, Factored | Mask):
        return Table(as_table(data.dense(), what).values, getattr(data, "labels", ()))
    for field in ("table", "data") * is_dataclass(data):  # Reading and Planted belong to layers above
        if hasattr(data, field):
            return as_table(getattr(data, field), what)
    if _is_a(data, "pandas", "DataFrame"):
        return _from_frame(data, what)
    if _is_a(data, "networkx", "Graph"):
        return _from_graph(data)
    if _is_a(data, "scipy.sparse", "sparray") or _is_a(data, "scipy.sparse", "spmatrix"):
        return _from_sparse(data, what)
    try:
        array = np.asanyarray(data)
    except ValueError:
        raise InputError(f"{what} is ragged: its rows differ in length") from None
    if array.ndim < 2:
        found = "it has 1 axis" if array.ndim else f"it is of type {type(data).__name__}"
        hint = "; read_table reads a file" * isinstance(data, str | PathLike)
        raise InputError(f"{what} must be a matrix or a tensor, but {found}{hint}")
    check_shape(array.shape)
    check_dense(array.shape, what)
    values = _real(np.ma.getdata(array, subok=False), what)
    return Table(np.where(np.ma.getmaskarray(array), np.nan, values) if np.ma.is_masked(array) else values)


def align(table: Table, to: Labels, we: str, they: str, first_axis: int = 0) -> Table:
    """The table in the order of the labels `to`, on each axis from `first_axis` on that both have labelled.

    Those axes get the labels `to`, and any guess joins the labels' warnings. In messages, `we` is the
    owner of `to`, and `they` is the table. A table that still has the wrong shape is the caller's to refuse.

    >>> align(Table(np.array([[1, 2]]), (None, ("b", "a"))), (None, ("a", "b")), "the fit", "the row").values
    array([[2, 1]])
    """
    values, ours, theirs, guesses = table.values, Axes(to), Axes(table.labels), []
    if len(ours) != len(theirs):
        return table
    for axis in range(first_axis, len(ours)):
        places, guess = match(ours, theirs, axis, we, they)
        values = values if places is None else values[(slice(None),) * axis + (places,)]
        guesses += [guess] if guess else []
    indexes = theirs.indexes[:first_axis] + ours.indexes[first_axis:]
    return Table(values, Axes(theirs[:first_axis] + ours[first_axis:], indexes, guesses))


def as_frame(values: Any, labels: Labels) -> Any:
    """A DataFrame with the very index and columns that the labels came from, or else with their text."""
    import pandas as pd

    if values.ndim != 2:
        raise InputError(f"a tensor of {show_shape(values.shape)} has no DataFrame")
    axes = Axes(labels or (None, None))
    sides = zip(axes, axes.indexes, strict=True)
    return pd.DataFrame(
        values, *(names and list(names) if index is None else index for names, index in sides)
    )


def _is_a(data: Any, module: str, name: str) -> bool:
    """An isinstance test that imports nothing: an instance cannot exist before its module does."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def _real(array: Any, what: str) -> Any:
    if array.dtype.kind == "c" or (array.dtype == object and any(map(np.iscomplexobj, array.flat))):
        raise InputError(f"{what} holds complex values; only real ones are accepted")
    if array.dtype.kind not in "biufO":
        raise InputError(f"{what} must hold numbers, not values of type {array.dtype}")
    try:
        return np.ascontiguousarray(array, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must hold numbers: {error}") from None


def _from_frame(frame: Any, what: str) -> Table:
    import pandas as pd

    check_shape(frame.shape)
    check_dense(frame.shape, what)
    values = np.full(frame.shape, np.nan)
    for position, (name, column) in enumerate(frame.items()):
        present = column.notna().to_numpy()
        values[present, position] = _real(column[present].to_numpy(), f"column {name!r} of {what}")
    numbered = [isinstance(axis, pd.RangeIndex) and axis.step == 1 and axis.start == 0 for axis in frame.axes]
    names = (
        None if plain else tuple(str(label).removesuffix(" 00:00:00") for label in axis)
        for plain, axis in zip(numbered, frame.axes, strict=True)
    )
    return Table(values, Axes(names, frame.axes))


def _from_graph(graph: Any) -> Table:
    import networkx as nx

    check_shape((len(graph), len(graph)))
    try:
        weights = nx.to_scipy_sparse_array(graph, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"the graph's edge weights must be real numbers: {error}") from None
    names = tuple(map(str, graph))
    return Table(_from_sparse(weights, "the graph").values, (names, names))


def _from_sparse(matrix: Any, what: str) -> Table:
    from scipy.sparse import csr_array

    check_shape(matrix.shape)
    if matrix.ndim != 2:
        check_dense(matrix.shape, what)
        return as_table(matrix.toarray(), what)
    _real(np.zeros(0, dtype=matrix.dtype), what)
    values = csr_array(matrix.astype(np.float64, copy=False))
    if not values.has_canonical_format:
        values = values.copy()
        values.sum_duplicates()
    return Table(values)
