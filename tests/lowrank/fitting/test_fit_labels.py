"""Labels in `fit`, `apply` and `completed_frame`, and what other calls hand to `fit`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

from lowrank import fit, plant
from protocols.support.errors import InputError

CORNER = pd.DataFrame([[1, 2, 3], [2, 4, 6], [3, 6, 100]])
INDEXES = {
    "default": pd.RangeIndex,
    "integers": lambda n: pd.Index(np.arange(n)[::-1] * 10, name="id"),
    "text": lambda n: pd.Index([f"v {i}" for i in range(n)]),
    "dates": lambda n: pd.date_range("2020-01-30", periods=n, tz="UTC", name="day"),
    "levels": lambda n: pd.MultiIndex.from_tuples([(i % 2, f"x{i}") for i in range(n)], names=["a", "b"]),
}


def test_a_sorted_frame_meets_its_mask_by_label():
    result = fit(CORNER.sort_index(ascending=False), CORNER < 100, k=1)
    assert result.cost < 1e-20
    assert result.completed_frame().loc[2, 2] == pytest.approx(9)


def test_new_rows_in_another_order_get_the_same_scores():
    result, rows = fit(CORNER, CORNER < 100, k=1), pd.DataFrame([[1.0, 7, 2]], index=["new"])
    scores = result.apply(rows).left
    assert result.apply(rows[[2, 1, 0]]).left == pytest.approx(scores)
    assert result.apply(rows.loc["new", [2, 0, 1]]).left == pytest.approx(scores)
    assert result.apply(rows[[2, 1, 0]].to_numpy()).left != pytest.approx(scores)


def test_an_unlabelled_mask_follows_the_new_rows_as_they_were_given():
    applied = fit(CORNER, CORNER < 100, k=1).apply(pd.DataFrame({2: [-1], 1: [10], 0: [5]}), [[0, 1, 1]])
    assert applied.completed()[0] == pytest.approx([5, 10, 15])


@pytest.mark.parametrize("kind", INDEXES)
def test_the_very_index_and_columns_come_back(kind):
    frame = pd.DataFrame(plant((6, 4), 1).data, INDEXES[kind](6), INDEXES[kind](4))
    result = fit(frame, k=1, standardize=True, bound=False)
    pd.testing.assert_frame_equal(result.completed_frame(), frame, check_index_type=True, check_exact=True)
    pd.testing.assert_frame_equal(result.apply(frame.iloc[4:1:-1]).completed_frame(), frame.iloc[4:1:-1])


def test_the_same_names_in_different_orders_are_warned_of():
    frame = pd.DataFrame(plant((4, 4), 1).data, [*"abcd"], [*"badc"])
    assert "different orders" in fit(frame, "diagonal", bound=False).warnings[0]


@settings(max_examples=6)
@given(
    st.integers(0, 2**32),
    st.sampled_from(list(INDEXES)),
    st.sampled_from(list(INDEXES)),
    st.sampled_from([{}, {"standardize": True, "shrink": 0.5, "holdout": 0.2}]),
)
def test_shuffling_changes_no_labelled_result(seed, row_kind, column_kind, options):
    rng = np.random.default_rng(seed)
    whole = pd.DataFrame(plant((24, 7), 2, seed=seed).data, INDEXES[row_kind](24), INDEXES[column_kind](7))
    observed = pd.DataFrame(rng.random(whole.shape) < 0.9, whole.index, whole.columns)
    parts = (
        whole.iloc[:20].where(observed.iloc[:20], 1e6),
        observed.iloc[:20],
        whole.where(observed).iloc[20:],
    )
    shuffled = [part.iloc[rng.permutation(len(part)), rng.permutation(7)] for part in parts]
    ours, theirs = (fit(data, mask, 2, bound=False, **options) for data, mask, _ in (parts, shuffled))
    assert theirs.cost == pytest.approx(ours.cost, rel=1e-4)
    assert theirs.holdout == (ours.holdout and pytest.approx(ours.holdout, rel=1e-3))
    for one, other in ((ours, theirs), (ours.apply(parts[2]), theirs.apply(shuffled[2]))):
        pd.testing.assert_frame_equal(
            one.completed_frame(), other.completed_frame(), check_like=True, check_freq=False, atol=1e-3
        )


def test_a_planted_instance_and_any_seed_are_accepted():
    planted = plant((12, 9), 2)
    result = fit(planted, "triangular", 2, seed=np.random.default_rng(5), bound=False)
    assert result.cost <= result.problem.cost(planted.factors)
    assert np.array_equal(fit(planted.data, "triangular", 2, seed=result.seed, bound=False).left, result.left)


def test_two_masks_hide_the_diagonal_and_a_missing_pair():
    cells = np.outer(*[[0.9, 0.8, 0.7, 0.6, 0.5]] * 2)
    np.fill_diagonal(cells, 1)
    cells[0, 3] = cells[3, 0] = np.nan
    result = fit(cells, ("diagonal", "missing"), 1, "psd")
    assert (result.observed, result.warnings) == (18, ())
    assert result.cost < 1e-20 and result.completed()[0, 3] == pytest.approx(0.54)


@pytest.mark.parametrize("sort", [False, True])
def test_levels_meet_by_name(sort):
    index = pd.MultiIndex.from_product([range(3)] * 2, names=["site", "visit"])
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 4)), index)
    mask = (frame > -0.5).swaplevel()
    result = fit(frame, mask.sort_index() if sort else mask, bound=False)
    assert np.array_equal(result.problem.mask.dense(), frame > -0.5)


@pytest.mark.parametrize("values", ["v", ["v"]])
def test_the_margins_of_a_pivot_table_are_warned_of(values):
    cells = pd.DataFrame({"a": [*"pqr"] * 3, "b": sorted("xyz" * 3), "v": range(9)})
    for margins in (False, True):
        table = cells.pivot_table(values, "a", "b", margins=margins)
        for part in (table, table.iloc[:3]):
            assert any("margin" in warning for warning in fit(part, bound=False).warnings) == margins


@pytest.mark.parametrize("form", [np.asarray, csr_array])
def test_symmetry_is_judged_in_each_variables_own_units(form):
    cells = np.outer(*[[9e4, 0.8, 0.7, 0.6]] * 2)
    np.fill_diagonal(cells, [1e10, 1, 1, 1])
    cells[0, 1] += 0.01
    assert fit(form(cells), "diagonal", model="psd", bound=False).warnings == ()
    cells[1, 2] += 0.01
    with pytest.raises(InputError, match=r"symmetric.*\(1, 2\)"):
        fit(form(cells), "diagonal", model="psd")


def test_a_sorted_correlation_table_is_refused_with_the_cure():
    with pytest.raises(InputError, match=r"frame\[frame.index\]"):
        fit(pd.DataFrame(plant((9, 4), 2).data).corr().iloc[::-1], "diagonal", model="psd")
