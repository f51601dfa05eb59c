import json

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from lowrank.fitting import fit
from protocols.support.errors import InputError

_ = np.nan
CORNER = np.array([[1, 2, 3], [2, 4, 6], [3, 6, _]])
HEYWOOD = np.array([[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]])
MODELS = ["real", "psd", "nonnegative", "binary", "boolean"]


@pytest.mark.parametrize("model", ["real", "psd", "nonnegative"])
def test_the_corner_is_nine(model):
    result = fit(CORNER, k=1, model=model)
    assert result.cost < 1e-12
    assert result.completed() == pytest.approx(np.outer([1, 2, 3], [1, 2, 3]))
    assert model == "psd" or not result.warnings


@pytest.mark.parametrize("model", MODELS)
def test_a_hidden_cell_is_never_read(model):
    data = CORNER % 2 if model == "boolean" else CORNER
    results = [fit(np.nan_to_num(data, nan=x), ~np.isnan(data), 1, model) for x in (0, 1e6, np.inf, _)]
    assert len({(json.dumps(r.to_json()), r.completed().tobytes()) for r in results}) == 1


@pytest.mark.parametrize(
    "data",
    [
        np.ma.masked_equal([[1, 2, 3], [2, 4, 6], [3, 6, 0]], 0),
        pd.DataFrame(CORNER),
        pd.DataFrame(CORNER).astype("Int64"),
        sparse.csr_array(CORNER),
    ],
)
def test_every_container_is_accepted(data):
    assert fit(data, k=1).completed()[2, 2] == pytest.approx(9)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((CORNER, np.isnan(CORNER)), "reversed"),
        ((CORNER, np.ones((3, 3))), r"\(2, 2\)"),
        ((HEYWOOD, HEYWOOD), r"\(0, 1\)"),
        ((HEYWOOD, np.ones((2, 3))), "2 x 3"),
        ((HEYWOOD * 1j,), "complex"),
        ((HEYWOOD, None, 0), "k must"),
        ((HEYWOOD, None, 1.5), "k must"),
        ((HEYWOOD, None, 1, "pca"), "or psd"),
        ((HEYWOOD, None, 1, "boolean"), "0s and 1s"),
        ((HEYWOOD[:2], None, 1, "psd"), "square"),
        ((np.ones((2, 2, 2)), None, 1, "psd"), "square"),
        ((np.triu(HEYWOOD), None, 1, "psd"), r"symmetric.*\(0, 1\)"),
        ((1e6 * HEYWOOD, None, 10**9, "binary"), "limit"),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fit(*arguments)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("mask", ["diagonal", np.zeros((4, 4)), np.ones((4, 4))])
def test_zeros_give_a_finite_result(model, mask):
    result = fit(np.zeros((4, 4)), mask, 2, model)
    assert (result.cost, result.opt_lower, result.left.shape) == (0, 0, (4, 2))
    assert not result.completed().any()
    json.dumps(result.to_json(), allow_nan=False)


def test_small_integers_do_not_overflow():
    result = fit(np.array([[200, 100], [100, 200]], dtype=np.uint8), k=1)
    assert (result.mass, result.cost, result.opt_lower) == pytest.approx((100_000, 10_000, 10_000))


def test_a_zero_is_a_value():
    result = fit([[0, 5, 7], [0, 3, _], [2, _, _]], k=3)
    assert (result.observed, result.structure) == (6, "monotone")


@pytest.mark.parametrize("model", MODELS)
def test_one_seed_gives_the_same_bytes(model):
    first, second = (fit(np.eye(5), k=2, model=model, seed=3) for _ in range(2))
    assert first.cost == pytest.approx(3)
    assert [a.tobytes() for a in first.arrays().values()] == [a.tobytes() for a in second.arrays().values()]


@pytest.mark.parametrize("scale", [1e-100, 1e100])
@pytest.mark.parametrize(("model", "order"), [("real", 2), ("psd", 2), ("nonnegative", 2), ("real", 3)])
def test_costs_scale_by_the_square(model, order, scale):
    data = np.random.default_rng(0).random((5,) * order) + 1
    plain, scaled = (fit(factor * (data + data.T), "diagonal", 1, model) for factor in (1, scale))
    assert scaled.cost / scale**2 == pytest.approx(plain.cost)
    assert scaled.opt_lower / scale**2 == pytest.approx(plain.opt_lower, rel=0.02)
    assert scaled.warnings == plain.warnings
