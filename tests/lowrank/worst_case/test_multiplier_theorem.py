"""The theorem on multipliers against data, and the wrong versions of it that the check must not be."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from lowrank import worst
from lowrank.instances.ascent import objective
from lowrank.worst_case.multipliers.floor import Floor, _depth, find_floor
from lowrank.worst_case.multipliers.loss import loss
from lowrank.worst_case.multipliers.multiplier import Multiplier, errors, errors_with_exact_zeros
from protocols import named_mask
from tests.lowrank.worst_case.oracles import eps1_of, moments

FULL = np.ones((2, 2), dtype=bool)


def constant(value, side=2):
    return Multiplier(np.full((1, side, 1), value), np.ones((1, 1, side)), np.ones(1))


def comparison_excess(multiplier, observed, data, witness):
    """(E |Z - M o H| - cost(H)) / mass, which the theorem bounds."""
    squares = np.square(data * observed - multiplier.left @ multiplier.right * witness).sum(axis=(1, 2))
    cost = np.square((data - witness)[observed]).sum()
    return (multiplier.probabilities @ squares - cost) / np.square(data[observed]).sum()


def band_protocol(side=12, width=3):
    """Alice sends her run of rows, for each shift of the runs, and Bob says if his column is clear of it."""
    observed = named_mask("banded:p=2", (side, side)).dense()
    runs = [(np.arange(side) + shift) % side // width for shift in range(width)]
    left = np.array([np.eye(side // width)[run] for run in runs])
    right = np.array(
        [[observed[run == bucket].all(axis=0) for bucket in range(side // width)] for run in runs]
    )
    return Multiplier(left, 1.0 * right, np.full(width, 1 / width)), observed


@given(st.integers(0, 10**6))
def test_the_errors_bound_the_comparison_matrix_and_no_less_would(seed):
    rng = np.random.default_rng(seed)
    observed = rng.permutation(np.arange(12) < 8).reshape(3, 4)
    left, right = rng.uniform(-0.2, 0.7, (5, 3, 2)), rng.uniform(0, 0.7, (5, 2, 4))
    multiplier = Multiplier(left, right, rng.dirichlet(np.ones(5)))
    eps1, eps2 = errors(multiplier, observed)
    data, witness = rng.standard_normal((2, 3, 4)) * rng.lognormal(0, 2, (2, 3, 4))
    hidden = np.square(witness[~observed]).sum() / np.square(data[observed]).sum()
    assert comparison_excess(multiplier, observed, data, witness) <= eps1 + eps2 * hidden

    first, second = moments(left, right, multiplier.probabilities)
    cells = np.eye(12).reshape(12, 3, 4)[observed.ravel()]
    worst_witness = (1 - first) / (1 - second)
    reached = max(comparison_excess(multiplier, observed, cell, cell * worst_witness) for cell in cells)
    assert (reached, second[~observed].max()) == pytest.approx((eps1, eps2))


@pytest.mark.parametrize("d", [0.01, 0.1, 0.5])
def test_a_small_mean_squared_error_is_not_the_condition(d):
    data, witness = np.ones((2, 2)), np.full((2, 2), 1 / (2 - d))
    assert comparison_excess(constant(1 - d), FULL, data, witness) == pytest.approx(d / (2 - d))
    assert errors(constant(1 - d), FULL).eps1 == pytest.approx(d / (2 - d)) and d / (2 - d) > d**2
    assert comparison_excess(constant(1 + d), FULL, data, 1e3 * data) > 100
    assert errors(constant(1 + d), FULL).eps1 == np.inf


def test_a_protocol_is_a_multiplier_with_its_own_error():
    hashes = np.array([[0, 0, 1, 1], [0, 1, 0, 1], [0, 1, 1, 0]])
    left = np.eye(2)[hashes]
    multiplier = Multiplier(left, 1 - left.swapaxes(1, 2), np.full(3, 1 / 3))
    eps1, eps2 = errors_with_exact_zeros(multiplier, ~np.eye(4, dtype=bool))
    assert 1 / 3 <= eps1 <= 1 / 3 + 1e-12 and eps2 == 0


def test_hidden_entries_of_1e_9_are_not_zeros():
    exact, observed = band_protocol()
    exact = Multiplier(0.99 * exact.left, exact.right, exact.probabilities)
    rng = np.random.default_rng(0)
    left, right = (factor + 3e-10 * rng.standard_normal(factor.shape) for factor in (exact.left, exact.right))
    nearly = Multiplier(left, right, exact.probabilities)
    as_if_zero = eps1_of(*moments(left, right, nearly.probabilities), observed)
    assert np.abs((left @ right)[:, ~observed]).max() < 3e-9 and as_if_zero < 0.7
    assert errors_with_exact_zeros(exact, observed).eps1 == pytest.approx(as_if_zero)

    # A witness with huge hidden cells refutes that figure, and no multiplier nearby is known to have it.
    assert comparison_excess(nearly, observed, np.ones(observed.shape), np.where(observed, 1, 1e12)) > 100
    assert errors_with_exact_zeros(nearly, observed).eps1 >= 1


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([1e-9, 1e-4, 1e-2]))
def test_the_margin_covers_the_multiplier_that_the_projection_makes(seed, noise):
    def projected(left, right, observed):
        left = left.copy()
        for coin, row in np.ndindex(left.shape[:2]):
            columns = right[coin][:, ~observed[row]]
            left[coin, row] -= left[coin, row] @ columns @ np.linalg.pinv(columns)
        return left

    rng = np.random.default_rng(seed)
    observed, chances = ~(np.eye(6, dtype=bool) | np.eye(6, k=1, dtype=bool)), np.full(3, 1 / 3)
    right = rng.standard_normal((3, 4, 6))
    left = 0.4 * projected(observed @ np.linalg.pinv(right), right, observed)
    left += noise * rng.standard_normal(left.shape)
    turned = right.swapaxes(1, 2), left.swapaxes(1, 2), observed.T
    truths = [
        eps1_of(*moments(projected(*one), one[1], chances), one[2])
        for one in [(left, right, observed), turned]
    ]
    proved = errors_with_exact_zeros(Multiplier(left, right, chances), observed).eps1
    assert min(truths) <= proved and (noise > 1e-9 or proved == pytest.approx(truths[0], rel=1e-3))


def test_a_ceiling_without_its_third_term_is_refuted_by_data():
    assert errors(constant(0.999, 12), ~np.eye(12, dtype=bool)).eps1 < 0.001
    case = worst("diagonal", 1, 4, n=12, hidden_mass=0.2, starts=0)
    assert 0.04 < case.excess <= case.ceiling <= 0.2


@given(st.integers(0, 10**6))
def test_no_floor_passes_a_protocol_or_the_exact_value_on_the_diagonal(seed):
    rng = np.random.default_rng(seed)
    observed = ~np.eye(4, dtype=bool)
    matrix = 1 - 2 * np.eye(4) + 0.05 * rng.standard_normal((4, 4))
    scales = tuple(rng.lognormal(0, 0.05, (2, 4)))
    assert 0.1 < Floor(matrix, scales).proved(observed, 2) <= 1 / 3


def test_the_floor_meets_even_hashing_and_the_triangle():
    diagonal, triangle = ~np.eye(12, dtype=bool), np.tri(8, 12, dtype=bool).T[:8]
    assert 2 / 11 - 1e-4 < find_floor(diagonal, 4).proved(diagonal, 4) <= 2 / 11
    assert 0.74 < find_floor(triangle, 2).proved(triangle, 2) <= 0.75


def test_the_gradients_against_finite_differences():
    rng = np.random.default_rng(0)
    observed = rng.random((5, 6)) < 0.7

    def of_floor(point):
        return _depth(observed, 2, point, 0.05)

    def of_loss(point):
        found = loss(*point.reshape(2, 5, 6) / 4, observed, 3.0, 5.0, 0.2)
        return found.value, np.append(-2 * found.pulls, found.weights) / 4

    def of_capped_excess(point):
        values, left, right = point[:30].reshape(5, 6), point[30:40].reshape(5, 2), point[40:].reshape(6, 2)
        value, slopes = objective(values * observed, left, right, 1.0 * observed, 3, 0.01, cap=0.1)
        return value, np.concatenate([slope.ravel() for slope in slopes])

    for function, size in ((of_floor, 41), (of_loss, 60), (of_capped_excess, 52)):
        point = rng.standard_normal(size)
        slope = approx_fprime(point, lambda x, function=function: function(x)[0], 1e-7)
        assert function(point)[1] == pytest.approx(slope, abs=1e-4)
