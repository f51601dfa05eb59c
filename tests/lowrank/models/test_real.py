import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.data.problem import Problem
from lowrank.models.real import Real
from lowrank.solvers.alternating.equations import solve_each

_ = np.nan
both_efforts = pytest.mark.parametrize("thorough", [False, True])


def rng(seed=0):
    return np.random.default_rng(seed)


def fitted(data, mask, k, thorough=False):
    problem = as_problem(data, mask)
    answer = Real().fit(problem, k, rng(), thorough=thorough)
    assert answer.rank <= k and np.isfinite(answer.dense()).all()
    return problem.cost(answer), answer.dense()


@both_efforts
@pytest.mark.parametrize("scale", [1, 1e-100, 1e100])
def test_the_hidden_corner(thorough, scale):
    cost, cells = fitted(scale * np.array([[1, 2, 3], [2, 4, 6], [3, 6, _]]), None, 1, thorough)
    assert cost / scale**2 < 1e-24 and cells[2, 2] / scale == pytest.approx(9, abs=1e-9)


def test_the_heuristic_on_the_hidden_corner():
    problem = as_problem([[1, 2, 3], [2, 4, 6], [3, 6, _]])
    assert problem.cost(Real().approximate(problem.values, 1, rng())) == pytest.approx(11.827399)


@both_efforts
@pytest.mark.parametrize(
    "data",
    [[[1, 2, _], [2, 4, _], [_, _, _]], [[1, _], [2, _], [_, 3], [_, 4]], [[0, _], [0, 0]], [[1, _, 3]]],
    ids=["empty lines", "disconnected", "zeros", "one row"],
)
def test_awkward_patterns_fit_exactly_with_modest_values(thorough, data):
    cost, cells = fitted(data, None, 1, thorough)
    assert cost < 1e-20 and np.abs(cells).max() < 20


def test_an_infimum_that_is_not_attained():
    assert fitted([[_, 1], [1, 0]], None, 1)[0] < 1e-7


def test_a_heywood_case_is_no_trouble_to_real_factors():
    cost, cells = fitted([[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]], "diagonal", 1)
    assert cost < 1e-24 and cells[0, 0] == pytest.approx(1.28)


def test_les_miserables():
    assert fitted(nx.to_numpy_array(nx.les_miserables_graph()), "diagonal", 2)[0] == pytest.approx(3350.4332)


@pytest.mark.parametrize(
    ("k", "best"),
    [
        (1, 5.156259),
        (2, 2.906908),
        (3, 1.653398),
        (4, 0.919786),
        pytest.param(5, 0.724950, marks=pytest.mark.slow),
    ],
)
def test_harman(reference, k, best):
    data = pd.read_csv(reference / "real/Harman74.cor.csv", index_col=0).iloc[:, :24]
    assert fitted(data, "diagonal", k, thorough=True)[0] == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize(("k", "best"), [(2, 0.24561084), (3, 0.02959618)])
def test_least_squares_loadings_from_r(reference, k, best):
    data = pd.read_csv(reference / "real/test02.csv").corr()
    assert fitted(data, "diagonal", k, thorough=True)[0] == pytest.approx(best, abs=1e-8)


def test_the_brain_file(reference):
    data = np.loadtxt(reference / "real/schaefer_200_mean_connectivity_matrix.csv", delimiter=",")
    assert fitted(data, "diagonal", 3)[0] <= 154.6194


@pytest.mark.parametrize(
    "mask", ["triangular", "banded:p=9", "sparse:t=3", "blocks:size=50", "scant", "strip"]
)
def test_a_cold_start_finds_what_the_planted_start_does(mask):
    n = 200
    data, planted = Real().plant((n, n), 3, rng(1))
    drawn = {"scant": rng(2).random((n, n)) < 0.08, "strip": abs(np.subtract.outer(*[np.arange(n)] * 2)) < 30}
    problem = as_problem(data, drawn.get(mask, mask))
    warm = problem.cost(Real().fit(problem, 3, rng(), planted))
    assert warm < problem.cost(planted)
    assert problem.cost(Real().fit(problem, 3, rng())) <= warm * 1.001


def test_never_worse_than_a_start_that_the_search_cannot_match():
    problem = as_problem([[_, 1], [1, 0]])
    start = Factored((np.array([[1], [1e-12]]), np.array([[1e12], [1]])))
    assert problem.cost(Real().fit(problem, 1, rng(), start)) <= problem.cost(start)


def test_a_start_with_fewer_terms_is_completed():
    data, planted = Real().plant((40, 30), 3, rng())
    problem = as_problem(data, "triangular")
    start = Factored(tuple(factor[:, :1] for factor in planted.factors))
    assert problem.cost(Real().fit(problem, 3, rng(), start)) < problem.cost(planted)


def test_sparse_and_dense_data_give_one_cost():
    data = Real().plant((120, 120), 2, rng())[0] * (rng(1).random((120, 120)) < 0.3)
    dense = as_problem(data, "banded:p=3")
    sparse = Problem(sp.csr_array(dense.values), dense.mask)
    costs = [problem.cost(Real().fit(problem, 2, rng())) for problem in (dense, sparse)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-7)


@pytest.mark.parametrize("mask", ["diagonal", "triangular"])
def test_a_sparse_cost_keeps_its_digits_beside_a_huge_hidden_cell(mask):
    dense = as_problem(rng().standard_normal((30, 30)), mask)
    left, right = rng(1).standard_normal((2, 30, 1)) * 1e-6
    left[0] = right[0 if mask == "diagonal" else -1] = 1e6
    answer = Factored((left, right))
    assert Problem(sp.csr_array(dense.values), dense.mask).errors(answer) == pytest.approx(
        dense.errors(answer), rel=1e-11
    )


def test_a_rank_too_large_for_normal_equations(monkeypatch):
    problem = as_problem(Real().plant((60, 60), 20, rng())[0], "diagonal")
    best = problem.cost(Real().fit(problem, 20, rng()))
    monkeypatch.setattr("lowrank.models.real.MAX_EQUATION_CELLS", 0)
    assert problem.cost(Real().fit(problem, 20, rng(), thorough=True)) == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize(("count", "k"), [(5, 3), (9000, 1), (9000, 4), (700, 12)])
def test_many_small_systems(count, k):
    roots, targets = rng().standard_normal((count, k, k)), rng(1).standard_normal((count, k))
    grams = roots @ roots.mT
    solutions = solve_each(grams, targets, 0.1)
    assert np.allclose(np.einsum("nij,nj->ni", grams, solutions) + 0.1 * solutions, targets)
