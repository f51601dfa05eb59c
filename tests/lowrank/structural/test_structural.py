from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lowrank.data.factored import Factored
from lowrank.structural import (
    check_bicriteria,
    check_heavy_rows,
    check_reweighting,
    compare_routes,
    heavy_rows,
    reweight,
    structural_route,
)
from protocols.support.errors import InputError


def spiked(n, k, seed=0):
    """Gaussian factors in which the first k indices carry most of the mass, on the diagonal."""
    left, right = np.random.default_rng(seed).normal(size=(2, n, k))
    left[:k] = right[:k] = 40 * np.eye(k)
    return left @ right.T


def broken(certificate):
    return {link.name for link in certificate.broken}


@given(
    st.integers(0, 10**6),
    st.integers(1, 4),
    st.sampled_from([0.05, 0.1, 0.25, 1 / 3, 0.5, 0.9]),
    st.booleans(),
)
def test_reweighting_against_the_hat_matrix(seed, k, beta, sparse):
    rng = np.random.default_rng(seed)
    factor = rng.standard_cauchy((40, k)) * (rng.random((40, k)) < (0.2 if sparse else 1))
    weights = reweight(factor, beta)
    weighted = weights[:, None] * factor
    assert (weighted @ np.linalg.pinv(weighted)).diagonal().max() <= beta + 1e-6
    assert ((weights >= 0) & (weights <= 1)).all()
    assert (weights < 1).sum() <= k / beta


def test_rows_with_a_direction_to_themselves_get_weight_zero():
    factor = np.zeros((60, 2))
    factor[:9, 0] = factor[9:, 1] = 1
    assert reweight(factor, 0.1).tolist() == [0] * 9 + [1] * 51


def test_claim_40():
    matrix = spiked(50, 2)
    weights = reweight(matrix, 0.2)
    assert check_reweighting(matrix, 0.2, weights).verdict == "holds"
    assert broken(check_reweighting(matrix, 0.2, np.ones(50))) == {"small leverage"}
    assert broken(check_reweighting(matrix, 0.2, weights / 2)) == {"few rows reweighted"}
    assert "weights in [0, 1]" in broken(check_reweighting(matrix, 0.2, np.where(weights < 1, -weights, 1)))
    assert broken(check_reweighting(np.eye(50, 1), 0.2, [1e-12, *[1] * 49])) == {"small leverage"}
    assert check_reweighting(matrix, 0.01, reweight(matrix, 0.01)).verdict == "vacuous"


@pytest.mark.parametrize("scale", [1, 1e-100, 1e100])
@pytest.mark.parametrize("mask", ["diagonal", "blocks:size=2", "banded:p=2"])
def test_theorem_39(mask, scale):
    matrix = scale * spiked(64, 2)
    rows = heavy_rows(matrix, mask, 0.3)
    assert {0, 1} <= set(rows)
    assert check_heavy_rows(matrix, mask, 0.3, rows).verdict == "holds"
    assert broken(check_heavy_rows(matrix, mask, 0.3, [])) == {"little hidden mass"}
    assert broken(check_heavy_rows(matrix, mask, 0.3, range(30))) == {"few heavy rows"}
    assert check_heavy_rows(matrix, mask, 0.01, range(64)).verdict == "vacuous"


def test_theorem_39_computes_the_masses_of_the_definition():
    matrix, mask = spiked(30, 1)[:, :20], np.ones((30, 20), dtype=bool)
    mask[0] = mask[7, :5] = False  # a whole row may be hidden: t counts the zeros of a column
    certificate = check_heavy_rows(matrix, mask, 0.5, [0])
    assert certificate.steps[0].rhs == 4
    assert certificate.conclusion.lhs == pytest.approx((matrix[7, :5] ** 2).sum())
    assert certificate.conclusion.rhs == pytest.approx((matrix[mask] ** 2).sum())


def test_a_diagonal_matrix_of_low_rank_is_all_heavy_rows():
    matrix = np.diag([5.0, 1.0, *[0] * 18])
    assert heavy_rows(matrix, "diagonal", 0.5).tolist() == [0, 1]
    assert check_heavy_rows(matrix, "diagonal", 0.5, [0, 1]).verdict == "holds"
    assert check_heavy_rows(matrix, "diagonal", 0.5, [0]).verdict == "fails"


@pytest.mark.parametrize("scale", [1, 1e-100, 1e100])
@pytest.mark.parametrize("given_witness", [False, True])
def test_theorem_41(scale, given_witness):
    witness = scale * spiked(80, 2)
    data = witness + scale * 0.1 * np.random.default_rng(1).normal(size=(80, 80))
    route = structural_route(data, "diagonal", 2, 0.3, witness=witness if given_witness else None)
    expected = route.witness.dense()
    expected[route.heavy] = (data * (1 - np.eye(80)))[route.heavy]
    assert route.comparison.dense() / scale == pytest.approx(expected / scale)
    assert route.heuristic.rank == 40
    assert check_bicriteria(data, "diagonal", route).verdict == "holds"


def test_theorem_41_rejects_wrong_answers():
    data = spiked(80, 2)
    route = structural_route(data, "diagonal", 2, 0.3, witness=data)
    check = lambda **parts: broken(check_bicriteria(data, "diagonal", replace(route, **parts)))  # noqa: E731
    assert check(heuristic=Factored.zeros((80, 80))) == {"the solver is good"}
    assert check(heuristic=data * (1 - np.eye(80))) == {"the heuristic has low rank"}
    assert check(comparison=route.witness) == {"comparison"}
    assert check(comparison=route.witness, heavy=[]) == {"little leaks"}


def test_the_two_routes_side_by_side():
    data = spiked(80, 2) + 0.1 * np.random.default_rng(1).normal(size=(80, 80))
    routes = compare_routes(data, "diagonal", 2, 0.3)
    zeroed = data * (1 - np.eye(80))
    for route in (routes.rectangles, routes.structural):
        assert route.certificate.verdict == "holds"
        assert route.comparison_cost == pytest.approx(((zeroed - route.comparison.dense()) ** 2).sum())
        assert np.linalg.matrix_rank(route.comparison.dense()) <= route.rank <= route.paper_rank
        assert route.heuristic_cost <= route.comparison_cost
    assert [line.split()[0] for line in repr(routes).splitlines()] == ["rank", "rectangles", "heavy"]


@pytest.mark.parametrize("data", [spiked(20, 1), np.zeros((80, 80))])
def test_theorem_41_is_vacuous_on_small_or_zero_data(data):
    assert check_bicriteria(data, "diagonal", structural_route(data, "diagonal", 1, 0.1)).verdict == "vacuous"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: reweight(np.eye(3), 0), "beta"),
        (lambda: reweight([[1, np.nan]], 0.5), "missing"),
        (lambda: check_heavy_rows(np.eye(3), "diagonal", 0.5, [3]), "from 0 to 2"),
        (lambda: structural_route(np.ones((3, 3, 3)), "diagonal", 1), "tensor"),
        (lambda: structural_route(np.eye(3), "diagonal", 1, witness=np.eye(2)), "2 x 2"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_huge_cell_does_not_hide_another_heavy_row():
    matrix = Factored((np.eye(20, 2) * [1e15, 1], np.eye(20, 2)))
    assert heavy_rows(matrix, "diagonal", 0.9).tolist() == [0, 1]
    assert check_heavy_rows(matrix, "diagonal", 0.9, [0, 1]).verdict == "holds"


def test_theorem_41_rejects_a_wrong_comparison_on_nearly_fitted_data():
    data, mask = np.full((80, 80), 1e6), np.ones((80, 80))
    data[0] = mask[0, 0] = 0
    route = structural_route(data, mask, 1, 0.3, witness=data)
    assert check_bicriteria(data, mask, route).verdict == "holds"
    assert broken(check_bicriteria(data, mask, replace(route, comparison=data + 1))) == {"comparison"}


def test_theorem_41_is_vacuous_once_the_rank_reaches_the_rows_that_count():
    data, mask = np.ones((100, 100)), np.ones((100, 100))
    mask[:15] = 0
    certificate = check_bicriteria(data, mask, structural_route(data, mask, 1, 0.99))
    assert certificate.vacuous_because == "it allows rank 90, and rank 85 already fits any data"


def test_narrow_numpy_scalars_do_not_overflow():
    data, eps = 1e3 * spiked(80, 2), np.float16(0.25)
    assert check_heavy_rows(data, "diagonal", eps, heavy_rows(data, "diagonal", eps)).verdict == "holds"
    routes = compare_routes(data, "diagonal", np.int8(100), eps)
    assert (routes.structural.paper_rank, routes.structural.certificate.verdict) == (2400, "vacuous")
