import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from lowrank import Factored, plant
from lowrank.data.inputs import as_problem
from lowrank.fitting import fit
from lowrank.fitting.advice import runaway_warnings
from lowrank.solvers.race import Race

_ = np.nan
HEYWOOD = np.array([[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]])


def warned(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


@pytest.mark.parametrize("model", ["real", "nonnegative", "binary", "boolean"])
@pytest.mark.parametrize(("data", "k"), [([[1, 0, 1]], 1), ([[1, 0], [1, _]], 2), ([[1, 0], [1, _]], 10**9)])
def test_full_rank_says_nothing(model, data, k):
    result = fit(data, k=k, model=model)
    assert result.cost < 1e-25
    assert warned(result, "nothing of hidden cells")


@pytest.mark.parametrize("model", ["real", "psd", "nonnegative"])
def test_empty_lines_are_named(model):
    frame = pd.DataFrame([[1, 2, _], [2, 4, _], [_, _, _]], index=[*"abc"], columns=[*"xyz"])
    result = fit(frame, k=1, model=model)
    assert result.cost < 1e-12
    assert warned(result, "row 'c'")
    assert warned(result, "column 'z'")
    assert not warned(result, "disconnected")
    assert result.completed_frame().equals(frame.fillna(0.0))


@pytest.mark.parametrize("model", ["real", "nonnegative"])
def test_a_disconnected_pattern(model):
    result = fit([[1, _], [2, _], [_, 3], [_, 4]], k=1, model=model)
    assert result.cost < 1e-20
    assert warned(result, "disconnected", "rows 2, 3")


@pytest.mark.parametrize("seed", range(12))
def test_disconnection_agrees_with_scipy(seed):
    counted = np.random.default_rng(seed).random((9, 7)) < 0.22
    parts = sparse.csgraph.connected_components(sparse.bmat([[None, counted], [counted.T, None]]))[1]
    expected = len(set(parts[:9][counted.any(axis=1)])) > 1
    assert warned(fit(np.zeros((9, 7)), counted, bound=False), "disconnected") == expected


def test_large_sparse_data_stays_sparse():
    ones = sparse.csr_array((np.arange(20_000) < 30)[:, None] * 1.0)
    result = fit(ones @ ones.T, "toeplitz:p=2", 1, "nonnegative", bound=False)
    assert result.problem.sparse
    assert result.cost < 1e-9
    assert warned(result, "disconnected")


def test_an_infimum_that_is_not_attained():
    result = fit([[_, 1], [1, 0]], k=1)
    assert result.cost < 1e-5
    assert np.isfinite(result.completed()).all()
    assert warned(result, "not be attained")


def test_thin_rows_and_spare_parameters_are_warned_of():
    data = plant((8, 5), 2).data.copy()
    data[3, 1:] = _
    assert warned(fit(data, k=2, bound=False), "fewer than k = 2", "row 3")
    assert warned(fit(pd.DataFrame(data, index=[*"abababab"]), k=2, bound=False), "row 3")
    assert not fit(data, k=1, bound=False).warnings
    assert warned(fit(HEYWOOD, "diagonal", 2), "8 free numbers for 6 cells")


def test_a_heywood_case():
    from scipy.optimize import minimize

    free, held = fit(HEYWOOD, "diagonal", 1), fit(HEYWOOD, "diagonal", 1, "psd")
    assert (free.cost, free.completed()[0, 0]) == pytest.approx((0, 1.28))
    peer = minimize(
        lambda x: np.square((HEYWOOD - np.outer(x, x)) * (1 - np.eye(3))).sum(),
        [0.5] * 3,
        bounds=[(-1, 1)] * 3,
    )
    assert held.cost == pytest.approx(peer.fun)
    assert held.uniquenesses == pytest.approx(1 - peer.x**2, abs=1e-4)
    assert held.uniquenesses.min() == 0
    assert warned(held, "Heywood", "variable 0")


def test_huge_hidden_cells_are_blamed_on_the_search_unless_a_second_start_agrees():
    problem = as_problem([[_, 1], [1, 1]])
    wild = Factored((np.array([[1.0], [0.01]]), np.array([[100.0], [1]])))
    (lone,), (agreed,) = (runaway_warnings(problem, wild, 1, Race(costs=[1, last])) for last in (2, 1))
    assert "may be stuck" in lone and "starts=20" in lone and "attained" not in lone
    assert "not be attained" in agreed and "stuck" not in agreed
