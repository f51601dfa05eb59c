"""One contract for every model, then each against brute force, a closed form or a peer."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lowrank import plant, verify
from lowrank.data.factored import Factored
from lowrank.data.inputs import as_problem
from lowrank.data.problem import Problem
from lowrank.models import choose_model
from lowrank.models.tensor import ProjectedTensor
from lowrank.solvers.alternating.equations import NormalEquations
from lowrank.solvers.exhaustive import exact_boolean
from lowrank.solvers.projection import project_modes, projected_rank
from lowrank.solvers.unfolding import khatri_rao, unfold, without
from protocols.support.errors import InputError


def capped(x):
    return np.minimum(x, 1)


NORMS = ["l0", "l1", "lp:0.5", "lp:3", capped]
KINDS = [("real", norm) for norm in ["fro", *NORMS]]
KINDS += [(name, "fro") for name in ("nonnegative", "binary", "boolean")]
seeds = st.integers(0, 2**32)


def rng(seed=0):
    return np.random.default_rng(seed)


def of_its_kind(name, answer):
    cells = np.concatenate(answer.factors)
    allowed = {"real": np.isfinite(cells), "nonnegative": cells >= 0}.get(name, np.isin(cells, (0, 1)))
    return allowed.all() and (answer.boolean == (name == "boolean") or not answer.rank)


@pytest.mark.parametrize("shape", [(24, 30), (8, 9, 10)])
@pytest.mark.parametrize(("name", "norm"), KINDS)
def test_contract(name, norm, shape):
    planted = plant(shape, 2, model=name, norm=norm)
    problem = as_problem(planted.data, rng().random(shape) < 0.85)
    model = choose_model(name, norm, problem)
    truth = problem.cost(planted.factors, model.norm)
    assert of_its_kind(name, planted.factors)
    assert (
        0 < Problem.unmasked(planted.data).cost(planted.factors, model.norm) < 0.05 * problem.mass(model.norm)
    )

    warm, cold = model.fit(problem, 2, rng(), planted.factors), model.fit(problem, 2, rng())
    assert problem.cost(warm, model.norm) <= truth
    assert problem.cost(cold, model.norm) <= truth + 0.01 * problem.mass(model.norm)
    assert all(answer.rank <= 2 and of_its_kind(name, answer) for answer in (warm, cold))

    whole = Problem.unmasked(planted.data)
    assert model.error_bound(whole.values, 1) <= whole.cost(
        model.approximate(whole.values, 1, rng()), model.norm
    )


@pytest.mark.parametrize(
    "options",
    [{"norm": norm} for norm in NORMS] + [{"model": name} for name in ("nonnegative", "binary", "boolean")],
)
def test_the_theorem_holds_on_planted_matrices(options):
    assert verify(plant((48, 48), 1, **options), "diagonal", 1, eps=0.3, **options).verdict == "holds"


@pytest.mark.parametrize(("shape", "project"), [((48,) * 3, False), ((48,) * 3, True), ((12,) * 4, False)])
def test_the_theorem_holds_on_planted_tensors(shape, project):
    assert verify(plant(shape, 1), "diagonal", 1, eps=0.3, project=project).verdict == "holds"


@pytest.mark.parametrize("mask", ["banded:p=13", "sparse:t=2", "triangular"])
def test_the_l0_heuristic_keeps_delta_small(mask):
    result = verify(plant((100, 100), 2, norm="l0"), mask, 2, eps=0.2, norm="l0")
    assert result.verdict == "holds"


@pytest.mark.parametrize(
    ("name", "norm", "cause"),
    [
        ("complex", "fro", "unknown model"),
        ("psd", "fro", "`fit` only"),
        ("binary", "l1", "needs the real model"),
        ("nonnegative", "l0", "needs the real model"),
        ("boolean", capped, "counts mismatches"),
        ("boolean", "fro", r"\(1, 0\).* holds 2"),
    ],
)
def test_meaningless_choices_are_refused(name, norm, cause):
    with pytest.raises(InputError, match=cause):
        choose_model(name, norm, as_problem([[1, 0], [2, 1]]))


@given(seeds, st.sampled_from([(4, 5), (3, 4, 5), (3, 2, 4, 3)]), st.sampled_from([0.5, 0.97, 1]))
def test_normal_equations_match_their_definition(seed, shape, density):
    random = rng(seed)
    counted = random.random(shape) < density
    problem = as_problem(random.standard_normal(shape), counted)
    factors = [random.standard_normal((side, 3)) for side in shape]
    for axis in range(len(shape)):
        design = khatri_rao(without(factors, axis))
        grams, targets = NormalEquations(problem)(without(factors, axis), axis)
        assert np.allclose(grams, np.einsum("ij,jk,jl->ikl", unfold(counted, axis), design, design))
        assert np.allclose(targets, unfold(problem.values, axis) @ design)


@pytest.mark.parametrize("norm", ["l0", "l1", "lp:0.5", capped])
def test_robust_norms_ignore_outliers(norm):
    clean = rng().standard_normal((40, 2)) @ rng(1).standard_normal((2, 40))
    problem = as_problem(clean + 5 * (rng(2).random(clean.shape) < 0.03))
    assert np.allclose(choose_model("real", norm, problem).fit(problem, 2, rng()).dense(), clean, atol=1e-5)


@pytest.mark.parametrize("norm", ["lp:4", lambda x: x**4])
def test_a_steep_norm_reaches_what_a_general_optimizer_does(norm):
    from scipy.optimize import minimize

    problem = as_problem(rng().exponential(size=(5, 6)))
    model = choose_model("real", norm, problem)
    peer = minimize(lambda x: ((problem.values - np.outer(x[:5], x[5:])) ** 4).sum(), np.ones(11)).fun
    assert problem.cost(model.fit(problem, 1, rng()), model.norm) == pytest.approx(peer, rel=1e-5)


def test_cp_matches_tensorly_and_its_bound_stays_below():
    tensorly = pytest.importorskip("tensorly")
    problem = as_problem(plant((7, 8, 9), 4).data)
    model = choose_model("real", "fro", problem)
    peer = tensorly.decomposition.parafac(problem.values, 3, n_iter_max=500, tol=1e-12, random_state=0)
    cost = problem.cost(model.fit(problem, 3, rng(), thorough=True))
    assert 0.5 * cost < model.error_bound(problem.values, 3) <= cost
    assert cost <= np.square(tensorly.cp_to_tensor(peer) - problem.values).sum() * (1 + 1e-7)


@pytest.mark.parametrize("scale", [1, 1e100])
@pytest.mark.parametrize("shape", [(5, 5), (5, 5, 5)])
@pytest.mark.parametrize(("name", "norm"), [("real", "fro"), ("real", "l1"), ("nonnegative", "fro")])
def test_hidden_cells_stay_moderate_where_only_the_diagonal_counts(name, norm, shape, scale):
    problem = as_problem(np.full(shape, scale), "eq")
    answer = choose_model(name, norm, problem).fit(problem, 1, rng())
    assert problem.cost(answer) < 1e-15 * problem.mass()
    assert np.abs(answer.dense()).max() < 1e8 * scale


def test_the_tensor_bound_is_tight_on_orthogonal_terms():
    problem = as_problem(Factored((np.diag([3.0, 2, 1]), np.eye(3), np.eye(3))).dense())
    assert choose_model("real", "fro", problem).error_bound(problem.values, 1) == pytest.approx(5)


def test_a_tensor_of_border_rank_two_is_warned_of():
    cells = np.zeros((2, 3, 3))
    cells[0, 0, 1] = cells[0, 1, 0] = cells[1, 0, 0] = 1
    problem = as_problem(cells)
    model = choose_model("real", "fro", problem)
    assert "cancel" in model.warnings(problem, model.fit(problem, 2, rng()))[0]
    assert not model.warnings(problem, model.fit(problem, 1, rng()))


@given(
    seeds, st.sampled_from([(9, 10, 11), (12, 5, 7), (6, 6, 6, 6)]), st.integers(1, 2), st.floats(0.3, 0.9)
)
def test_projection_comes_within_eps_of_any_rank_k(seed, shape, k, eps):
    planted = plant(shape, k, seed=seed)
    problem = as_problem(planted.data + rng(seed).random() * rng(seed).standard_normal(shape))
    answer = project_modes(problem.values, k, eps)
    assert answer.rank <= projected_rank(shape, k, eps) == ProjectedTensor(eps=eps).terms(shape, k)
    assert problem.cost(answer) <= problem.cost(planted.factors) + eps * problem.mass()


def test_projection_needs_its_extra_terms():
    """The leading vectors of the first mode see only five identity slices, on which rank 1 gains little."""
    cells = np.zeros((2, 7, 8))
    cells[0, range(1, 6), range(1, 6)] = 1
    cells[1, 0, 0] = 2
    problem = as_problem(cells)
    assert problem.cost(project_modes(cells, 1, 0.5)) == pytest.approx(5)
    assert problem.cost(project_modes(cells, 1, 1.0)) == pytest.approx(8)


def test_nonnegative_matches_scikit_learn():
    decomposition = pytest.importorskip("sklearn.decomposition")
    problem = as_problem(rng().exponential(size=(20, 15)) ** 2)
    peer = decomposition.NMF(3, max_iter=5000, tol=1e-9, random_state=0).fit(problem.values)
    answer = choose_model("nonnegative", "fro", problem).fit(problem, 3, rng(), thorough=True)
    assert problem.cost(answer) <= peer.reconstruction_err_**2 * (1 + 1e-7)


def brute_force(problem, k, boolean):
    """Every choice of k boxes."""
    vectors = [itertools.product((0, 1), repeat=side) for side in problem.shape]
    boxes = [np.prod(np.meshgrid(*box, indexing="ij"), axis=0).ravel() for box in itertools.product(*vectors)]
    boxes = totals = np.unique(boxes, axis=0)
    for _ in range(k - 1):
        totals = (totals[:, None] + boxes).reshape(-1, boxes.shape[1])
    errors = np.square((np.minimum(totals, 1) if boolean else totals) - problem.values.ravel())
    return (errors @ problem.mask.dense().ravel()).min()


@given(seeds, st.sampled_from([(4, 4), (3, 5), (5, 3), (2, 3, 2)]), st.integers(1, 2))
def test_the_exact_boolean_optimum_is_the_brute_force_one(seed, shape, k):
    random = rng(seed)
    problem = as_problem(random.random(shape) < 0.6, random.random(shape) < 0.8)
    assert problem.cost(exact_boolean(problem, k)) == brute_force(problem, k, boolean=True)
    whole = Problem.unmasked(problem.values)
    assert choose_model("boolean", "l0", whole).error_bound(whole.values, k) == brute_force(
        whole, k, boolean=True
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_boolean_heuristic_does_not_merge_overlapping_terms(seed):
    problem = as_problem(plant((64, 64), 2, model="boolean", seed=seed).factors.dense(), "blocks:size=32")
    answer = choose_model("boolean", "fro", problem).approximate(problem.values, 4, rng(seed))
    assert np.array_equal(answer.dense(), problem.values)


def test_singular_values_bound_no_boolean_optimum():
    cells = np.kron([[1, 1, 0], [1, 1, 1], [0, 1, 1]], np.ones((10, 10)))
    problem = as_problem(cells)
    boolean = choose_model("boolean", "fro", problem)
    assert exact_boolean(problem, 2) is None
    assert boolean.error_bound(cells, 2) == 0 == problem.cost(boolean.fit(problem, 2, rng()))
    assert choose_model("binary", "fro", problem).error_bound(cells, 2) > 17


@pytest.mark.parametrize("seed", range(3))
def test_the_binary_search_finds_the_brute_force_optimum(seed):
    problem = as_problem(rng(seed).uniform(-0.5, 2.5, (4, 5)), rng(seed + 9).random((4, 5)) < 0.8)
    answer = choose_model("binary", "fro", problem).fit(problem, 2, rng())
    assert problem.cost(answer) == pytest.approx(brute_force(problem, 2, boolean=False))
