"""What `verify` takes, and what it refuses."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from lowrank import verify
from protocols import InputError, inequality
from rectangles import Distribution, converse, inspect


def test_containers():
    cells = [[0, 5, 7], [0, 3, np.nan], [2, np.nan, np.nan]]
    for data in (
        cells,
        np.ma.masked_invalid(cells),
        pd.DataFrame(cells).convert_dtypes(),
        csr_array(np.array(cells)),
    ):
        found = verify(data, k=1).to_json()
        assert (found["observed"], found["mass"], found["structure"]) == (6, 87, "monotone")
    found = verify(np.array([[200, 100], [100, 200]], dtype=np.uint8), k=1).quantities
    assert (found.mass, found.opt_upper) == (100000, pytest.approx(10000))


def test_a_labelled_mask_is_matched_by_label():
    data = pd.DataFrame([[1.0, 2], [3, 4]], index=["a", "b"], columns=["x", "y"])
    mask = pd.DataFrame([[0, 1], [1, 1]], index=["b", "a"], columns=["y", "x"])
    assert verify(data, mask).quantities.mass == 1 + 4 + 9
    with pytest.raises(InputError, match="labelled 'a'"):
        verify(data, mask.rename(index={"a": "c"}))


@pytest.mark.parametrize(
    ("data", "mask", "cause"),
    [
        ([[1, np.nan], [2, 3]], "diagonal", r"\(0, 1\).*missing"),
        ([[1, 2], [np.inf, 3]], None, r"\(1, 0\).*infinite"),
        ([[1, np.nan], [2, 3]], [[0, 1], [0, 0]], "reversed"),
        ([[1, 2], [3, 4]], np.ones((2, 3)), "2 x 3.*2 x 2"),
        ([[1, 2], [3, 4]], [[1, 0.5], [1, 1]], r"\(0, 1\).*0.5"),
        ([[1, 2j], [3, 4]], None, "complex"),
        ([[1, 2], [3]], None, "ragged"),
        ([1, 2, 3], None, "matrix"),
        ([[1e200, 2], [3, 4]], None, "rescale"),
    ],
)
def test_bad_data_is_refused(data, mask, cause):
    with pytest.raises(InputError, match=cause):
        verify(data, mask)


@pytest.mark.parametrize(("g", "cause"), [(lambda x: x + 1, r"g\(0\) = 0"), (np.sin, "never decrease")])
def test_a_function_that_is_no_norm_is_refused(g, cause):
    with pytest.raises(InputError, match=cause):
        verify(np.eye(5), "diagonal", norm=g)


NOISE = np.random.default_rng(0).standard_normal((40, 40))


def test_numpy_scalars_are_plain_numbers():
    options = {"eps": np.float32(0.25), "seed": np.int64(1)}
    dialogue = converse("gt-deterministic", [6, 3], bits=np.int64(70), **options)
    assert dialogue.correct
    for result in (
        dialogue,
        inspect("diagonal", np.int64(6), **options),
        verify(NOISE, "diagonal", np.int8(2), **options),
    ):
        assert json.loads(json.dumps(result.to_json()))["format"] == 1


def test_rectangles_of_another_shape_are_refused():
    with pytest.raises(InputError, match=r"40 x 40.*50 x 50"):
        verify(NOISE, "diagonal", protocol=Distribution.of(inequality(50, 0.25), (50, 50)))
