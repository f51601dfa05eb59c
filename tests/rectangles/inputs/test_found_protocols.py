"""A protocol or a partition that was found for a labelled mask follows that mask into another order."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import protile
from protile import Function, InputError, best, compile_protocol, error_profile, inspect, verify

ROWS, COLUMNS = [3, 0, 4, 2, 5, 1], [1, 2, 3, 4, 0]
CELLS = np.random.default_rng(4).random((6, 5)) < 0.6
MASK = pd.DataFrame(CELLS, list("abcdef"), list("vwxyz"))
EXACT = inspect(MASK, protocol="exact").protocol


def outputs(protocol, mask):
    return compile_protocol(protocol, protile.recognize(mask)).output()


@pytest.mark.parametrize("index", [range(24), [f"r{i:02}" for i in range(24)]])
def test_the_best_protocol_for_a_band_holds_on_sorted_data(index):
    band = pd.DataFrame(np.abs(np.subtract(*np.indices((24, 24)))) >= 2, index)
    data = pd.DataFrame(protile.plant((24, 24), 1).data, index)
    found = best(band, tiles=5)
    plain = verify(data, found.mask, k=1, protocol=found.protocol)
    backwards = data.sort_index(ascending=False)
    for result in (
        verify(backwards, found.mask, k=1, protocol=found.protocol),
        verify(backwards, found.mask, k=1, protocol=found),
        verify(backwards.where(band), k=1, protocol=found.protocol),
    ):
        assert result.verdict == plain.verdict != "fails"
        assert result.missed == pytest.approx(plain.missed) and result.leaked == 0


def test_it_follows_a_part_of_the_mask_and_a_second_reordering():
    moved = MASK.iloc[ROWS, COLUMNS]
    assert (outputs(EXACT, moved.iloc[:4]) == moved.iloc[:4].to_numpy()).all()
    assert (outputs(EXACT.on(protile.recognize(moved)), MASK) == CELLS).all()
    assert (outputs(pickle.loads(pickle.dumps(inspect(MASK, protocol=EXACT))).protocol, moved) == moved).all(
        axis=None
    )


@pytest.mark.parametrize("form", ["protocol", "distribution", "partition"])
def test_it_follows_the_axes_of_a_tensor_by_name(form):
    mask = xr.DataArray(np.random.default_rng(0).random((2, 3, 4)) < 0.5, dims=("a", "b", "c"))
    mask = mask.assign_coords(c=list("wxyz"))
    moved = mask.transpose("b", "c", "a").isel(c=[2, 0, 3, 1])
    found = getattr(inspect(mask, protocol="exact"), form)
    assert (inspect(moved, protocol=found).partition.output() == moved.to_numpy()).all()


def test_combined_protocols_follow_too():
    moved = MASK.iloc[ROWS, COLUMNS]
    other = inspect(~moved, protocol="exact").protocol
    assert (outputs(protile.negate(EXACT), moved) == ~moved.to_numpy()).all()
    assert (outputs(protile.repeat(EXACT, 3), moved) == moved.to_numpy()).all()
    assert outputs(protile.either(EXACT, other), moved.iloc[::-1]).all()


def test_a_protocol_for_a_function_follows_its_inputs():
    def function(words):
        return Function(lambda x, y: x < y, words, words)

    words, moved = list("abcd"), list("cadb")
    found = inspect(function(words), protocol="exact").protocol
    written = protile.Protocol(
        protile.Send(0, words.index, 4, lambda x: protile.Send(1, lambda y: words[x] < y, 2, protile.Output)),
        function=function(words),
    )
    table = pd.DataFrame(np.asarray(function(moved)), moved, moved)
    for protocol in (found, written, compile_protocol(written, (4, 4))):
        for target in (function(moved), table):
            assert error_profile(protocol, target).any.probability == 0


def test_other_labels_get_a_warning_or_a_refusal():
    with pytest.warns(UserWarning, match="by position"):
        assert (outputs(EXACT, MASK.set_axis(list("ghijkl"))) == CELLS).all()
    with pytest.raises(InputError, match="labelled 'g', but the mask that the protocol was made for"):
        outputs(EXACT, MASK.set_axis(list("abcdeg")))
    assert (outputs(EXACT, CELLS) == CELLS).all()
