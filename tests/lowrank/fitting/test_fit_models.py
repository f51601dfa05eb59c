import numpy as np
import pytest

from lowrank import plant
from lowrank.fitting import fit

_ = np.nan
HEYWOOD = np.array([[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]])


def test_factor_analysis_recovers_planted_uniquenesses():
    random = np.random.default_rng(0)
    loadings, own = random.standard_normal((12, 2)), random.uniform(0.5, 2, 12)
    result = fit(loadings @ loadings.T + np.diag(own), "diagonal", 2, "psd", bound=False)
    assert result.uniquenesses == pytest.approx(own, abs=1e-5)
    assert np.array_equal(result.left, result.right.T)
    assert not result.warnings


def test_psd_with_no_mask_keeps_the_positive_eigenvalues():
    result = fit(np.diag([3.0, 1, -5]), k=2, model="psd")
    assert result.cost == pytest.approx(25)
    assert result.uniquenesses is None


def test_unknown_variances_set_no_limit():
    result = fit(HEYWOOD + np.diag([_, 0, 0]), "diagonal", 1, "psd")
    assert result.completed()[0, 0] == pytest.approx(1.28)
    assert result.to_json()["uniquenesses"] == [None, pytest.approx(0.5), pytest.approx(0.5)]


def test_l1_leaves_the_least_squares_saddle():
    assert fit([[200, 100], [100, 200]], k=1, norm="l1").cost == pytest.approx(150)


def test_boolean_terms_overlap():
    data = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    result = fit(data, k=2, model="boolean")
    assert result.cost == 0
    assert np.isin([result.left, result.right.T], (0, 1)).all()
    assert np.array_equal(result.left @ result.right > 0, data)
    assert fit(data, k=2, model="binary").cost == 1
    assert fit(data, k=1, model="boolean").opt_lower == 2


@pytest.mark.parametrize("model", ["real", "nonnegative"])
def test_a_tensor_is_completed(model):
    clean = plant((6, 7, 8), 2, model=model).factors.dense()
    result = fit(np.where(np.random.default_rng(0).random(clean.shape) < 0.3, _, clean), k=2, model=model)
    assert np.einsum("ik,jk,lk", *(result.arrays()[f"factor{axis}"] for axis in range(3))) == pytest.approx(
        clean
    )
