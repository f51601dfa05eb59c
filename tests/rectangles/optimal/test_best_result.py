"""What the result of `best` says it is worth, where it is accepted, and what its check tells apart."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from lowrank import plant, verify, verify_averaged
from protocols import Function, InputError, negate, repeat, run
from rectangles import Distribution, best, compile_protocol, converse, error_profile, inspect


@pytest.fixture(scope="module")
def found():
    return best("diagonal", n=8, tiles=2)


def test_it_stands_wherever_a_protocol_does(found):
    data = plant((8, 8), k=1)
    assert verify(data, found, 1, protocol=found).one_rectangles == 2
    assert verify_averaged(data, found, found).verdict != "fails"
    for shown in (inspect(found), inspect("diagonal", 8, compare=found).compared[0]):
        assert shown.error.any.probability == error_profile(found).any.probability == found.error
    assert run(found, (3, 3)).output == converse(found, (3, 3)).output == 0
    assert run(negate(found), (3, 3)).output == 1
    assert (
        len(compile_protocol(found, (8, 8)).ones) == 2 and Distribution.of(found, (8, 8)).size == found.coins
    )
    assert repeat(found, 2, "any").false_zero == found.error**2
    assert best("diagonal", n=8, tiles=3, protocol=found).compared[0].error == found.error


def test_beyond_its_size_it_names_the_size(found):
    for beyond in (lambda: run(found, (8, 0)), lambda: compile_protocol(found, (9, 9))):
        with pytest.raises(InputError, match="found for a table of 8 x 8"):
            beyond()


def test_it_says_from_which_k_any_data_fits(found):
    assert (found.vacuous, found.any_data_from_k) == (None, 4)
    assert "2 tiles" in str(found) and "From k = 4 on" in str(found)
    # Three rows and three columns hold all the observed cells, so rank 6 fits any data.
    cells = np.zeros((9, 9), dtype=bool)
    cells[:3, 3:] = cells[3:, :3] = True
    assert best(cells, tiles=2).any_data_from_k == 3


def test_it_is_vacuous_where_verify_is():
    for name, eps in (("triangular", 0.25), ("diagonal", 0.4)):
        found = best(name, n=8, eps=eps)
        verdict = verify(plant((8, 8), k=1), found.mask, 1, protocol=found).verdict
        assert (found.to_json()["vacuous"] is not None) == (verdict == "vacuous") == (name == "triangular")


def test_the_check_says_when_arrays_were_too_large_to_keep():
    with pytest.raises(InputError, match=r"nothing was found wrong.*too many to save"):
        best("diagonal", n=300, tiles=4).check()


def test_the_check_holds_a_saved_mask_against_its_own(found):
    with pytest.raises(InputError, match="not the mask of this result"):
        found.check(found.arrays() | {"mask": np.ones((8, 8), dtype=bool)})


def test_the_check_tells_a_number_from_its_text():
    found = best(Function(lambda x, y: 1 if x == y else "1", range(2), range(2)), bits=2)
    saved = found.arrays()
    found.check(saved)
    assert found.error == 0 and len(set(saved["labels"])) == 2
    with pytest.raises(InputError, match="err with probability 1"):
        found.check(saved | {"labels": np.full_like(saved["labels"], saved["labels"][0])})


@pytest.mark.parametrize("labels", [None, list("abc")])
def test_the_inputs_are_matched_by_label(labels):
    mask, weights = (pd.DataFrame(cells, labels, labels) for cells in (np.tri(3), np.eye(3)))
    for inputs in (weights, weights.sort_index(ascending=False), weights.sort_index(axis=1, ascending=False)):
        assert best(mask, tiles=1, inputs=inputs).error == Fraction(2, 3)


def test_float_weights_keep_short_denominators_and_simple_ones_their_meaning():
    weights = np.random.default_rng(0).random((14, 14))
    found = best("banded:p=3", n=14, tiles=2, inputs=weights)
    wrong = compile_protocol(found, (14, 14)).output() != found.mask.dense()
    assert found.error.denominator < 2**128 and found.error == pytest.approx(
        weights[wrong].sum() / weights.sum()
    )
    assert "safe" not in str(found)
    assert best(np.eye(2), tiles=1, inputs=[[0.1, 0], [0, 1 / 3]]).error == Fraction(3, 13)
