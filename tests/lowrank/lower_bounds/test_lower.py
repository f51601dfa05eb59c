from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from lowrank import make_instance
from lowrank.data.inputs import as_problem
from lowrank.data.problem import Problem
from lowrank.lower_bounds import lower_bound
from lowrank.lower_bounds.halving import halving_packing
from lowrank.lower_bounds.packing import PackingBudget
from lowrank.lower_bounds.weights import WeightProgram
from lowrank.models import choose_model
from lowrank.models.real import Real
from protocols.masks.named import named_mask
from rectangles.rectangle import Rectangle

MASKS = [
    "diagonal",
    "blocks:size=7",
    "toeplitz:p=5",
    "banded:p=3",
    "banded2d:p=2",
    "triangular",
    "monotone",
    "sparse:t=2",
    "block-sparse:t=1,size=4",
    "ip",
]


def rng(seed=0):
    return np.random.default_rng(seed)


def rectangle(*sides):
    return Rectangle(tuple(np.array(side) for side in sides))


def checked(problem, k, **options):
    """The bound, after redoing its proof from the saved arrays with NumPy alone."""
    bound = lower_bound(problem, Real(), k, rng(), **options)
    arrays = bound.arrays()
    rows, columns, weights = (arrays[f"lower_{name}"] for name in ("side0", "side1", "weights"))
    assert (weights > 0).all() and ((rows.T * weights) @ columns <= problem.mask.dense() * (1 + 1e-15)).all()
    cells = problem.densified().values
    tails = [
        np.sum(np.linalg.svd(cells[a][:, b], compute_uv=False)[k:] ** 2)
        for a, b in zip(rows, columns, strict=True)
    ]
    assert bound.value <= weights @ tails <= bound.value * (1 + 1e-7) + 1e-12 * problem.mass()
    return bound.value


def cost(problem, k):
    return problem.cost(Real().fit(problem, k, rng()))


@pytest.mark.parametrize("mask", MASKS)
def test_every_family_has_a_bound_that_numpy_confirms(mask):
    problem = as_problem(Real().plant((64, 64), 1, rng())[0], mask)
    assert (0.05 if mask == "ip" else 0.6) < checked(problem, 1) / cost(problem, 1) <= 1


@given(
    st.integers(0, 10**6),
    st.integers(1, 9),
    st.integers(1, 9),
    st.integers(1, 3),
    st.sampled_from([1e-100, 1, 1e100]),
)
def test_no_fit_costs_less(seed, height, width, k, scale):
    draw = rng(seed)
    data = draw.standard_cauchy((height, width)) * scale
    problem = as_problem(data, draw.random(data.shape) < draw.uniform(0.5, 1.1))
    assert checked(problem, k, thorough=seed % 2 == 0) <= cost(problem, k)


def test_the_bound_is_the_optimum_where_nothing_is_hidden():
    problem = as_problem(rng().standard_normal((20, 9)))
    assert checked(problem, 2) == pytest.approx(cost(problem, 2))


def test_data_of_rank_k_has_no_bound_above_zero():
    problem = as_problem(np.outer(np.arange(1, 31), np.arange(2, 32)), "diagonal")
    assert checked(problem, 1, thorough=True) == 0


def test_keys_that_only_one_side_has():
    problem = as_problem(rng().standard_normal((20, 90)), "blocks:size=4")
    assert checked(problem, 1) > 0.75 * cost(problem, 1)


class Counting(Real):
    """An error bound that only a rectangle of 3 x 5 has, so that no packing but the known one counts."""

    def error_bound(self, values, k):
        return float(values.shape == (3, 5))


def test_known_rectangles_are_weighted_by_their_depth_and_must_avoid_hidden_cells():
    problem = as_problem(np.ones((16, 16)), "blocks:size=8")
    first, second = rectangle([0, 1, 2], range(8, 13)), rectangle([8, 9, 10], range(5))
    overlapping, leaking = rectangle([2, 3, 4], range(11, 16)), rectangle([5, 6, 7], range(7, 12))
    for known, value in [([first, second], 2), ([first, second, overlapping], 1.5), ([first, leaking], 1)]:
        assert lower_bound(problem, Counting(), 1, rng(), known=known).value == value


def test_known_rectangles_on_huge_sparse_data():
    n = 100_000
    values = sp.csr_array(([3.0, 2.0, 1.0], ([0, 1, 2], [n - 1, n - 2, n - 3])), shape=(n, n))
    problem = Problem(values, named_mask("diagonal", (n, n)))
    corner = rectangle(np.arange(n // 2), np.arange(n // 2, n))
    for known in ([corner], [corner, corner]):
        assert lower_bound(problem, Real(), 1, rng(), known=known).value == pytest.approx(5)
    assert 0 < len(lower_bound(problem, Real(), 1, rng()).rectangles) < 100


@pytest.mark.parametrize("mask", ["diagonal", "triangular"])
def test_sparse_data(mask):
    dense = as_problem(rng().standard_normal((60, 60)) * (rng(1).random((60, 60)) < 0.3), mask)
    assert checked(Problem(sp.csr_array(dense.values), dense.mask), 1) > 0.5 * cost(dense, 1)


@pytest.mark.parametrize("mask", ["diagonal", "sparse:t=2", "random"])
def test_boxes_of_a_tensor(mask):
    shape = (12, 12, 12)
    problem = as_problem(
        rng().standard_normal(shape), rng(1).random(shape) < 0.95 if mask == "random" else mask
    )
    model = choose_model("real", "fro", problem)
    bound = lower_bound(problem, model, 1, rng(), thorough=True)
    loads = np.einsum("ri,rj,rk,r->ijk", *bound.arrays().values())
    assert (loads <= problem.mask.dense()).all()
    assert 0.3 < bound.value / problem.cost(model.fit(problem, 1, rng())) <= 1


def test_weights_for_the_data_beat_the_hadamard_packing():
    problem = as_problem(nx.to_numpy_array(nx.les_miserables_graph()), "diagonal")
    assert 0.80 < checked(problem, 2) / 3350.4333 < 0.88 < checked(problem, 2, thorough=True) / 3350.4333 < 1


def test_published_data(reference):
    brain = np.loadtxt(reference / "real/schaefer_200_mean_connectivity_matrix.csv", delimiter=",")
    assert checked(as_problem(brain, "diagonal"), 3) > 0.95 * 154.6194
    harman = pd.read_csv(reference / "real/Harman74.cor.csv", index_col=0).iloc[:, :24]
    assert checked(as_problem(harman, "diagonal"), 4, thorough=True) > 0.75 * 0.919786


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mask", "least"),
    [
        ("diagonal", 0.99),
        ("blocks:size=32", 0.99),
        ("banded:p=16", 0.94),
        ("triangular", 0.95),
        ("sparse:t=3", 0.91),
    ],
)
def test_planted_data_at_full_size(mask, least):
    problem = as_problem(Real().plant((1024, 1024), 4, rng(1))[0], mask)
    assert least < lower_bound(problem, Real(), 4, rng(), thorough=True).value / cost(problem, 4) < 1


@pytest.mark.parametrize("hidden", [True, False])
def test_a_thrifty_halving_gives_up_few_cells_however_many_are_observed(hidden):
    band = named_mask("banded:p=3", (1024, 1024)).dense()
    problem = as_problem(np.ones(band.shape), band if hidden else ~band)
    thrifty = replace(PackingBudget.of(problem, 1, True), thorough=False)
    few, all_of_them = (
        halving_packing(problem.mask, False, budget, rng())
        for budget in (thrifty, replace(thrifty, thorough=True))
    )
    assert sum(one.cells for _, one in few) >= 0.99 * sum(one.cells for _, one in all_of_them) > 0
    assert (len(few) < len(all_of_them)) == hidden


def test_the_weights_are_those_of_a_simplex_solver():
    rows, columns = rng().random((2, 60, 8)) < 0.5
    rows[:, 0] |= ~rows.any(axis=1)
    columns[:, 0] |= ~columns.any(axis=1)
    tails = rows.sum(axis=1) * columns.sum(axis=1) * rng(1).uniform(0.5, 1, 60)
    program = WeightProgram(rows, columns, tails, np.ones(60))
    for sharpness in np.geomspace(10, 3000, 15):
        program.improve(60, sharpness)
    cells = (rows[:, :, None] & columns[:, None]).reshape(60, -1).T
    best = -linprog(-tails, A_ub=cells, b_ub=np.ones(64)).fun
    assert (cells @ program.feasible_weights() <= 1).all()
    assert 0.99 * best < program.feasible_weights() @ tails <= best


def test_a_random_mask():
    data = rng().standard_normal((40, 4)) @ rng(1).standard_normal((4, 40)) + rng(2).normal(0, 0.3, (40, 40))
    problem = as_problem(data, rng(3).random((40, 40)) > 0.2)
    assert 0.4 < checked(problem, 4, thorough=True) / cost(problem, 4) < 1


@pytest.mark.slow
@pytest.mark.parametrize("shuffled", [False, True])
def test_a_kernel_with_a_hidden_band(shuffled):
    data, observed = (
        make_instance("kernel", "full", 4, n=256).data,
        named_mask("banded:p=8", (256, 256)).dense(),
    )
    order = np.ix_(rng(1).permutation(256), rng(2).permutation(256)) if shuffled else ...
    problem = as_problem(data[order], observed[order])
    assert 0.5 < checked(problem, 4, thorough=True) / cost(problem, 4) < 1
