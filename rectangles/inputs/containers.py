"""Take the cells and the labels out of the containers of other libraries.

A container that carries labels or a mask is converted with them, or else refused by its type. None of
these libraries is imported here unless the caller has imported it.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from numbers import Number
from os import PathLike
from typing import Any

import numpy as np

from protocols.limits import MAX_ORDER
from protocols.support.arguments import check_dense, check_shape
from protocols.support.errors import InputError
from protocols.support.labels import briefly
from protocols.support.matching import Axes, first_labels
from rectangles.inputs.table import Table, align

_REFUSED = {
    "xarray.Dataset": "pass one of its variables, as in dataset['name']",
    "xarray.DataTree": "pass one of its variables, as in tree['group/name']",
    "xarray.Variable": "pass xarray.DataArray(variable)",
    "polars.LazyFrame": "pass frame.collect()",
    "sparse.SparseArray": "pass array.todense(), or array.to_scipy_sparse() for a matrix",
}
_SIGNS_OF_LABELS = ("axes", "columns", "column_names", "coords", "mask")
"""An object of an unknown type that has one of these attributes would lose something as an array."""
_PLAIN = (Number, np.generic, str, type(None))


def unpack(data: Any, what: str) -> Table:
    """The cells and labels of a matrix or a tensor in any container. A refusal calls it `what`.

    The cells become floats, with NaN where they are missing. A Boolean array stays one, to save memory.
    """
    table = _unpack(data, what)
    if table.values.ndim < 2:
        raise InputError(f"{what} must be a matrix or a tensor, but it has 1 axis")
    return table


def _unpack(data: Any, what: str) -> Table:
    """As `unpack`, but a single row is accepted too, as an item of a list is."""
    if isinstance(data, Table):
        return Table(_unpack(data.values, what).values, data.labels)
    for name, convert in _CONVERTERS.items():
        if is_a(data, name):
            return convert(data, what)
    for name, remedy in _REFUSED.items():
        if is_a(data, name):
            raise InputError(f"{what} is of type {_type_name(data)}; {remedy}")
    if isinstance(data, np.ma.MaskedArray) or not is_more_than_cells(data):
        return _from_array(data, what)
    if isinstance(data, Sequence):
        return _stacked(data, what)
    raise InputError(
        f"{what} is of type {_type_name(data)}, whose labels or mask would be lost; "
        "pass a pandas DataFrame, an xarray DataArray or a NumPy array"
    )


def is_more_than_cells(data: Any, depth: int = 0) -> bool:
    """Whether `numpy.asarray` would drop labels or a mask, of the object or of anything nested in it."""
    if isinstance(data, (*_PLAIN, bytes, memoryview, range)) or depth > MAX_ORDER:
        return False
    if isinstance(data, Sequence):
        kinds = set(map(type, data))
        if all(kind is np.ndarray or issubclass(kind, _PLAIN) for kind in kinds):
            return False
        if kinds <= {list, tuple}:  # One pass over all the rows is faster than a call for each.
            return is_more_than_cells(list(chain.from_iterable(data)), depth + 1)
        return any(is_more_than_cells(item, depth + 1) for item in data)
    known = (*_CONVERTERS, *_REFUSED)
    return any(is_a(data, name) for name in known) or any(hasattr(data, sign) for sign in _SIGNS_OF_LABELS)


def is_a(data: Any, name: str) -> bool:
    """An isinstance test that imports nothing: an instance cannot exist before its module does."""
    module, _, kind = name.rpartition(".")
    return isinstance(data, getattr(sys.modules.get(module), kind, ()))


def _type_name(data: Any) -> str:
    return f"{type(data).__module__.partition('.')[0]}.{type(data).__name__}"


def _check_size(shape: tuple[int, ...], what: str) -> None:
    if len(shape) > 1:
        check_shape(shape)
    check_dense(shape, what)


def _real(array: Any, what: str) -> Any:
    if array.dtype.kind == "c" or (array.dtype == object and any(map(np.iscomplexobj, array.flat))):
        raise InputError(f"{what} holds complex values; only real ones are accepted")
    if array.dtype.kind not in "biufO":
        raise InputError(f"{what} must hold numbers, not values of type {array.dtype}")
    try:
        return np.ascontiguousarray(array, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must hold numbers: {error}") from None


def _from_array(data: Any, what: str) -> Table:
    try:
        array = np.asanyarray(data)
    except ValueError:
        raise InputError(f"{what} is ragged: its rows differ in length") from None
    if not array.ndim:
        hint = "; read_table reads a file" if isinstance(data, str | PathLike) else ""
        raise InputError(
            f"{what} must be a matrix or a tensor, but it is of type {type(data).__name__}{hint}"
        )
    _check_size(array.shape, what)
    if array.dtype == bool and not np.ma.is_masked(array):
        return Table(np.asarray(array))
    values = _real(np.ma.getdata(array, subok=False), what)
    return Table(np.where(np.ma.getmaskarray(array), np.nan, values) if np.ma.is_masked(array) else values)


def _stacked(items: Sequence[Any], what: str) -> Table:
    """A list of rows or slices that have masks or labels. They are matched to the first that has labels."""
    if any(item is np.ma.masked for item in items):  # one row of a masked array, cell by cell
        return _from_array([None if item is np.ma.masked else item for item in items], what)
    slices = [_unpack(item, f"an item of {what}") for item in items]
    if len({tuple(sorted(one.values.shape)) for one in slices}) > 1:
        raise InputError(f"{what} is ragged: its rows differ in length")
    axes = first_labels([Axes(one.labels) for one in slices])
    slices = [align(one, axes, f"one item of {what}", "another") for one in slices]
    _check_size((len(slices), *slices[0].values.shape), what)
    cells = [one.values if isinstance(one.values, np.ndarray) else one.values.toarray() for one in slices]
    guesses = [guess for one in slices for guess in Axes(one.labels).warnings]
    labels = Axes((None, *axes), (None, *axes.indexes), guesses, (None, *axes.dims))
    return Table(_from_array(cells, what).values, labels)


def _labels_of(indexes: Sequence[Any], dims: Iterable[Any] = ()) -> Axes:
    """The labels of axes that each have a pandas index, or None."""
    import pandas as pd

    names: list[tuple[str, ...] | None] = []
    for index in indexes:
        # From version 3, pandas also stores the ids 0, 1, 2 as a RangeIndex. A name shows that they are ids.
        counts = isinstance(index, pd.RangeIndex) and index.start == 0 and index.step == 1
        if index is None or (counts and index.name is None):
            names.append(None)
        else:
            names.append(tuple(str(label).removesuffix(" 00:00:00") for label in index))
    return Axes(names, indexes, dims=dims)


def _from_columns(shape: tuple[int, int], columns: Iterable[tuple[Any, Any, Any]], what: str) -> Any:
    """The cells, from each column's name, the rows in which it has a value, and those values."""
    _check_size(shape, what)
    values = np.full(shape, np.nan)
    for position, (name, present, cells) in enumerate(columns):
        if cells.ndim > 1:
            raise InputError(f"column {name!r} of {what} must hold numbers, not arrays")
        values[present, position] = _real(cells, f"column {name!r} of {what}")
    return values


def _from_frame(frame: Any, what: str) -> Table:
    columns = ((name, one.notna().to_numpy(), one.dropna().to_numpy()) for name, one in frame.items())
    return Table(_from_columns(frame.shape, columns, what), _labels_of(frame.axes))


def _from_series(series: Any, what: str) -> Table:
    return Table(_from_frame(series.to_frame(), what).values[:, 0], _labels_of([series.index]))


def _from_polars(frame: Any, what: str) -> Table:
    """Its columns have names, and its rows have none."""
    import pandas as pd

    # NumPy has no type for some of polars' numbers, such as Int128.
    floats = (one.cast(float) if one.dtype.is_numeric() else one for one in frame)
    columns = ((one.name, one.is_not_null().to_numpy(), one.drop_nulls().to_numpy()) for one in floats)
    return Table(_from_columns(frame.shape, columns, what), _labels_of([None, pd.Index(frame.columns)]))


def _from_arrow(table: Any, what: str) -> Table:
    """Its rows have labels only if it was made from a DataFrame.

    Arrow keeps that index in columns, or a range of labels in its metadata alone. The metadata outlives
    changes to the table, so it may no longer fit.
    """
    _check_size(table.shape, what)
    try:
        frame = table.to_pandas()
        stored = (table.schema.pandas_metadata or {}).get("index_columns", ())
        ranges = [range(one["start"], one["stop"], one["step"]) for one in stored if isinstance(one, dict)]
    except MemoryError:
        raise
    except Exception as error:
        raise InputError(
            f"{what} is an Arrow table that pandas cannot read ({briefly(error)}); if its pandas metadata "
            "is stale, pass table.replace_schema_metadata()"
        ) from None
    has_index = any(column in table.column_names for column in stored) or len(frame) in map(len, ranges)
    labels = _labels_of([frame.index if has_index else None, frame.columns])
    if not has_index and any(rows != range(len(rows)) for rows in ranges):
        lost = f"the row labels in the metadata of {what} no longer fit its rows, which go by position"
        labels = Axes(labels, warnings=[lost])
    return Table(_from_frame(frame, what).values, labels)


def _from_xarray(array: Any, what: str) -> Table:
    """Each axis has a name, unless it is the made-up dim_0, dim_1, ..., and labels if it has a coordinate."""
    _check_size(array.shape, what)
    dims = [None if dim == f"dim_{axis}" else dim for axis, dim in enumerate(array.dims)]
    if len(set(array.dims)) < len(dims):  # A name that repeats tells no axis from another.
        dims = []
    labels = _labels_of([_coordinate(array, dim, what) for dim in array.dims], dims)
    return Table(_unpack(array.data, what).values, labels)


def _coordinate(array: Any, dim: Any, what: str) -> Any:
    """The labels of one axis as a pandas index: its own coordinate, or else the indexed ones along it."""
    import pandas as pd

    if dim in array.coords and array.coords[dim].dims == (dim,):
        return array.coords[dim].variable.to_index()
    indexed = [array.coords[name] for name in array.xindexes if dim in array.coords[name].dims]
    if spread := [coordinate.name for coordinate in indexed if coordinate.ndim > 1]:
        raise InputError(
            f"{what} is indexed by {spread[0]!r}, which spans several axes; give each axis a coordinate of "
            "its own, or call drop_indexes to go by position"
        )
    levels = [pd.Index(coordinate.to_numpy(), name=coordinate.name) for coordinate in indexed]
    return pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else next(iter(levels), None)


def _from_dask(array: Any, what: str) -> Table:
    """Its chunks may be masked arrays, which only `compute` keeps."""
    check_dense(array.shape, what)
    return _unpack(array.compute(), what)


def _from_graph(graph: Any, what: str) -> Table:
    import networkx as nx

    check_shape((len(graph), len(graph)))
    try:
        weights = nx.to_scipy_sparse_array(graph, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"the graph's edge weights must be real numbers: {error}") from None
    names = tuple(map(str, graph))
    return Table(_from_sparse(weights, what).values, (names, names))


def _from_sparse(matrix: Any, what: str) -> Table:
    from scipy.sparse import csr_array

    if matrix.ndim != 2:
        _check_size(matrix.shape, what)
        return _from_array(matrix.toarray(), what)
    check_shape(matrix.shape)
    _real(np.zeros(0, dtype=matrix.dtype), what)
    values = csr_array(matrix.astype(np.float64, copy=False))
    if not values.has_canonical_format:
        values = values.copy()
        values.sum_duplicates()
    return Table(values)


_CONVERTERS: dict[str, Callable[[Any, str], Table]] = {
    "pandas.DataFrame": _from_frame,
    "pandas.Series": _from_series,
    "polars.DataFrame": _from_polars,
    "pyarrow.Table": _from_arrow,
    "pyarrow.RecordBatch": _from_arrow,
    "xarray.DataArray": _from_xarray,
    "dask.array.Array": _from_dask,
    "networkx.Graph": _from_graph,
    "scipy.sparse.sparray": _from_sparse,
    "scipy.sparse.spmatrix": _from_sparse,
}
