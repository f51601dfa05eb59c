"""A protocol, a distribution and a partition are one thing after the door, and get one verdict."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lowrank import plant, verify
from protocols import ALICE, BOB, Coins, Function, InputError, Output, Protocol, Send, repeat, run
from rectangles import (
    Distribution,
    Partition,
    Rectangle,
    best,
    bounds,
    compile_protocol,
    error_profile,
    inspect,
)


def residues_differ(modulus):
    return Send(
        ALICE, lambda x: x % modulus, modulus, lambda own: Send(BOB, lambda y: y % modulus != own, 2, Output)
    )


def without_tree(protocol, shape):
    return replace(Distribution.of(protocol, shape), partition=lambda i: compile_protocol(protocol, shape, i))


FORMS = {"protocol": lambda protocol, _: protocol, "compiled": Distribution.of, "no tree": without_tree}
ENTRIES = {
    "inspect": lambda source: inspect("diagonal", 12, protocol=source),
    "verify": lambda source: verify(plant((12, 12), 1), "diagonal", protocol=source),
    "error_profile": lambda source: error_profile(source, "diagonal", n=12),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_false_declaration_fails_in_every_form(form):
    """Its one coin misses under a quarter of the mass, and is good. But it always errs in cell (0, 4)."""
    source = form(Protocol(residues_differ(4), false_zero=0.3), (60, 60))
    result = verify(plant((60, 60), 1), "diagonal", protocol=source)
    assert (result.verdict, [link.name for link in result.certificate.broken]) == (
        "fails",
        ["declared error"],
    )
    assert "(0, 4)" in inspect("diagonal", 60, protocol=source).false_claims[0]
    assert error_profile(source, "diagonal", n=60).false_zero.refutes


def test_a_lone_partition_declares_that_it_never_errs():
    right, wrong = (compile_protocol(Protocol(residues_differ(m)), (12, 12)) for m in (3, 2))
    for partition, verdict in ((right, "holds"), (wrong, "fails")):
        assert verify(plant((12, 12), 1), "toeplitz:p=3", protocol=partition).verdict == verdict
        found = inspect("toeplitz:p=3", 12, protocol=partition)
        assert bool(found.false_claims) == error_profile(partition, "toeplitz:p=3").any.refutes
        assert bool(found.false_claims) == (verdict == "fails")
        assert found.protocol is found.bits is found.rounds is found.to_json()["expected_bits"] is None
        assert found.figure().axes and "tikzpicture" in found.tikz()


def test_a_partition_may_have_any_labels():
    rows = Partition((2, 2), [Rectangle(([0], [0, 1]), "top"), Rectangle(([1], [0, 1]), "top")])
    which = Function(lambda x, y: "bottom" if x else "top", range(2), range(2))
    assert "partition 0 says top, where bottom is right" in inspect(which, protocol=rows).false_claims[0]
    with pytest.raises(InputError, match="0 or 1"):
        inspect("diagonal", 2, protocol=rows)


def test_rectangles_that_do_not_tile_are_not_measured():
    with pytest.raises(InputError, match="uncovered"):
        error_profile(Partition((2, 2), [Rectangle(([0], [1]))]), "diagonal")


@pytest.mark.parametrize("seed", range(4))
def test_a_partition_of_probability_zero_is_never_used(seed):
    def partition(number):
        assert number == 0
        return compile_protocol(Protocol(residues_differ(3)), (12, 12))

    source = Distribution("sure", 2, partition, probabilities=(1, 0))
    assert verify(plant((12, 12), 1), "toeplitz:p=3", protocol=source, seed=seed).verdict == "holds"
    assert inspect("toeplitz:p=3", 12, protocol=source, seed=seed).error.any == 0


@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("where", ["tree", "child", "message"])
def test_randomness_must_come_from_the_coins(entry, form, where):
    rng = random.Random(0)
    trees = {
        "tree": lambda _: residues_differ(rng.choice([12, 12, 2])),
        "child": lambda _: Send(ALICE, lambda x: 0, 1, lambda _: residues_differ(rng.choice([12, 2]))),
        "message": lambda _: Send(ALICE, lambda x: rng.random() < 0.5, 2, Output),
    }
    with pytest.raises(InputError, match="randomness must come from the coins"):
        entry(form(Protocol(trees[where]), (12, 12)))


def test_a_generator_seeded_by_the_coin_is_a_function_of_it():
    protocol = Protocol(lambda coin: residues_differ(random.Random(coin).randrange(2, 9)), range(5), error=1)
    assert not inspect("diagonal", 12, protocol=protocol).false_claims


@given(
    st.lists(st.integers(0, 10**30) | st.integers(0, 9), min_size=3, max_size=3).filter(any), st.booleans()
)
def test_unequal_coins_give_the_error_and_the_bits_of_one_run_a_cell(weights, repeated):
    chances = [Fraction(weight, sum(weights)) for weight in weights]
    protocol = Protocol(residues_differ, Coins.of([2, 3, 5], chances), false_zero=1)
    protocol = repeat(protocol, 2, "any") if repeated else protocol
    coins = itertools.product(chances, repeat=1 + repeated)
    errors, bits = np.zeros((2, 7, 7), dtype=object)
    for coin, chance in enumerate(map(np.prod, coins)):
        for x, y in np.ndindex(7, 7):
            talk = run(protocol, (x, y), coin)
            errors[x, y] += chance * (talk.output != (x != y))
            bits[x, y] += chance * talk.bits
    found = inspect("diagonal", 7, protocol=protocol)
    assert found.error.any.probability == errors.max()
    assert found.error.chances == pytest.approx(errors.astype(float))
    assert found.expected_bits == pytest.approx(float(bits.max()))


def test_a_sample_follows_the_probabilities():
    """Modulo 2 errs in cell (0, 2), and modulo 7 nowhere. Drawn evenly, they would err half the time."""
    coins = Coins.product(Coins.of([2, 7], [0.1, 0.9]), Coins(2**70, int))
    worst = error_profile(
        Protocol(lambda c: residues_differ(c[0]), coins, false_zero=0.1), "diagonal", n=7
    ).any
    assert worst.interval[0] < 0.1 < worst.interval[1] < 0.15 and not worst.refutes


@pytest.mark.parametrize("n", [5, 20])
def test_a_protocol_that_was_found_is_measured_at_the_size_that_it_was_found_for(n):
    found = best("diagonal", n=n, tiles=n)
    measured = bounds(
        "blocks:size=10" if n > 5 else "diagonal", shape=(n, n), only=["randomized", "deterministic"]
    )
    made = inspect("diagonal", n, protocol="adaptive").protocol
    for protocol in (found.protocol, measured.randomized.witness, measured.deterministic.witness, made):
        assert error_profile(protocol, "diagonal").wrong.shape == (n, n)


@pytest.mark.parametrize("declared", [np.float32(0.3), np.float16(0.5), np.int8(0)])
def test_a_declared_error_may_be_any_of_numpys_numbers(declared):
    silent = Protocol(lambda _: Output(0), false_zero=declared)
    assert error_profile(silent, "diagonal", n=3).false_zero.refutes
