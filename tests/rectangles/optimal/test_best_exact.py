"""On small tables `best` is exact: it equals a linear program over all protocols."""

from fractions import Fraction

import numpy as np
import pytest

from protocols import Function, named_mask, run
from rectangles import best, bounds, error_profile
from tests.rectangles.measures.measuring_tools import seeds
from tests.rectangles.optimal import oracles

slow = pytest.mark.slow


def small_mask(seed):
    rng = np.random.default_rng(seed)
    return rng.random((4, 4) if seed % 3 else rng.integers(2, 5, size=2)) < rng.uniform(0.35, 0.75)


def test_two_bits_have_2872_outputs():
    assert len(oracles.outputs_within_bits((4, 4), 2)) == 2872


@pytest.mark.parametrize(
    ("name", "n", "bits", "one_sided", "error"),
    [
        ("eq", 4, 2, False, Fraction(3, 13)),
        ("gt", 4, 2, False, Fraction(1, 5)),
        ("disj", 4, 2, False, Fraction(5, 24)),
        ("neq", 8, 3, True, Fraction(1, 7)),
        pytest.param("eq", 8, 3, True, Fraction(5, 8), marks=slow),
        pytest.param("eq", 8, 3, False, Fraction(5, 43), marks=slow),
    ],
)
def test_known_least_errors(name, n, bits, one_sided, error):
    found = best(name, n=n, bits=bits, one_sided=one_sided)
    assert found.error_lower == found.error == error and found.bits <= bits
    assert error_profile(found.protocol, named_mask(name, (n, n))).any.probability == error
    found.check()


@pytest.mark.parametrize("seed", seeds(quick=2, slow=16))
def test_bits_against_all_protocols(seed):
    cells, one_sided = small_mask(seed), seed % 2 == 0
    for bits in range(3):
        truth = oracles.least_error(
            oracles.allowed(oracles.outputs_within_bits(cells.shape, bits), cells, one_sided)
        )
        found = best(cells, bits=bits, one_sided=one_sided)
        assert found.error == found.error_lower == pytest.approx(truth, abs=1e-9)
    for bits in (1, 2):
        wrong = oracles.allowed(oracles.one_way_outputs(cells.shape, 2 ** (bits - 1)), cells, one_sided)
        found = best(cells, bits=bits, one_sided=one_sided, one_way=True)
        assert found.error == found.error_lower == pytest.approx(oracles.least_error(wrong), abs=1e-9)
        assert (wrong * found.hard).sum(axis=(1, 2)).min() == pytest.approx(found.error, abs=1e-9)


@pytest.mark.parametrize("seed", seeds(quick=0, slow=10))
def test_tiles_against_all_protocols(seed):
    cells, one_sided = small_mask(seed + 100), seed % 2 == 0
    for tiles in range(4):
        wrong = oracles.allowed(oracles.outputs_within_tiles(cells.shape, tiles), cells, one_sided)
        found = best(cells, tiles=tiles, one_sided=one_sided)
        assert found.error_lower <= found.error == pytest.approx(oracles.least_error(wrong), abs=1e-9)
        assert (wrong * found.hard).sum(axis=(1, 2)).min() >= found.error_lower - 1e-12
    wrong = oracles.allowed(oracles.one_way_outputs(cells.shape, 2, silent_group=True), cells, one_sided)
    found = best(cells, tiles=2, one_sided=one_sided, one_way=True)
    assert found.error == pytest.approx(oracles.least_error(wrong), abs=1e-9)


@pytest.mark.parametrize("seed", seeds(quick=1, slow=6))
def test_a_relation_with_a_promise_against_all_protocols(seed):
    rng = np.random.default_rng(seed)
    right = (rng.random((3, 3, 3)) < 0.15) | (rng.integers(3, size=(3, 3, 1)) == np.arange(3))
    right[0, seed % 3] = True

    def outputs(x, y):
        return None if right[x, y].all() else {"abc"[label] for label in np.flatnonzero(right[x, y])}

    relation = Function(outputs, range(3), range(3), relation=True)
    for bits in (1, 2):
        said = oracles.outputs_within_bits((3, 3), bits, labels=3)
        found = best(relation, bits=bits)
        truth = oracles.least_error(~right[np.arange(3)[:, None], np.arange(3), said])
        assert found.error == found.error_lower == pytest.approx(truth, abs=1e-9)
        assert error_profile(found.protocol).any.probability == found.error
        assert not found.error or found.hard[0, seed % 3] == 0
        found.check()


@pytest.mark.parametrize("seed", seeds(quick=2, slow=8))
def test_the_best_protocol_for_given_inputs_against_all_protocols(seed):
    cells, one_sided = small_mask(seed + 200), seed % 2 == 1
    cells[-1] = cells[0]  # equal rows that the inputs weigh differently
    weights = np.random.default_rng(seed).random(cells.shape) ** 3
    found = best(cells, bits=2, one_sided=one_sided, inputs=weights)
    wrong = oracles.allowed(oracles.outputs_within_bits(cells.shape, 2), cells, one_sided)
    assert found.coins == 1 and found.error == found.error_lower
    assert found.error == pytest.approx((wrong * weights).sum(axis=(1, 2)).min() / weights.sum())
    said = np.array([run(found.protocol, cell).output for cell in np.ndindex(cells.shape)])
    assert weights.ravel() @ (said != cells.ravel()) / weights.sum() == pytest.approx(found.error)
    found.check()


def test_yaos_principle_holds_with_equality():
    mixed = best("eq", n=4, bits=2, one_sided=False)
    assert best("eq", n=4, bits=2, one_sided=False, inputs=mixed.hard).error == pytest.approx(mixed.error)
    assert best("eq", n=4, bits=2, one_sided=False, inputs=np.ones((4, 4))).error < mixed.error


@pytest.mark.parametrize("seed", seeds(quick=1, slow=8))
def test_the_randomized_measures_against_all_protocols(seed):
    cells, one_sided, eps = small_mask(seed + 300), seed % 2 == 1, (0.2, 0.25, 0.34, 0.5)[seed % 4]

    def fewest(outputs_of):
        errors = (
            oracles.least_error(oracles.allowed(outputs_of(bits), cells, one_sided)) for bits in range(3)
        )
        return next((bits for bits, error in enumerate(errors) if error <= eps + 1e-9), 3)

    def one_way(bits):
        return oracles.one_way_outputs(cells.shape, 2 ** (bits - 1)) if bits else any_way(0)

    def any_way(bits):
        return oracles.outputs_within_bits(cells.shape, bits)

    found = bounds(cells, only="randomized,randomized_one_way", eps=eps, one_sided=one_sided)
    for bracket, outputs_of in ((found.randomized, any_way), (found.randomized_one_way, one_way)):
        assert bracket.lower == bracket.upper == fewest(outputs_of)
        assert bracket.witness.bits <= bracket.upper
        assert error_profile(bracket.witness, cells).any.probability <= eps


def test_an_error_that_is_met_exactly_is_allowed():
    def bits(eps):
        return bounds("gt", n=4, only="randomized", eps=eps).randomized

    assert bits(Fraction(1, 5)).lower == bits(Fraction(1, 5)).upper == 2
    assert bits(Fraction(1, 5) - Fraction(1, 10**8)).lower == 3


@pytest.mark.slow
def test_no_measure_implies_more_bits_than_are_needed():
    for name in ("eq", "ip", "full"):
        found = bounds(name, n=4, eps=0.25)
        assert len(found.implied) == 8
        assert all(bits <= found.brackets[measure].lower for measure, bits in found.implied.values())
    assert bounds("eq", n=4, only="real_rank").to_json()["real_rank"]["implies"]["bits"] == 3
