from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from lowrank.data.factored import Factored
from lowrank.recursion import (
    bounded_factors,
    check_approximate,
    check_bounded_factors,
    check_span,
    check_sparse_difference,
    decompose,
    differing_cells,
    fit_in_span,
)
from protocols.support.errors import InputError

HEYWOOD = np.array([[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]])


def planted(n, k, psd, noise=0.1, seed=0):
    rng = np.random.default_rng(seed)
    left, right = rng.normal(size=(2, n, k))
    low_rank, error = left @ (left if psd else right).T, noise * rng.normal(size=(n, n))
    diagonal = 1 + 9 * rng.random(n)
    return low_rank + np.diag(diagonal) + (error + error.T if psd else error), low_rank, diagonal


def broken(certificate):
    return {link.name for link in certificate.broken}


@pytest.mark.parametrize("scale", [1, 1e-100, 1e100])
@pytest.mark.parametrize("psd", [False, True])
def test_the_theorem_is_proved_on_noisy_planted_data(psd, scale):
    data, low_rank, _ = planted(33, 2, psd)
    found = decompose(scale * data, 2, 0.3, psd=psd)
    residual = data - (found.low_rank.dense() + np.diag(found.diagonal)) / scale
    assert found.cost / scale**2 == pytest.approx((residual**2).sum())
    assert (
        found.opt_lower
        <= found.cost
        <= scale**2 * ((data - low_rank)[~np.eye(33, dtype=bool)] ** 2).sum() * 1.3
    )
    certificate = check_approximate(scale * data, 2, 0.3, found, psd=psd)
    assert (certificate.verdict, certificate.conclusion.name, found.proved) == ("holds", "proved", True)


@pytest.mark.parametrize("psd", [False, True])
def test_exact_data_gives_back_its_diagonal(psd):
    data, _, diagonal = planted(16, 2, psd, noise=0)
    found = decompose(data, 2, psd=psd)
    assert found.proved
    assert found.diagonal == pytest.approx(diagonal, abs=1e-4)


def test_a_wrong_quadrant_is_mended_by_opening_a_few_cells():
    # Row 0 is alone in its quadrant, which therefore cannot tell its diagonal cell.
    factor = np.array([3.0, *[0] * 7, *range(1, 9)])
    found = decompose(np.outer(factor, factor) + np.eye(16), 1)
    assert found.opened == 4
    assert found.diagonal == pytest.approx(np.ones(16), abs=1e-4)


@pytest.mark.parametrize(("k", "best"), [(2, 2.906908), (4, 0.919786), (5, 0.724950)])
def test_harman(reference, k, best):
    data = pd.read_csv(reference / "real" / "Harman74.cor.csv", index_col=0).iloc[:, :24]
    assert decompose(data, k, 0.01, psd=True).cost == pytest.approx(best, rel=1e-5)


def test_a_heywood_case_keeps_its_uniquenesses_at_zero_or_above():
    found = decompose(HEYWOOD, 1, psd=True)
    assert found.diagonal.min() == 0
    assert found.cost > 1e-3
    assert not found.proved
    assert check_approximate(HEYWOOD, 1, 0.1, found, psd=True).verdict == "vacuous"


@pytest.mark.parametrize("psd", [False, True])
def test_the_checker_rejects_wrong_answers(psd):
    data, low_rank, _ = planted(24, 2, psd)
    check = lambda answer: check_approximate(data, 2, 0.3, answer, psd=psd, witness=low_rank)  # noqa: E731
    assert check(low_rank).verdict == "holds"
    assert broken(check(0.7 * low_rank)) == {"against the witness"}
    assert "L has low rank" in broken(check(data))
    assert check_approximate(data, 2, 0.3, 0.7 * low_rank, psd=psd).verdict == "vacuous"


def test_a_huge_hidden_cell_does_not_disguise_a_high_rank():
    data, _, _ = planted(12, 1, psd=False)
    spiked = data + np.diag([1e14, *[0] * 11])
    assert broken(check_approximate(data, 1, 0.1, Factored((spiked, np.eye(12))))) == {"L has low rank"}


def test_the_checker_rejects_an_indefinite_factor_model():
    data = 9 * np.eye(8) - 1
    assert broken(check_approximate(data, 1, 0.1, -np.ones((8, 8)), psd=True)) == {"L is PSD"}


@pytest.mark.parametrize("data", [np.zeros((5, 5)), np.eye(5), [[3.0]], [[np.nan, 1], [2, np.nan]]])
def test_trivial_data_is_solved_and_vacuous(data):
    found = decompose(data, 1)
    assert found.cost == pytest.approx(0, abs=1e-12)
    assert check_approximate(data, 1, 0.1, found).verdict == "vacuous"


@pytest.mark.parametrize(
    ("data", "k", "psd", "words"),
    [
        (np.zeros((257, 257)), 1, False, "n = 256"),
        (np.eye(20), 9, False, "k = 8"),
        (np.ones((2, 3)), 1, False, "square"),
        ([[1, np.nan], [3, 4]], 1, False, r"\(0, 1\)"),
        ([[1, 2], [3, 4]], 1, True, "symmetric"),
    ],
)
def test_refusals(data, k, psd, words):
    with pytest.raises(InputError, match=words):
        decompose(data, k, psd=psd)


@pytest.mark.parametrize("psd", [False, True])
def test_lemma_44_sets_aside_the_cell_on_which_two_answers_differ(psd):
    data = np.eye(64)
    data[5, 5] = 100
    data += 0.001 * np.ones((64, 64))
    spike = np.zeros((64, 64))
    spike[5, 5] = 50
    flat = 0.001 * np.ones((64, 64))
    cells = differing_cells(spike, flat, 0.5)
    assert cells.tolist() == [5]
    assert check_sparse_difference(data, spike, flat, 0.5, cells, psd=psd).verdict == "holds"
    assert broken(check_sparse_difference(data, spike, flat, 0.5, [], psd=psd)) == {"close on it"}
    assert broken(check_sparse_difference(data, spike, flat, 0.5, range(40), psd=psd)) == {"few cells"}
    assert check_sparse_difference(data, spike, flat, 0.1, range(64), psd=psd).verdict == "vacuous"


def test_claim_46():
    data, low_rank, diagonal = planted(40, 2, psd=False)
    diagonal[:3] = 1000  # the open cells' values must play no part
    problem = (data, diagonal, [0, 1, 2], 2, 0.3)
    found = fit_in_span(*problem)
    certificate = check_span(*problem, found)
    assert (certificate.verdict, certificate.conclusion.name) == ("holds", "proved")
    assert broken(check_span(*problem, low_rank)) == {"L is in the span"}
    assert broken(check_span(*problem, found.dense() / 2, witness=low_rank)) == {"against the witness"}
    wide = (*problem[:4], 0.05)
    assert check_span(*wide, fit_in_span(*wide)).verdict == "vacuous"


@pytest.mark.parametrize("scale", [1, 1e-100, 1e100])
@pytest.mark.parametrize("shape", [(30, 7), (7, 30), (1, 3)])
def test_lemma_48(shape, scale):
    data = scale * np.random.default_rng(0).uniform(-1, 1, shape)
    found = bounded_factors(data, 2)
    assert check_bounded_factors(data, 2, found).verdict == "holds"
    left, right = found.factors
    assert broken(check_bounded_factors(data, 2, Factored((left * 9, right / 9)))) == {"small entries"}
    assert broken(check_bounded_factors(data, 2, Factored((left / 2, right)))) == {"optimal"}


def test_lemma_48_is_vacuous_on_zero():
    assert (
        check_bounded_factors(np.zeros((3, 3)), 1, bounded_factors(np.zeros((3, 3)), 1)).verdict == "vacuous"
    )


@pytest.mark.parametrize("offset", [1e5, 1e8])
@pytest.mark.parametrize("psd", [False, True])
def test_an_offset_neither_excuses_a_poor_answer_nor_traps_the_search(psd, offset):
    data, low_rank, diagonal = planted(32, 1, psd)
    planted_cost = ((data - low_rank - np.diag(diagonal)) ** 2).sum()
    data, witness, constant = data + offset, low_rank + offset, np.full((32, 32), offset)
    found = decompose(data, 2, 0.3, psd=psd)
    assert found.cost <= planted_cost
    assert check_approximate(data, 2, 0.3, found, psd=psd, witness=witness).verdict == "holds"
    poor = check_approximate(data, 2, 0.3, constant, psd=psd, witness=witness)
    assert broken(poor) == {"against the witness"}
    problem = (data, diagonal, [0, 1], 2, 0.3)
    assert check_span(*problem, fit_in_span(*problem), witness=witness).verdict == "holds"
    assert "against the witness" in broken(check_span(*problem, constant, witness=witness))
    assert broken(check_bounded_factors(data, 2, bounded_factors(data, 1))) == {"optimal"}


def test_an_answer_given_cell_by_cell_keeps_its_small_directions():
    exact = 1e11 + planted(12, 1, psd=False)[1]
    assert check_approximate(exact, 2, 0.1, exact).verdict == "holds"
    assert broken(check_approximate(exact, 1, 0.1, exact)) == {"L has low rank"}


def test_claim_46_does_not_depend_on_what_the_open_cells_hold():
    data, low_rank, diagonal = planted(12, 2, psd=False, noise=0)
    data[0, 0] = 1000
    problem = (data, diagonal, [0, 1], 2, 0.5)
    assert fit_in_span(*problem).dense() == pytest.approx(low_rank, abs=1e-8)


def test_lemma_44_with_answers_that_differ_only_by_rounding():
    data, low_rank, _ = planted(64, 1, psd=False)
    left, right = bounded_factors(low_rank, 1).factors
    same = Factored((3 * left, right / 3))
    assert check_sparse_difference(data, low_rank, same, 0.9, []).verdict == "vacuous"


def test_lemma_44_counts_a_term_that_an_offset_dwarfs():
    factor = np.c_[np.full(30, 1e6), np.random.default_rng(0).normal(size=30)]
    first, second = Factored((factor, factor)), Factored((factor * [1, 2], factor))
    certificate = check_sparse_difference(first.dense(), first, second, 0.9, [])
    assert certificate.steps[1].rhs == pytest.approx(2 * 2 * (4 + 0.81) / 0.81)


@pytest.mark.parametrize("eps", [np.float16(0.5), Fraction(1, 2)])
def test_any_kind_of_number_serves_as_k_and_eps(eps):
    (data, _, diagonal), k = [1e3 * part for part in planted(32, 1, psd=False)], np.int8(1)
    found = decompose(data, k, eps)
    assert found.proved is True
    assert check_approximate(data, k, eps, found).verdict == "holds"
    problem = (data, diagonal, [0], k, eps)
    assert check_span(*problem, fit_in_span(*problem)).verdict == "holds"
