import itertools
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from protocols import Coins, ProtocolError, equality, equality_mod, greater_than, hashes, negate, run
from protocols.library.greater import COMPARERS
from protocols.library.nondeterministic import guess_in_antichain
from rectangles import compile_protocol


@pytest.mark.parametrize(("universe", "buckets"), [(7, 2), (12, 5), (23, 10), (4, 3)])
def test_hashes_are_universal(universe, buckets):
    family = hashes(universe, buckets)
    table = np.array([family[coin](np.arange(universe)) for coin in range(family.size)])
    collisions = max(
        (table[:, x] == table[:, y]).sum() for x, y in itertools.combinations(range(universe), 2)
    )
    assert 0 < Fraction(int(collisions), family.size) <= Fraction(1, buckets)


@pytest.mark.parametrize("universe", [50, 2**22, 2**31, 2**40])
def test_a_hash_is_the_same_on_arrays_and_on_ints(universe):
    family, inputs = hashes(universe, 10), [0, 1, universe - 1, universe // 3, 2**50]
    h = family[family.size * 2 // 3]
    assert h(np.array(inputs)).tolist() == [h(x) for x in inputs]


def test_a_product_of_coins_holds_each_pair_once():
    coins = Coins.product(Coins.of("ab"), Coins.of(range(3)))
    assert sorted(coins[i] for i in range(coins.size)) == list(itertools.product("ab", range(3)))


def test_equality_mod_takes_the_fewer_rectangles():
    assert (equality_mod(7, 0.1).one_leaves, equality_mod(7, 0.1).false_one) == (7, 0)
    assert (equality_mod(70, 0.1).one_leaves, equality_mod(70, 0.1).false_one) == (10, Fraction(1, 10))


@pytest.mark.parametrize("name", ["gt", "gt-search", "gt-one-round"])
@pytest.mark.parametrize("place", [0, 2048, 4095, None])
def test_greater_than_on_4096_bits_errs_no_more_than_declared(name, place, trials=24):
    protocol = COMPARERS[name](2**4096, 0.05)
    x = random.Random(1).getrandbits(4096)
    pair = (x, x if place is None else x ^ 1 << place)
    errors = 0
    for trial, coin in enumerate(protocol.coins.draws(trials, seed=0)):
        a, b = pair if trial % 2 else pair[::-1]
        transcript = run(protocol, (a, b), coin)
        errors += transcript.output != (a > b)
        assert transcript.bits <= protocol.bits
    assert protocol.false_one <= Fraction(1, 20)
    assert errors <= 0.05 * trials + 3 * math.sqrt(0.05 * trials)


@pytest.mark.slow
@pytest.mark.parametrize("place", [0, 2048, 4095, None])
def test_the_papers_greater_than_on_many_coins(place):
    test_greater_than_on_4096_bits_errs_no_more_than_declared("gt", place, trials=300)


def test_the_noisy_search_grows_with_the_logarithm_of_bits_over_eps():
    for bits, eps in itertools.product([8, 128, 2048], [0.1, 1e-3, 1e-8]):
        assert greater_than(2**bits, eps).bits <= 16 * math.log2(bits / eps)
    assert equality(2**4096, 0.05).bits == 6


@pytest.mark.parametrize("n", [2, 3, 6, 7, 10, 11, 21, 36, 71])
def test_the_antichain_covers_inequality_with_the_fewest_rectangles(n):
    cover = compile_protocol(guess_in_antichain(n), (n, n))
    assert (cover.output() == ~np.eye(n, dtype=bool)).all()
    assert len(cover.ones) == next(r for r in itertools.count() if math.comb(r, r // 2) >= n)


def test_the_antichain_has_the_published_sizes(reference):
    known = json.loads((reference / "known/values.json").read_text())
    for n, size in known["complement_identity_boolean_rank"]["values"].items():
        assert len(compile_protocol(guess_in_antichain(int(n)), (int(n),) * 2).ones) == size


def test_a_guess_cannot_be_negated():
    with pytest.raises(ProtocolError, match="negated"):
        negate(guess_in_antichain(5))
