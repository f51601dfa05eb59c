"""An object that carries labels or a mask is matched by them, or refused by its type."""

from collections import deque
from datetime import date
from itertools import permutations

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xarray as xr
from scipy.sparse import csr_array

from lowrank.data.inputs import as_problem
from lowrank.data.table import as_table
from lowrank.recursion.approximate import as_square
from lowrank.recursion.rationals import as_rational
from protile import Factored, InputError, Planted, best, colour, fit, inspect, recognize, verify

T = {"a": [1.0, 2.0, 3.0], "b": [2.0, 4.0, 6.0], "c": [3.0, 6.0, None]}
MASKED = np.ma.masked_equal([[1, 2, 3], [2, 4, 6], [3, 6, -999]], -999)
TABLES = {"polars": pl.DataFrame, "arrow": pa.table, "batch": pa.RecordBatch.from_pydict}
ZERO = pytest.approx(0, abs=1e-12)


def with_outlier(coordinates=True):
    """Rank 1 but for one cell off the diagonal, so that a mask by position hides the wrong cell."""
    cells = np.outer([1.0, 2, 3], [1, 5, 7])
    cells[0, 1] = 100
    coords = {"y": [10, 20, 30], "x": [10, 20, 30]} if coordinates else None
    return xr.DataArray(cells, dims=("y", "x"), coords=coords)


@pytest.mark.parametrize("coordinates", [True, False])
def test_an_xarray_mask_meets_the_data_by_the_names_of_its_axes(coordinates):
    data = with_outlier(coordinates)
    turned = (data < 100).transpose("x", "y")
    assert fit(data, turned, bound=False).cost == ZERO
    assert fit(data, inspect(turned).mask, bound=False).cost == ZERO
    assert fit(data, turned.to_numpy(), bound=False).cost > 1
    assert fit(data, (turned, data < 100, "missing"), bound=False).observed == 8


def test_an_xarray_mask_meets_the_data_by_its_coordinates():
    data = with_outlier()
    mask = (data < 100).sel(y=[30, 10, 20])
    for given in (mask, mask.T, mask.T.to_pandas(), recognize(mask.T)):
        assert fit(data, given, bound=False).cost == ZERO
    assert verify(data, mask.T, 1).opt_upper == ZERO
    assert inspect(mask).mask.labels == (("30", "10", "20"), ("10", "20", "30"))
    assert np.array_equal(inspect((data < 100, mask.T)).mask, data < 100)
    with pytest.raises(InputError, match="axis named 'x', but the mask has 'z'"):
        fit(data, mask.rename(x="z"))
    with pytest.raises(InputError, match="row labelled '10', but the mask has none"):
        fit(data, mask.assign_coords(y=[0, 1, 2]))


@pytest.mark.parametrize("order", list(permutations("tyx")))
def test_a_tensor_is_masked_as_xarray_masks_it(order):
    rng = np.random.default_rng(0)
    coords = {"t": pd.date_range("2024-01-01", periods=2), "y": list("abc"), "x": [0, 1, 2, 3]}
    data = xr.DataArray(rng.normal(size=(2, 3, 4)), coords)
    mask = (data > 0).isel({dim: rng.permutation(size) for dim, size in data.sizes.items()}).transpose(*order)
    assert np.array_equal(as_problem(data, mask).values, data.where(mask.reindex_like(data), 0))


def test_new_rows_from_xarray():
    data = with_outlier()
    fitted = fit(data, data < 100, bound=False)
    row = xr.DataArray([28, 4, np.nan], {"x": [30, 10, 20]})
    for rows in (row, row.expand_dims("new", axis=1), [row, row.sortby("x")]):
        assert np.allclose(fitted.apply(rows).completed(), [4, 20, 28])


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_new_rows_of_a_table_go_by_the_names_of_its_columns(table):
    fitted = fit(table(T), bound=False)
    assert (fitted.observed, fitted.cost) == (8, ZERO)
    filled = fitted.apply(table({"c": [12], "a": [4], "b": [None]})).completed_frame()
    assert filled.loc[0].to_dict() == pytest.approx({"a": 4, "b": 8, "c": 12})


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_a_table_mask_goes_by_its_columns_and_has_no_row_labels(table):
    data = T | {"c": [3.0, 6.0, 100.0]}
    mask = {"c": [True, True, False], "a": [True] * 3, "b": [True] * 3}
    assert fit(table(data), table(mask), bound=False).cost == ZERO
    assert fit(table(data), pd.DataFrame(mask, index=[2, 1, 0]), bound=False).cost == ZERO
    assert inspect(table(mask)).mask.labels == (None, ("c", "a", "b"))


@pytest.mark.parametrize("table", [pd.DataFrame, *TABLES.values()], ids=["pandas", *TABLES])
@pytest.mark.parametrize("column", [[date(2024, 1, day) for day in (1, 2, 3)], list("xyz"), [[1, 2]] * 3])
def test_a_column_that_holds_no_numbers_is_refused_by_name(table, column):
    with pytest.raises(InputError, match="column 'when' of the data must hold numbers"):
        fit(table(T | {"when": column}))


def test_an_arrow_table_keeps_the_index_that_it_stores():
    frame = pd.DataFrame(T, index=list("xyz")).fillna(100)
    assert fit(pa.Table.from_pandas(frame), (frame < 100).iloc[::-1], bound=False).cost == ZERO
    assert as_table(pa.table(T)).labels.indexes[0] is None


@pytest.mark.parametrize("rows", [list(MASKED), tuple(MASKED), deque(MASKED), [list(row) for row in MASKED]])
def test_a_list_of_masked_rows_keeps_its_mask(rows):
    fitted = fit(rows, bound=False)
    assert (fitted.observed, fitted.cost) == (8, ZERO)


def test_a_list_of_slices_keeps_their_masks_and_labels():
    for slices in ([MASKED, 2 * MASKED], [list(MASKED), list(2 * MASKED)]):
        fitted = fit(slices, bound=False)
        assert (fitted.observed, fitted.cost) == (16, ZERO)
    frame = pd.DataFrame(T)
    stacked = as_table([frame, frame.iloc[::-1, ::-1]]).values
    assert np.array_equal(stacked[0], stacked[1], equal_nan=True)
    assert as_table([frame.loc[0], frame.loc[1].iloc[::-1]]).values.tolist() == [[1, 2, 3], [2, 4, 6]]
    assert as_table([csr_array(np.eye(2))] * 3).values.shape == (3, 2, 2)
    for ragged in ([MASKED[0], MASKED[1, :2]], [MASKED[:2], MASKED[:, :2]], [frame.loc[0][:2], frame.loc[1]]):
        with pytest.raises(InputError, match="ragged"):
            as_table(ragged)


def test_a_dask_array_keeps_its_mask_and_polars_has_wider_integers():
    import dask.array

    expected = MASKED.astype(float).filled(np.nan)
    for given in (dask.array.from_array(MASKED, chunks=2), pl.DataFrame(T).cast(pl.Int128)):
        assert np.array_equal(as_table(given).values, expected, equal_nan=True)


def test_data_with_a_witness_keeps_its_labels():
    data = with_outlier()
    planted = Planted(data, Factored((np.ones((3, 1)), np.ones((3, 1)))))
    assert verify(planted, (data < 100).T, 1).mass == (data.where(data < 100) ** 2).sum()


def test_the_weights_of_a_game_meet_its_mask_by_label():
    mask = pd.DataFrame(np.tri(3), list("abc"), list("xyz"))
    weights = pd.DataFrame([[1, 1, 0], [1, 1, 0], [0, 0, 0]], mask.index, mask.columns)

    def error(inputs):
        return best(mask, bits=1, one_sided=False, inputs=inputs).error

    assert (error(weights.iloc[::-1]), error(weights.to_numpy()[::-1])) == (0.25, 0)


def test_ids_that_pandas_3_stores_as_a_range_are_still_labels():
    frame = pd.DataFrame(np.outer(np.arange(1.0, 9), [1, 2, 3]))
    frame.iloc[2, 1] = 100
    for mask in (frame < 100, (frame < 100).iloc[::-1]):
        assert fit(frame.loc[[0, 1, 2, 3, 4, 5]], mask, bound=False).cost == ZERO
    with_ids = frame.assign(id=np.arange(8)).set_index("id")
    for first in (1, 3, 100):
        with pytest.raises(InputError, match="row labelled '0', but the mask has none"):
            fit(with_ids, (frame < 100).assign(id=np.arange(8) + first).set_index("id"))
    with pytest.raises(InputError, match="row labelled '0', but the mask has none"):
        fit(frame.set_index([list(range(8))]), (frame < 100).set_index([list(range(3, 11))]))


def test_a_mask_with_a_default_index_goes_by_position_with_a_warning():
    frame = pd.DataFrame(T, index=[0, 2, 5]).fillna(100)
    fitted = fit(frame, (frame < 100).reset_index(drop=True), bound=False)
    assert fitted.cost == ZERO and "by position" in fitted.warnings[0]


class ForeignFrame:
    columns = ("a", "b")

    def __array__(self, dtype=None, copy=None):
        return np.eye(2)


def refused_by_type():
    import sparse

    yield with_outlier().to_dataset(name="z"), r"xarray.Dataset; pass one of its variables"
    yield with_outlier().variable, "xarray.Variable; pass xarray.DataArray"
    yield pl.DataFrame(T).lazy(), r"pass frame.collect\(\)"
    yield sparse.COO.from_numpy(np.eye(3)), r"sparse.COO; pass array.todense\(\)"
    yield xr.DataArray(sparse.COO.from_numpy(np.eye(3))), r"sparse.COO; pass array.todense\(\)"
    yield ForeignFrame(), "ForeignFrame, whose labels or mask would be lost"


def test_what_cannot_be_converted_is_refused_with_what_to_pass():
    fitted = fit(np.eye(3), bound=False)
    calls = (fit, inspect, colour, fitted.apply, lambda mask: fit(np.eye(3), mask))
    for given, words in refused_by_type():
        for call in (*calls, lambda data: as_rational(data, False, 8)):
            with pytest.raises(InputError, match=words):
                call(given)


def test_a_graph_and_a_decomposition_read_their_labels_and_masks_too():
    path = pd.DataFrame([[0, 1, 0], [1, 0, 1], [0, 1, 0]], list("abc"), list("abc"))
    assert colour(path[list("bac")]).colours == 2
    for read in (lambda data: as_rational(data, False, 8), lambda data: as_square(data, False)):
        with pytest.raises(InputError, match="different orders"):
            read(path[list("bac")])
        with pytest.raises(InputError, match=r"cell \(0, 2\)"):
            read(list(MASKED[::-1]))
    assert as_rational(pl.DataFrame(T), False, 8).tolist() == [[1, 2, 3], [2, 4, 6], [3, 6, 0]]


def by_year():
    return with_outlier().to_pandas().set_axis(range(2025, 2022, -1))


@pytest.mark.parametrize("index", [range(2025, 2019, -1), range(6)])
def test_a_range_of_labels_in_arrows_metadata_is_matched_as_the_frame_is(index, tmp_path):
    frame = pd.DataFrame(np.outer(np.arange(1.0, 7), [1, 5, 7]), index, list("abc"))
    frame.iloc[0, 1] = 100
    (frame < 100).to_parquet(tmp_path / "mask.parquet")
    mask = pq.read_table(tmp_path / "mask.parquet")
    assert mask.column_names == list("abc")
    assert fit(frame.iloc[::-1], mask, bound=False).cost == ZERO


def test_stale_arrow_metadata_gets_a_warning_or_a_refusal():
    frame = by_year()
    cut = pa.Table.from_pandas(frame < 100).slice(0, 2)
    assert "no longer fit" in " ".join(fit(frame.iloc[:2], cut, bound=False).warnings)
    whole = pa.Table.from_pandas(pd.DataFrame({"a": [1, 2], "b": [3, 4]}, dtype="Int64"))
    halves = whole.set_column(0, "a", pa.array([0.5, 1.5]))
    renamed = pa.table(T).replace_schema_metadata(pa.Table.from_pandas(frame).schema.metadata)
    for stale in (halves, renamed, whole.replace_schema_metadata({"pandas": "{}"})):
        try:
            found = as_table(stale)
        except InputError as refusal:
            assert "replace_schema_metadata" in str(refusal)
        else:
            assert np.array_equal(found.values[:, 0], stale["a"].to_numpy())


def test_an_xarray_coordinate_needs_no_index():
    data = with_outlier()
    mask = (data < 100).isel(y=[2, 0, 1]).drop_indexes(["y", "x"])
    assert fit(data, mask, bound=False).cost == ZERO


def test_an_indexed_coordinate_of_another_name_labels_its_axis():
    data = with_outlier(coordinates=False).assign_coords(site=("y", list("abc"))).set_xindex("site")
    assert fit(data, (data < 100).isel(y=[2, 0, 1]), bound=False).cost == ZERO


@pytest.mark.skipif(not hasattr(getattr(xr, "indexes", None), "NDPointIndex"), reason="an older xarray")
def test_an_index_of_points_is_matched_or_refused():
    data, kind = with_outlier(coordinates=False), xr.indexes.NDPointIndex
    along = data.assign_coords(u=("y", [0.0, 1, 1]), v=("y", [5.0, 5, 6])).set_xindex(["u", "v"], kind)
    assert fit(along, (along < 100).isel(y=[2, 0, 1]).set_xindex(["u", "v"], kind), bound=False).cost == ZERO
    u, v = np.indices((3, 3), dtype=float)
    across = data.assign_coords(u=(data.dims, u), v=(data.dims, v)).set_xindex(["u", "v"], kind)
    with pytest.raises(InputError, match="spans several axes"):
        fit(across, across < 100)


def test_intervals_that_overlap_are_labels():
    frame = by_year().set_axis(pd.IntervalIndex.from_tuples([(0, 2), (1, 3), (2, 4)]))
    assert fit(frame, (frame < 100).iloc[::-1], bound=False).cost == ZERO
