from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from lowrank.data.factored import Factored
from lowrank.solvers.svd import tail_bound, tail_lower_bound, truncated, truncated_svd
from lowrank.solvers.svd.kernels import orthonormal


def rng(seed=0):
    return np.random.default_rng(seed)


def tail(cells, k):
    return float(np.sum(np.linalg.svd(cells, compute_uv=False)[k:] ** 2))


def error(cells, answer):
    return float(np.sum((cells - answer.dense()) ** 2))


def with_spectrum(shape, singular):
    left, right = (np.linalg.qr(rng(side).standard_normal((side, len(singular))))[0] for side in shape)
    return (left * singular) @ right.T


SPECTRA = {
    "flat": np.ones(300),
    "slow": np.arange(1, 301) ** -0.3,
    "geometric": 0.7 ** np.arange(300),
    "steep": 0.1 ** np.arange(40.0),
    "gap": np.r_[np.ones(3), np.full(297, 0.01)],
    "faint noise": np.r_[np.ones(3), np.full(297, 1e-9)],
    "ties at the cut": np.r_[np.full(20, 2.0), np.ones(280)],
    "one giant": np.r_[1e5, np.linspace(2, 1, 299)],
}


@pytest.mark.parametrize("name", SPECTRA)
@pytest.mark.parametrize("shape", [(500, 400), (310, 700)])
@pytest.mark.parametrize("rank", [3, 10, 60])
def test_within_two_percent_of_the_exact_error(name, shape, rank):
    singular = SPECTRA[name]
    cells = with_spectrum(shape, singular)
    answer = truncated_svd(cells, rank, rng())
    assert answer.rank == rank
    assert error(cells, answer) <= 1.02 * np.sum(singular[rank:] ** 2) + 1e-26 * np.sum(singular**2)


@pytest.mark.parametrize("spread", ["in a corner", "rotated", "repeated"])
@pytest.mark.parametrize(("rank", "true_rank"), [(4, 7), (13, 24), (15, 34), (16, 42), (20, 25)])
@pytest.mark.parametrize("shape", [(384, 500), pytest.param((1100, 1100), marks=pytest.mark.slow)])
def test_a_true_rank_so_low_that_the_krylov_space_is_used_up(spread, rank, true_rank, shape):
    small = np.outer(*rng().standard_normal((2, true_rank))) + rng(1).normal(0, 0.1, (true_rank, true_rank))

    def embedding(side):
        if spread == "rotated":
            return np.linalg.qr(rng(side).standard_normal((side, true_rank)))[0]
        copies = 1 if spread == "in a corner" else side // true_rank
        return np.eye(side, true_rank * copies).reshape(side, copies, -1).sum(axis=1) / np.sqrt(copies)

    cells = embedding(shape[0]) @ small @ embedding(shape[1]).T
    assert error(cells, truncated_svd(cells, rank, rng())) <= 1.005 * tail(small, rank)


@pytest.mark.parametrize("scale", [1e-100, 1e100])
@pytest.mark.parametrize("shape", [(5, 7), (450, 400)])
def test_scale_changes_nothing(scale, shape):
    cells = rng().standard_normal(shape)
    plain, scaled = truncated_svd(cells, 2, rng()), truncated_svd(cells * scale, 2, rng())
    assert error(cells * scale, scaled) / scale**2 == pytest.approx(error(cells, plain), rel=1e-5)
    assert tail_lower_bound(cells * scale, 2) / scale**2 == pytest.approx(tail(cells, 2), rel=1e-7)


@pytest.mark.parametrize("form", [np.asarray, sp.csr_array])
def test_zeros_and_any_rank(form):
    assert not truncated_svd(form(np.zeros((600, 500))), 3, rng()).dense().any()
    assert truncated_svd(form(np.ones((4, 3))), 0, rng()).rank == 0
    row = np.array([[1.0, 0, 3]])
    assert truncated_svd(form(row), 9, rng()).dense() == pytest.approx(row)
    assert truncated_svd(form(np.ones((500, 400))), 5, rng()).dense() == pytest.approx(1)
    assert tail_lower_bound(form(row), 1) == tail_lower_bound(form(np.zeros((5, 5))), 1) == 0


@pytest.mark.parametrize("n", [4, 500])
def test_one_seed_gives_the_same_bytes_despite_ties(n):
    first, second = (truncated_svd(np.eye(n), 2, rng()) for _ in range(2))
    assert first.left.tobytes() == second.left.tobytes()
    assert error(np.eye(n), first) == pytest.approx(n - 2)


@pytest.mark.parametrize("shape", [(900, 500), (500, 900)])
@pytest.mark.parametrize("terms", [2, 4])
def test_never_worse_than_the_start(shape, terms):
    cells = rng().standard_normal(shape) * (rng(1).random(shape) < 0.02)
    left, singular, right = np.linalg.svd(cells, full_matrices=False)
    best = Factored((left[:, :terms] * singular[:terms], right[:terms].T))
    for values in (cells, sp.csr_array(cells)):
        assert error(cells, truncated_svd(values, 4, rng(), best)) <= error(cells, best) * (1 + 1e-12)


@pytest.mark.parametrize("name", ["slow", "steep", "faint noise", "ties at the cut", "one giant"])
@pytest.mark.parametrize("shape", [(90, 60), (60, 90)])
def test_the_direct_method_for_large_data_is_exact_at_every_rank(monkeypatch, name, shape):
    monkeypatch.setattr(truncated, "_SLOW", 0)
    singular = SPECTRA[name][:60]
    cells = with_spectrum(shape, singular)
    left, right = truncated.exact_factors(cells, 8)
    assert right.T @ right == pytest.approx(np.eye(8), abs=1e-9)
    for rank in range(1, 9):
        least, mass = np.sum(singular[rank:] ** 2), np.sum(singular**2)
        found = error(cells, Factored((left[:, :rank], right[:, :rank])))
        assert abs(found - least) <= 1e-13 * np.sqrt(least * mass)


def test_sparse_stays_sparse():
    n = 200_000
    values = sp.diags_array(np.r_[9.0, 7.0, np.ones(n - 2)], format="csr")
    answer = truncated_svd(values, 2, rng())
    assert np.linalg.norm(answer.left, axis=0) == pytest.approx([9, 7], rel=1e-4)
    assert 0.999 * (n - 2) < tail_lower_bound(values, 2) <= n - 2


def test_gesvd_takes_over_from_gesdd(monkeypatch):
    cells = rng().standard_normal((6, 5))
    right = tail(cells, 2)

    def fails(*_, **__):
        raise np.linalg.LinAlgError("SVD did not converge")

    monkeypatch.setattr(np.linalg, "svd", fails)
    assert error(cells, truncated_svd(cells, 2, rng())) == pytest.approx(right)


@pytest.mark.parametrize("name", SPECTRA)
@pytest.mark.parametrize("k", [1, 3, 10])
def test_the_bound_is_below_the_tail_and_tight(name, k):
    singular = SPECTRA[name]
    right, mass = np.sum(singular[k:] ** 2), np.sum(singular**2)
    found = tail_lower_bound(with_spectrum((320, 400), singular), k)
    assert found <= right
    assert found >= right * (1 - 1e-7) - 1e-12 * np.sqrt(right * mass)


def test_rounding_that_always_errs_one_way():
    """With one magnitude in every cell, the errors of a sum do not cancel. The first rows are the tail."""
    cells = np.full((1500, 1500), 0.1)
    cells[:30, :750] *= -1
    right = 30 * 1500 * Fraction(0.1) ** 2
    assert right * (1 - 1e-7) < Fraction(tail_lower_bound(cells, 1)) <= right


def test_a_direction_that_the_iteration_cannot_see_does_not_raise_the_bound():
    side = 200
    start = rng(0).standard_normal((side, 1))
    right = np.linalg.qr(np.hstack([start, rng(1).standard_normal((side, side - 1))]))[0]
    singular = np.r_[1.0, 1.1, np.full(side - 2, 0.01)]
    cells = singular[:, None] * right.T
    assert tail_lower_bound(cells, 1) == pytest.approx(tail(cells, 1), rel=1e-7)


@given(st.lists(st.integers(-(10**9), 10**9), min_size=2, max_size=6), st.integers(-3, 3))
def test_the_bound_in_exact_arithmetic(row, nudge):
    """The smaller eigenvalue t of a 2 x 2 Gram matrix is the first root of t^2 - trace t + determinant."""
    rows = [row, [3 * row[0] + nudge, *(3 * cell for cell in row[1:])]]
    (a, b), (_, c) = (np.array(rows, dtype=object) @ np.array(rows, dtype=object).T).tolist()
    t = Fraction(tail_lower_bound(np.array(rows, dtype=float), 1))
    assert 2 * t <= a + c and t * t - (a + c) * t + a * c - b * b >= 0


@pytest.mark.parametrize("signal", [0, 3])
def test_a_sparse_block_too_large_for_its_gram_matrix(monkeypatch, signal):
    monkeypatch.setattr(tail_bound, "MAX_SPARSE_GRAM_SIDE", 50)
    cells = rng().standard_normal((300, 400)) * (rng(1).random((300, 400)) < 0.01)
    cells[:30, :30] += signal
    assert (
        (0.999999 if signal else 0.8) * tail(cells, 1)
        < tail_lower_bound(sp.csr_array(cells), 1)
        <= tail(cells, 1)
    )


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("singular", [[1, 1, 1, 1], [1, 1e-3, 1e-6, 1e-9], [1, 0, 0, 0], [0, 0, 0, 0]])
def test_orthonormal_keeps_the_span(dtype, singular):
    columns = with_spectrum((9000, 4), singular).astype(dtype)
    basis = orthonormal(columns)
    close = 1000 * np.finfo(dtype).eps
    assert np.abs(basis.T @ basis - np.eye(4)).max() < close
    assert np.linalg.norm(columns - basis @ (basis.T @ columns)) < close
