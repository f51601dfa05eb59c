"""Labels are labels: frames, masks and new rows meet by label, as they do in pandas."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.files import read_table
from lowrank import fit, plant, verify
from lowrank.data.inputs import as_problem
from lowrank.data.labels import label_warnings
from lowrank.data.table import as_frame, as_table
from protocols.function import Function
from protocols.support.errors import InputError
from rectangles.inputs.table import Table
from rectangles.synthesis.resolver import as_mask

FRAME = pd.DataFrame([[1, 2, 3], [2, 4, 6], [3, 6, 100]])
INDEXES = {
    "default": pd.RangeIndex(3),
    "integers": pd.Index([30, 10, 20], name="id"),
    "dates": pd.date_range("2024-01-01", periods=3, tz="UTC"),
    "levels": pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)], names=["group", "wave"]),
    "categories": pd.CategoricalIndex(["low", "high", "mid"]),
    "intervals": pd.interval_range(0, 3),
    "alike as text": pd.Index([1, "1", 2]),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_a_sorted_frame_meets_its_mask_by_label(index):
    frame = FRAME.set_axis(index, axis=0)
    for order in ([2, 1, 0], [1, 0, 2]):
        for data, mask in ((frame.iloc[order], frame < 100), (frame, (frame < 100).iloc[order, order])):
            problem = as_problem(data, mask)
            assert np.array_equal(problem.values, data.where(data < 100, 0))
            assert label_warnings(problem.labels) == ()


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_the_very_index_comes_back_even_through_a_pickle(index):
    frame = FRAME.astype(float).set_axis(index, axis=0).set_axis(index, axis=1)
    problem = pickle.loads(pickle.dumps(as_problem(frame)))
    pd.testing.assert_frame_equal(as_frame(problem.values, problem.labels), frame, check_index_type=True)


def test_an_array_has_no_labels_and_a_default_index_picks_a_part_with_a_warning():
    assert as_problem(FRAME.iloc[::-1], (FRAME < 100).to_numpy()).values[2].tolist() == [1, 2, 0]
    assert as_problem(FRAME.iloc[[0, 2]], FRAME < 100).values.tolist() == [[1, 2, 3], [3, 6, 0]]
    assert "default labels 0 to 1" in label_warnings(as_problem(FRAME.iloc[:2], FRAME < 100).labels)[0]
    with pytest.raises(InputError, match="the mask is 2 x 3, but the data is 3 x 3"):
        as_problem(FRAME, FRAME.iloc[:2] < 100)
    named = FRAME.set_axis(list("abc"), axis=0)
    assert "by position" in label_warnings(as_problem(named, FRAME < 100).labels)[0]
    with pytest.raises(InputError, match="row labelled 'c', but the mask has none"):
        as_problem(named, (named < 100).set_axis(list("abd"), axis=0))
    with pytest.raises(InputError, match="repeat"):
        as_problem(named.iloc[[0, 1, 0]], (named < 100).iloc[[0, 0, 1]])


def test_a_mask_by_position_warns_of_a_frame_sorted_on_one_axis():
    assert "different orders" in label_warnings(as_problem(FRAME.iloc[::-1], "diagonal").labels)[0]
    assert label_warnings(as_problem(FRAME.iloc[::-1, ::-1], "diagonal").labels) == ()


def test_each_of_several_masks_is_matched_by_its_own_labels():
    data = FRAME.where(FRAME != 4).set_axis(list("abc"), axis=0)
    masks = ((data != 100).iloc[::-1], "missing", lambda i, j: (i, j) != (0, 1), np.tri(3, k=1))
    assert as_problem(data, masks).values.tolist() == [[1, 0, 0], [2, 0, 6], [3, 6, 0]]
    assert as_problem(np.ones((2, 2)), ((1, 0), (0, 1))).mask.observed == 2
    assert as_problem(FRAME, ("missing", "banded:p=2")).mask.structure == "banded"


def test_a_labelled_mask_or_function_follows_the_data():
    data = FRAME.set_axis(list("cab"), axis=0).set_axis(list("abc"), axis=1)
    differ = Function(lambda x, y: x != y, "abc", "abc")
    for mask in (differ, as_mask(Table(1 - np.eye(3), (tuple("abc"),) * 2))):
        assert as_problem(data, mask).values.tolist() == [[1, 2, 0], [0, 4, 6], [3, 0, 100]]
    assert list(as_problem(data, differ).mask.function.inputs[0]) == list("cab")


def test_masks_without_data():
    gaps = Table(np.array([[5, np.nan], [7, 8]]), (("a", "b"), None))
    warnings = []
    mask = as_mask(("diagonal", gaps, "missing"), warn=warnings.append)
    assert (mask.dense().tolist(), mask.labels[0], len(warnings)) == ([[0, 0], [1, 0]], ("a", "b"), 1)
    with pytest.raises(InputError, match="no data"):
        as_mask("missing", (3, 3))


def test_what_one_call_returns_is_data_for_the_next():
    planted = plant((6, 5), 1)
    assert np.array_equal(as_table(planted).values, planted.data)
    assert fit(planted.factors).cost < 1e-20
    assert as_table(as_mask("diagonal", (2, 2))).values.tolist() == [[0, 1], [1, 0]]
    assert as_problem(as_problem(FRAME, FRAME < 100), ("missing", "diagonal")).mask.observed == 6
    for wrong, words in (("data.csv", "read_table"), (None, "NoneType"), ([1, 2], "1 axis")):
        with pytest.raises(InputError, match=words):
            as_table(wrong)


@settings(max_examples=10)
@given(st.integers(0, 2**32), st.sampled_from(["default", "text", "dates", "levels"]))
@pytest.mark.slow
def test_shuffling_a_frame_its_mask_and_its_new_rows_changes_no_labelled_result(seed, kind):
    rng = np.random.default_rng(seed)

    def index(length):
        return {
            "default": pd.RangeIndex(length),
            "text": pd.Index([f"v{i}" for i in range(length)]),
            "dates": pd.date_range("2024-01-01", periods=length),
            "levels": pd.MultiIndex.from_arrays([np.arange(length) // 2, np.arange(length) % 2]),
        }[kind]

    def shuffled(frame):
        return frame.iloc[rng.permutation(len(frame)), rng.permutation(frame.shape[1])]

    truth = np.outer(rng.uniform(1, 2, 9), rng.uniform(1, 2, 5)) + rng.normal(0, 0.05, (9, 5))
    mask = pd.DataFrame(np.add(*np.indices((6, 5))) % 4 > 0, index(6), index(5))
    data = pd.DataFrame(truth[:6], mask.index, mask.columns).where(mask, 1000)
    new = pd.DataFrame(truth[6:], index(3), mask.columns).where(~np.eye(3, 5, dtype=bool))
    mixed, plain = shuffled(data), fit(data, mask, bound=False)
    for result in (fit(mixed, shuffled(mask), bound=False), fit(mixed, mask, bound=False)):
        completed = result.completed_frame()
        assert completed.index.identical(mixed.index) and completed.columns.identical(mixed.columns)
        assert result.cost == pytest.approx(plain.cost)
        assert np.allclose(completed.reindex_like(data), plain.completed_frame(), rtol=1e-5)
        for rows in (new, shuffled(new)):
            filled = result.apply(rows).completed_frame().reindex_like(new)
            assert np.allclose(filled, plain.apply(new).completed_frame(), rtol=1e-5)


def test_fit_verify_and_apply_go_by_label():
    sorted_frame = FRAME.sort_index(ascending=False)
    result = fit(sorted_frame, FRAME < 100)
    assert result.cost < 1e-12
    assert verify(sorted_frame, FRAME < 100, 1).to_json()["opt_upper"] < 1e-9
    assert np.allclose(result.apply(FRAME[:2][[2, 1, 0]]).left, result.apply(FRAME[:2]).left)


def test_a_frame_gets_the_warning_that_its_file_gets(tmp_path):
    frame = FRAME.set_axis(list("abc"), axis=0).set_axis(list("cab"), axis=1)
    frame.to_csv(tmp_path / "frame.csv", index_label="name")
    (warning,) = (said for said in read_table(tmp_path / "frame.csv").warnings if "orders" in said)
    assert warning in fit(frame, "diagonal").warnings
    assert warning in verify(frame, "diagonal", 1).warnings
