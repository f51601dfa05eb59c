"""Files as other people's programs write them: read, read with a warning, or refused by name."""

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from protocols.support.errors import InputError

RATINGS = "1::10::5::978300760\n1::20::3::978302109\n2::10::4::978301968\n"


def test_ratings_with_a_separator_of_two_signs(read, protile, tmp_path):
    table = read(RATINGS, "ratings.dat", separator="::", long="1,2,3").table
    assert table.labels == (("1", "2"), ("10", "20"))
    assert np.array_equal(table.values, [[5, 3], [4, np.nan]], equal_nan=True)
    line = "fit", tmp_path / "ratings.dat", "--separator", "::", "--long", "1,2,3", "-k", 1, "--json"
    assert protile(*line).json["observed"] == 3


def test_a_long_separator_may_stand_inside_quotes(read):
    table = read('name::a::b\n"x::y"::1::"2"\nz: w::3::4\n', separator="::").table
    assert (table.labels[0], table.values.tolist()) == (("x::y", "z: w"), [[1, 2], [3, 4]])
    with pytest.raises(InputError, match="--separator takes"):
        read(RATINGS, separator="tabs")


@pytest.mark.parametrize("code", ["-999", "-9999", "-999.0"])
def test_a_code_among_positive_values_gets_a_warning(read, code):
    text = f"wind,rain\n-2.5,0.5\n3.1,{code}\n1.2,0\n0.4,2.5\n"
    (warning,) = read(text).warnings
    assert warning.startswith("rain has") and warning.endswith(f"--missing {code.removesuffix('.0')}")
    cured = read(text, missing=[code])
    assert cured.warnings == () and np.isnan(cured.table.values[1, 1])


def test_minus_999_among_other_negative_values_is_a_value(read):
    assert read("a,b\n-999,1.5\n-1200,2.5\n640,0.5\n").warnings == ()


def hdf5(path):
    with h5py.File(path, "w") as file:
        file["x"] = np.eye(3)


WRITERS = {
    "NetCDF": lambda path: xr.DataArray(np.eye(3), name="x").to_netcdf(path, engine="scipy"),
    "Stata 114": lambda path: pd.DataFrame({"a": [1.0, 2], "b": [3.0, 4]}).to_stata(path, version=114),
    "Stata 118": lambda path: pd.DataFrame({"a": [1.0, 2], "b": [3.0, 4]}).to_stata(path, version=118),
    "HDF5": hdf5,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_format_that_is_not_read_is_refused_by_its_name(protile, tmp_path, kind):
    WRITERS[kind](tmp_path / "data")
    outcome = protile("fit", tmp_path / "data", "-k", 1)
    assert outcome.refused(kind.split()[0]) and "MATLAB" not in outcome.err
