"""Rounding never decides a verdict in silence, and sparse data gets the verdict of dense data."""

import random
from importlib import import_module
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import mmwrite
from scipy.sparse import csr_array

from lowrank import Factored, fit, plant, verify
from lowrank.data import inputs
from lowrank.data import problem as problems
from protocols import named_mask

NOISE = np.random.default_rng(0).standard_normal((40, 40))


@pytest.mark.parametrize(("offset", "options"), [(1e4, {"norm": "lp:3"}), (10, {"norm": "lp:8"}), (1e6, {})])
def test_a_large_mass_forgives_no_false_bound(offset, options):
    q = verify(offset + NOISE, "blocks:size=20", 1, **options).quantities
    assert q.heuristic_cost <= q.bound * (1 + 1e-6) and (q.opt_lower > 0 or not q.proved)


def test_a_large_mass_hides_no_failure():
    assert verify(1e6 + plant((40, 40), 1).data, "full", 2, rank=1).verdict == "fails"


@pytest.mark.parametrize("noise", [0, 1e-12, 1e-8, 1e-5, 1])
@pytest.mark.parametrize("spec", ["full", "blocks:size=20"])
def test_a_tight_chain_survives_rounding(noise, spec):
    assert verify(np.outer(NOISE[0], NOISE[1]) + noise * NOISE, spec, 1).verdict == "holds"


def three_entries(largest, side=1100):
    """The rank-1 SVD takes the largest entry and leaves 2^2 + 1^2. Under `toeplitz:p=2`, OPT is at most 1."""
    return csr_array(([largest, 2.0, 1.0], ([0, 1, 3], [1, 0, 2])), shape=(side, side))


@pytest.mark.parametrize("largest", [1e7, 1e9])
def test_a_sparse_file_fails_as_it_does_when_dense(protile, tmp_path, largest):
    mmwrite(tmp_path / "three.mtx", three_entries(largest))
    found = protile(
        "verify", tmp_path / "three.mtx", "--mask", "toeplitz:p=2", "-k", 1, "--rank", 1, "--json"
    ).json
    assert (found["verdict"], found["heuristic_cost"]) == ("fails", pytest.approx(5))
    assert found["opt_lower"] <= 1 <= found["bound"] < 1.0001  # the bound rests on a fit


def test_sparse_data_too_large_to_run_again_is_vacuous_and_says_why():
    result = verify(three_entries(1e7, side=5000), "toeplitz:p=2", 1, rank=1)
    assert (result.verdict, result.heuristic_cost) == ("vacuous", pytest.approx(5))
    assert "rounding" in result.certificate.vacuous_because


@pytest.mark.parametrize("side", [1100, 10**5])
def test_a_sparse_fit_keeps_a_cost_that_is_a_tiny_share_of_the_mass(side):
    found = fit(three_entries(1e9, side), "full", 1)
    assert found.opt_lower <= found.cost == pytest.approx(5)


def test_a_cost_beyond_the_budget_of_exact_cells_is_never_understated():
    problem = problems.Problem.unmasked(three_entries(1e9))
    answer = Factored((1e9 * np.eye(1100, 1), np.eye(1100, 1, -1)))
    with patch.object(problems, "_EXACT_CELLS", 0):
        assert 5 <= problem.cost(answer) <= 1e-13 * problem.mass()


def test_a_miss_beside_a_huge_cell_is_never_forgiven_in_silence(protile, tmp_path):
    def report(largest):
        np.savetxt(tmp_path / "data.csv", np.diag([largest, 1, 1]), delimiter=",")
        return protile(
            "verify", tmp_path / "data.csv", "--mask", "eq", "-k", 1, "--rank", 1, "--protocol", "exact"
        )

    assert report(1e13).status == 1
    assert report(1e15).says("ok, by rounding", "only because rounding")


def test_a_bound_that_is_met_outright_gets_no_warning_of_rounding():
    assert verify(plant((40, 40), 1), "diagonal", 1).warnings == ()


def uneven(seed, side):
    """Sparse data whose magnitudes are up to 10^10 apart, by cell or by row, and of low rank or not."""
    rng = np.random.default_rng(seed)
    shape = side + rng.integers(8, size=2)
    if rng.random() < 0.5:
        data = rng.standard_normal(shape) * (rng.random(shape) < rng.choice([1, 3, 9]) / side)
    else:
        factors = [rng.standard_normal(length) * (rng.random(length) < 0.4) for length in shape]
        data = np.outer(*factors) + rng.choice([0, 1e-8, 1]) * (rng.random(shape) < 1 / side)
    scaled = (shape[0], 1) if rng.random() < 0.5 else shape
    exponents = rng.uniform(0, 10, scaled) if rng.random() < 0.5 else 10 * (rng.random(scaled) < 0.1)
    return data * 10.0**exponents


def check_sparse_against_dense(data, spec, k, rank, may_run_again):
    options = {"rank": rank, "eps": 0.25}
    dense = verify(data, spec, k, **options)
    limit = 2**24 if may_run_again else 0
    with (
        patch.object(inputs, "_DENSIFY_CELLS", 0),
        patch.object(import_module("lowrank.proof.verify"), "_DENSE_CELLS", limit),
    ):
        sparse = verify(csr_array(data), spec, k, **options)
    assert sparse.verdict in (dense.verdict, "vacuous")
    assert rank or dense.verdict != "fails"
    assert max(sparse.opt_lower, dense.opt_lower) <= min(sparse.opt_upper, dense.opt_upper)


def settings(count):
    """Seeded settings. Hypothesis would vary them with the modules that happen to be loaded."""
    rng = random.Random(count)
    masks = ["toeplitz:p=2", "toeplitz:p=3", "neq", "full", "triangular"]
    choices = (range(10**6), masks, [1, 2], [None, None, 1, 2, 4], [False, True])
    return [tuple(map(rng.choice, choices)) for _ in range(count)]


OPT_LOWER_MEETS_THE_COST = (426249, "toeplitz:p=2", 2, None, False)
VACUOUS_BY_THE_DENSE_LOWER_BOUND_ALONE = (744024, "neq", 1, None, False)


@pytest.mark.parametrize("setting", [OPT_LOWER_MEETS_THE_COST, *settings(40)], ids=str)
def test_sparse_and_dense_verdicts_agree(setting):
    check_sparse_against_dense(uneven(setting[0], 16), *setting[1:])


@pytest.mark.slow
@pytest.mark.parametrize("setting", [VACUOUS_BY_THE_DENSE_LOWER_BOUND_ALONE, *settings(30)], ids=str)
def test_they_agree_where_the_solvers_are_iterative(setting):
    check_sparse_against_dense(uneven(setting[0], 420), *setting[1:])


@given(st.integers(0, 10**6), st.sampled_from(["full", "neq", "toeplitz:p=3"]))
def test_a_sparse_cost_has_the_digits_of_a_dense_one(seed, spec):
    data = uneven(seed, 16)
    mask = named_mask(spec, data.shape)
    data = data * mask.dense()
    left, singular, right = np.linalg.svd(data)
    answer = Factored((left[:, :3] * singular[:3], right[:3].T))
    cost = np.square((data - answer.dense())[mask.dense()]).sum()
    noise = 1e-14 * np.sqrt(cost * np.square(data).sum())
    assert problems.Problem(csr_array(data), mask).cost(answer) == pytest.approx(cost, rel=1e-6, abs=noise)
