import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from protocols import InputError, named_mask
from rectangles import compile_protocol, recognize

STRUCTURES = [
    ("full", (9, 7), "full"),
    ("diagonal", (30, 30), "diagonal"),
    ("blocks:size=7", (30, 30), "blocks"),
    ("blocks:size=7", (20, 50), "blocks"),
    ("toeplitz:p=7", (40, 30), "blocks"),
    ("triangular", (30, 45), "monotone"),
    ("monotone", (45, 30), "monotone"),
    ("banded:p=2", (30, 30), "banded"),
    ("banded:p=9", (70, 41), "banded"),
    ("sparse:t=3", (60, 50), "sparse"),
    ("block-sparse:t=2,size=8", (96, 96), "block-sparse"),
    ("block-sparse:t=3,size=8", (64, 64), "block-sparse"),
    ("ip", (32, 32), "general"),
    ("diagonal", (5, 5, 5), "diagonal"),
    ("blocks:size=2", (5, 5, 5, 5), "blocks"),
    ("sparse:t=2", (6, 5, 4), "sparse"),
]


def shuffled(cells, seed=0):
    rng = np.random.default_rng(seed)
    return cells[np.ix_(*map(rng.permutation, cells.shape))]


@pytest.mark.parametrize(("spec", "shape", "structure"), STRUCTURES)
def test_a_shuffled_mask_is_recognized_and_a_flipped_one_is_still_rebuilt(spec, shape, structure):
    cells = shuffled(named_mask(spec, shape).dense())
    assert recognize(cells).structure == structure
    if len(shape) == 2:
        assert recognize(cells.T).structure == structure
    for place in np.random.default_rng(1).integers(cells.size, size=10):
        flipped = cells.copy()
        flipped.flat[place] ^= True
        assert np.array_equal(recognize(flipped).dense(), flipped)


@settings(max_examples=300)
@given(st.integers(1, 14), st.integers(1, 14), st.integers(2, 14), st.integers(0, 9))
def test_every_band_is_recognized_as_a_band_or_as_something_simpler(rows, columns, p, seed):
    cells = shuffled(named_mask(f"banded:p={p}", (rows, columns)).dense(), seed)
    assert recognize(cells).structure in ("blocks", "diagonal", "monotone", "banded")


def test_a_grid_band_is_recognized_in_grid_order():
    assert recognize(named_mask("banded2d:p=3", (64, 64)).dense()).structure == "banded2d"


@settings(max_examples=200)
@given(arrays(bool, array_shapes(min_dims=2, max_dims=3, max_side=5)))
def test_whatever_is_recognized_has_a_protocol_for_that_very_array(cells):
    mask = recognize(cells)
    assert np.array_equal(mask.dense(), cells)
    menu = mask.protocols(1e-6)
    if menu:
        protocol = menu.get("gt-deterministic", menu["paper"])()
        assert np.array_equal(compile_protocol(protocol, cells.shape).output(), cells)


@pytest.mark.parametrize("value", [0.5, 2, np.nan, -1])
def test_other_values_than_zero_and_one_are_refused(value):
    with pytest.raises(InputError, match=r"cell \(1, 0\)"):
        recognize([[1, 0], [value, 1]])


def test_a_complex_mask_is_refused():
    with pytest.raises(InputError, match="the mask holds complex values"):
        recognize([[1, 0], [1j, 1]])
