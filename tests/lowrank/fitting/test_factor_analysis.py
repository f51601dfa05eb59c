"""The psd model where the variables' units differ."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import least_squares

from lowrank import fit
from lowrank.data.problem import Problem
from lowrank.models.psd import Psd

UNITS = {
    "one large": lambda n: np.r_[1e4, np.ones(n - 1)],
    "two large": lambda n: np.r_[1e4, 1e4, np.ones(n - 2)],
    "one small": lambda n: np.r_[1e-4, np.ones(n - 1)],
    "spread": lambda n: np.geomspace(1e-2, 1e2, n),
}


def common_part(n, k):
    rng = np.random.default_rng(0)
    loadings = rng.standard_normal((n, k))
    loadings *= rng.uniform(0.5, 0.9, (n, 1)) / np.linalg.norm(loadings, axis=1, keepdims=True)
    return loadings @ loadings.T


def covariances(common, units):
    return (common + np.diag(1 - common.diagonal())) * np.outer(units, units)


def test_one_unit_does_not_spoil_the_others():
    data = [[1e8, 7200, 6300, 5400], [7200, 1, 0.56, 0.48], [6300, 0.56, 1, 0.42], [5400, 0.48, 0.42, 1]]
    result = fit(data, "diagonal", 1, "psd")
    assert result.left[:, 0] == pytest.approx([9000, 0.8, 0.7, 0.6], rel=1e-10)
    assert not result.warnings


@pytest.mark.parametrize("kind", UNITS)
def test_every_uniqueness_is_recovered(kind):
    common, units = common_part(8, 2), UNITS[kind](8)
    result = fit(covariances(common, units), "diagonal", 2, "psd", bound=False)
    assert result.uniquenesses / units**2 == pytest.approx(1 - common.diagonal(), abs=1e-8)
    assert not result.warnings


@pytest.mark.parametrize(
    "kind", ["one large", pytest.param("two large", marks=pytest.mark.slow), "one small"]
)
def test_a_general_optimizer_cannot_improve_the_fit_of_a_sample(kind):
    root = np.linalg.cholesky(covariances(common_part(8, 2), np.ones(8)))
    data = np.cov(root @ np.random.default_rng(1).standard_normal((8, 2000)) * UNITS[kind](8)[:, None])
    result, units = fit(data, "diagonal", 2, "psd", bound=False), np.sqrt(data.diagonal())[:, None]

    def residuals(flat):
        loadings = units * flat.reshape(8, 2)
        return (data - loadings @ loadings.T)[~np.eye(8, dtype=bool)]

    peer = least_squares(residuals, (result.left / units).ravel(), "cs", xtol=1e-15, ftol=1e-15, max_nfev=200)
    assert result.cost == pytest.approx(2 * peer.cost, rel=1e-6)


@pytest.mark.parametrize(("unit", "other"), [(1e-4, 0.3), (1e4, 0.3), (1e-4, 0.9), (1e4, 0.9)])
def test_a_heywood_case_is_judged_by_the_variables_own_variance(unit, other):
    """The first variable would need a communality of 0.64 / other."""
    cells = np.array([[unit**2, 0.8 * unit, 0.8 * unit], [0.8 * unit, 1, other], [0.8 * unit, other, 1]])
    warnings = fit(cells, "diagonal", 1, "psd", bound=False).warnings
    assert [("Heywood" in w, "variable 0 " in w) for w in warnings] == [(True, True)] * (other < 0.64)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.slow
def test_the_search_for_large_inputs_agrees(monkeypatch, form):
    monkeypatch.setattr("lowrank.solvers.alternating.loadings._NEWTON_UNKNOWNS", (0, 0))
    common, units = common_part(12, 2), UNITS["one large"](12)
    exact = fit(covariances(common, units), "diagonal", 1, bound=False).problem
    problem = Problem(form(exact.values), exact.mask)
    answer = Psd(variances=units**2).fit(problem, 2, np.random.default_rng(0), thorough=True)
    assert answer.dense() / np.outer(units, units) == pytest.approx(common, abs=1e-3)
