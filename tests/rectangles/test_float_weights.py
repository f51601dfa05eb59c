"""Thousands of floats as probabilities or weights, and counts with thousands of digits."""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import protile
from protile import ALICE, BOB, Coins, Output, Protocol, Send


def hashing(count, probabilities):
    """Each coin deals the 12 indices into 3 buckets at random. Also give each coin's table of collisions."""
    buckets = np.random.default_rng(0).integers(3, size=(count, 12))

    def tree(own):
        return Send(ALICE, own.__getitem__, 3, lambda said: Send(BOB, lambda y: own[y] != said, 2, Output))

    protocol = Protocol(tree, Coins.of(buckets, probabilities), false_zero=0.45, vectorized=True)
    return protocol, (buckets[:, :, None] == buckets[:, None, :]) & ~np.eye(12, dtype=bool)


@pytest.mark.parametrize("count", [500, pytest.param(4000, marks=pytest.mark.slow)])
def test_coins_with_random_probabilities_work_everywhere(count):
    weights = np.random.default_rng(1).random(count)
    protocol, collisions = hashing(count, weights / weights.sum())
    found = protile.inspect("diagonal", 12, protocol=protocol)
    error = found.error.false_zero.probability
    assert found.error.method == "enumerated" and error.denominator < 2**128
    assert error == pytest.approx(np.average(collisions, axis=0, weights=weights).max(), rel=1e-12)
    checked = protile.verify(protile.plant((12, 12), 1), "diagonal", protocol=protocol)
    assert checked.verdict == "holds" and "</html>" in found.explore().html
    for result in (found, checked):
        assert json.dumps(result.to_json()) and str(result) and repr(result)


def test_weights_meet_the_mask_by_its_default_index():
    mask, weights = pd.DataFrame(np.tri(3)), pd.DataFrame(np.eye(3))
    for given in (weights, weights.sort_index(ascending=False)):
        assert protile.best(mask, tiles=1, inputs=given).error == Fraction(2, 3)


@pytest.mark.slow
def test_random_weights_on_a_large_mask_give_a_short_fraction():
    weights = np.random.default_rng(0).random((128, 128))
    found = protile.best("banded:p=3", n=128, tiles=4, inputs=weights)
    wrong = protile.compile_protocol(found.protocol, found.mask).output() != found.mask.dense()
    assert found.error.denominator < 2**128
    assert found.error == pytest.approx(weights[wrong].sum() / weights.sum(), rel=1e-12)


def test_a_repr_is_one_short_line():
    found = protile.best("diagonal", n=2000, tiles=4)
    repeated = protile.repeat(protile.equality(2**64, 1e-3), 1001)
    distribution = protile.Distribution.of(found.protocol, found.mask)
    for thing in (found, found.protocol, found.protocol.coins, distribution, repeated, repeated.coins):
        assert len(repr(thing)) < 160 and "\n" not in repr(thing)
    assert repr(protile.inequality(5, 0.5)) == "<protocol neq: 20 coins, false 0 <= 0.5, false 1 <= 0>"
