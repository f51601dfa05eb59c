"""Take the cells and the labels out of the containers of other libraries."""

from __future__ import annotations

import sys
from os import PathLike
from typing import Any

import numpy as np

from protocols.support.arguments import check_dense, check_shape
from protocols.support.errors import InputError
from rectangles.inputs.matching import Axes
from rectangles.inputs.table import Table


def unpack(data: Any, what: str) -> Table:
    """The cells and labels of any container. A refusal calls it `what`.

    The cells become floats, with NaN where they are missing. A Boolean array stays one, to save memory.
    """
    if isinstance(data, Table):
        return Table(unpack(data.values, what).values, data.labels)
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
        hint = "; read_table reads a file" if isinstance(data, str | PathLike) else ""
        raise InputError(f"{what} must be a matrix or a tensor, but {found}{hint}")
    check_shape(array.shape)
    check_dense(array.shape, what)
    if array.dtype == bool and not np.ma.is_masked(array):
        return Table(np.asarray(array))
    values = _real(np.ma.getdata(array, subok=False), what)
    return Table(np.where(np.ma.getmaskarray(array), np.nan, values) if np.ma.is_masked(array) else values)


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
        return unpack(matrix.toarray(), what)
    _real(np.zeros(0, dtype=matrix.dtype), what)
    values = csr_array(matrix.astype(np.float64, copy=False))
    if not values.has_canonical_format:
        values = values.copy()
        values.sum_duplicates()
    return Table(values)
