"""Coins of unequal probabilities: their products, their draws and their refusals."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from protocols import Coins, InputError
from protocols.coins import meant_fractions, whole_weights

BIASED = Coins.of("abc", probabilities=[0.1, 0, 0.9])


def test_floats_become_the_fractions_that_were_meant():
    assert BIASED.probabilities == (Fraction(1, 10), 0, Fraction(9, 10))
    assert Coins.of("abc", np.full(3, 1 / 3)).probabilities == (Fraction(1, 3),) * 3
    assert sum(Coins.of(range(50), np.random.default_rng(0).dirichlet(np.ones(50))).probabilities) == 1


def test_a_long_list_of_simple_fractions_is_still_read_as_those():
    meant = [Fraction(top, bottom) for bottom in range(1, 60) for top in range(bottom)]
    assert meant_fractions(np.array(meant, dtype=float)) == meant
    assert meant_fractions(np.float32([0.3, 0.7])) == [Fraction(3, 10), Fraction(7, 10)]


def test_random_floats_are_the_binary_fractions_that_they_are():
    floats = np.random.default_rng(0).random(16_384).tolist()
    *read, third = meant_fractions([*floats, Fraction(1, 3)])
    assert read == list(map(Fraction, floats)) and third == Fraction(1, 3)
    assert sum(whole_weights(read)) < 2**70


def test_a_product_multiplies_the_probabilities():
    pairs = Coins.product(BIASED, Coins.of("xy"), Coins.of("HT", [0.25, 0.75]))
    own = {"a": 0.1, "b": 0, "c": 0.9, "x": 0.5, "y": 0.5, "H": 0.25, "T": 0.75}
    for index in range(pairs.size):
        assert pairs.probability(index) == pytest.approx(math.prod(map(own.get, pairs[index])))


@pytest.mark.parametrize("count", [1, 3])
def test_the_first_draw_follows_the_probabilities_whether_or_not_all_coins_are_listed(count):
    seen = Counter(next(BIASED.draws(count, seed)) for seed in range(2000))
    assert seen[1] == 0 and seen[0] / 2000 == pytest.approx(0.1, abs=0.025)


def test_a_product_too_large_to_list_is_drawn_by_its_probabilities():
    huge = Coins.product(Coins(2**300, int), *[BIASED] * 100)
    seen = Counter(letter for index in huge.draws(40, seed=0) for letter in huge[index][1:])
    assert seen["b"] == 0 and seen["a"] / 4000 == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize(
    ("probabilities", "cause"),
    [
        ([0.5, 0.6], "add up to 1"),
        ([1.5, -0.5], "from 0 to 1"),
        ([np.nan, 1], "from 0 to 1"),
        (["1", 0], "from 0 to 1"),
        ([1], "2 numbers"),
        (0.5, "2 numbers"),
        ({0: 0.5, 1: 0.5}, "2 numbers"),
    ],
)
def test_what_are_no_probabilities_is_refused(probabilities, cause):
    with pytest.raises(InputError, match=cause):
        Coins.of("HT", probabilities)
