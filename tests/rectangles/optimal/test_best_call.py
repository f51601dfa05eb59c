"""What `best` takes and gives: budgets, sizes, edges, and a protocol that the other calls accept."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest

from experiments.files import read_table
from lowrank import plant, verify, worst
from protocols import Function, InputError, named_mask, run
from rectangles import best, compile_protocol, error_profile, inspect
from rectangles.synthesis.adaptive import adaptive

MAXIMUM = Function(max, range(20), range(20))


def test_the_fewest_tiles_on_the_diagonal_and_the_triangle():
    for name, eps, tiles in [
        ("diagonal", 0.25, 4),
        ("diagonal", Fraction(2, 11), 4),
        ("triangular", 0.25, 9),
    ]:
        found = best(name, n=12, eps=eps)
        assert found.tiles_lower == found.tiles == tiles and found.error <= eps and found.exact


def test_an_empty_mask_a_full_one_and_a_budget_of_nothing():
    empty, full, some = np.zeros((3, 4)), np.ones((3, 4)), np.eye(3)
    for cells, options, tiles, error in [
        (empty, {}, 0, 0),
        (empty, {"tiles": 0, "one_sided": False}, 0, 0),
        (full, {}, 1, 0),
        (full, {"bits": 0}, 1, 0),
        (full, {"tiles": 0}, 0, 1),
        (some, {"tiles": 0, "one_sided": False}, 0, 1),
        (some, {"bits": 0}, 0, 1),
        (some, {"bits": 0, "one_sided": False}, 1, Fraction(1, 2)),
        (some, {"tiles": 1000}, 3, 0),
        (some, {"bits": 64}, 3, 0),
    ]:
        found = best(cells, **options)
        assert (found.tiles, found.error, found.error_lower) == (tiles, error, error), options
        found.check()
    assert best(empty).tiles_lower == 0 and best(full).tiles_lower == 1


@pytest.mark.slow
def test_a_budget_gets_the_same_result_alone_and_in_a_range():
    curve, alone = (best("sparse:t=2", n=7, tiles=tiles, seed=3) for tiles in ([3, 2], 3))
    assert curve[3].to_json() == alone.to_json() == curve.to_json()["points"][1]
    assert np.array_equal(curve.arrays()["tiles3_hard"], alone.hard)
    copy = pickle.loads(pickle.dumps(alone))
    assert error_profile(copy.protocol, copy.mask).any.probability == alone.error


def test_in_a_one_way_protocol_alice_speaks_first_and_bob_last():
    cells = np.random.default_rng(0).random((9, 3)) < 0.6
    found = best(cells, tiles=3, one_way=True)
    assert best(cells, tiles=3).error == 0 < found.error
    for coin in range(found.coins):
        for cell in np.ndindex(cells.shape):
            speakers = [step.speaker for step in run(found.protocol, cell, coin).steps]
            assert speakers == sorted(speakers)


def test_when_bob_speaks_first_he_names_his_column():
    mask = named_mask("triangular", (40, 3000))
    for protocol in (
        adaptive(named_mask("neq", (3000, 12)), 0.1),
        best(mask.dense().T[:, :9], tiles=2).protocol,
    ):
        root = protocol.tree(protocol.coins[0])
        assert root.says == ("my row's group", "my column's group")[root.speaker]
    assert adaptive(named_mask("neq", (3000, 12)), 0.1).tree(None).speaker == 1


@pytest.mark.slow
def test_the_named_protocol_is_the_one_that_best_finds():
    found, shown = best("banded:p=2", n=7, eps=0.4), inspect("banded:p=2", 7, eps=0.4, protocol="best")
    assert shown.protocol.name == "best" and not shown.false_claims
    assert shown.error.false_zero.probability == found.error and shown.error.false_one.probability == 0


@pytest.mark.slow
@pytest.mark.parametrize(("name", "rank"), [("diagonal", 4), ("banded:p=3", 8)])
def test_the_theorem_holds_with_it_on_the_worst_data(name, rank):
    case = worst(name, 1, rank, n=32, starts=0)
    assert verify(case.planted, case.mask, 1, eps=0.35, protocol="best").verdict == "holds"


@pytest.mark.slow
def test_groups_are_searched_for_given_inputs():
    mask = named_mask("banded:p=3", (24, 24))
    weights = np.random.default_rng(0).random(mask.shape) * mask.dense()
    found = best(mask, eps=0.2, inputs=weights)
    missed = weights[~compile_protocol(found.protocol, mask).output()].sum() / weights.sum()
    assert found.error == pytest.approx(missed) and missed <= 0.2
    assert 2 <= found.tiles_lower <= found.tiles <= adaptive(mask, 0.2, weights).one_leaves
    found.check()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "n", "one_sided", "fewest", "most"),
    [
        ("banded:p=4", 10_000, True, 22, 67),
        ("diagonal", 10_000, True, 10, 10),
        ("triangular", 3000, True, 2700, 2700),
        ("triangular", 10_000, False, 5, 700),
        ("sparse:t=3", 200_000, True, 9, 30),
        ("toeplitz:p=5", 2**21, True, 4, 5),
    ],
)
def test_a_large_mask_gets_the_closed_forms(name, n, one_sided, fewest, most):
    found = best(name, n=n, one_sided=one_sided)
    assert fewest <= found.tiles_lower <= found.tiles <= most and found.error <= Fraction(1, 10)
    assert json.loads(json.dumps(found.to_json()))["searched"] == name.startswith("toeplitz")
    with pytest.warns(UserWarning, match="to save"):
        assert "hard" not in found.arrays()
    if one_sided:
        ones = compile_protocol(found.protocol, found.mask, found.coins // 3).ones
        assert len(ones) <= found.tiles and not any(found.mask.hidden_in(tile.sides) for tile in ones[:70])


@pytest.mark.slow
def test_coins_whose_numbers_are_too_long_to_print_reach_a_verdict():
    checked = verify(plant((2000, 2000), 1), "banded:p=2", 1, protocol="best")
    assert json.loads(json.dumps(checked.to_json()))["verdict"] == "holds"


@pytest.mark.slow
def test_the_missing_cells_of_real_data(reference):
    found = best(~np.isnan(read_table(reference / "real" / "house-votes-84.data").table.values))
    assert 11 <= found.tiles_lower <= found.tiles <= 15
    found.check()


def test_a_large_function_is_answered_only_if_the_bits_make_no_error():
    found = best(MAXIMUM, bits=10)
    assert found.error == 0 == error_profile(found.protocol).any.probability


@pytest.mark.parametrize(
    ("mask", "options", "words"),
    [
        ("diagonal", {"tiles": 2, "bits": 2}, "not both tiles and bits"),
        ("diagonal", {"eps": 0.1, "tiles": 2}, "not both eps and tiles"),
        ("diagonal", {"eps": 0}, "eps must"),
        ("diagonal", {"tiles": -1}, "at least 0"),
        ("diagonal", {"tiles": 2.5}, "whole number"),
        ("diagonal", {"tiles": []}, "budgets"),
        ("diagonal", {"tiles": range(10**12)}, "1,024 budgets"),
        ("diagonal", {"bits": 10**9}, "limit"),
        ("ip", {"n": 10**5}, "limit"),
        (np.ones((2, 2, 2)), {}, "two players"),
        (MAXIMUM, {}, "budget of bits"),
        (MAXIMUM, {"bits": 3}, "beyond 8 x 8"),
        (MAXIMUM, {"bits": 3, "one_sided": True}, "one-sided"),
        (np.eye(2), {"inputs": np.ones(4)}, "shape"),
        (np.eye(2), {"inputs": np.zeros((2, 2))}, "no weight"),
        (np.eye(2), {"inputs": [[1, -1], [1, 1]]}, r"\(0, 1\)"),
        (np.eye(2), {"inputs": [[1j, 1], [1, 1]]}, "real numbers"),
    ],
)
def test_bad_input_is_refused(mask, options, words):
    with pytest.raises(InputError, match=words):
        best(mask, **options)
