"""What `inspect` and `converse` say of a protocol for a function, and of what it declares."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest

from protocols import (
    ALICE,
    BOB,
    Coins,
    Function,
    InputError,
    Output,
    Protocol,
    Send,
    both,
    either,
    gallery,
    inequality,
    map_inputs,
    negate,
    private_coins,
    repeat,
    run,
)
from rectangles import bounds, converse, error_profile, inspect
from rectangles.inspecting.inspection_record import bits_in_words
from tests.rectangles.test_gallery import check_inspection


def test_an_alphabet_lets_a_message_be_any_value():
    words = ["ab", "ba", "cb"]
    root = Send(ALICE, lambda x, place: (place, x[place]), [*itertools.product((0, 1), "abc")], lambda said:
           Send(BOB, lambda y: y[said[0]] == said[1], 2, Output))  # fmt: skip
    spot = private_coins(
        root, (0, 1), None, function=Function(str.__eq__, words, words), false_one=0.5, bits=4
    )
    assert check_inspection(spot, spot.function).error.any == 0.5
    assert converse(repeat(spot, 1), ("ab", "ab"), seed=1).messages[0]["meaning"] in ([0, "a"], [1, "b"])
    assert '[label="(0, c)"]' in inspect(spot, seed=1).diagram().dot() + inspect(spot).diagram().dot()
    with pytest.raises(
        InputError, match=r"sends z on input zoo, outside the alphabet \(a, b\) \(test_declarations"
    ):
        run(Protocol(Send(ALICE, lambda x: x[0], "ab", Output)), ("zoo", ""))


def test_a_wrong_leaf_is_shown_with_its_inputs():
    longer = Function(lambda x, y: max(x, y, key=len), ["fig", "apple"], ["pear"])
    [claim] = inspect(
        longer, protocol=Protocol(lambda _: Send(BOB, lambda y: 1, 2, lambda _: Output("pear")))
    ).false_claims
    assert "(apple, pear)" in claim and "after messages 1 says pear, where apple is right" in claim


def test_error_is_checked_beside_the_two_sides():
    half = gallery.parity_equality(2, times=1)
    assert inspect(replace(half, error=0.5)).false_claims == ()
    assert len(inspect(replace(half, error=0.49)).false_claims) == 1


def test_a_refuted_error_is_told_apart_from_the_true_one():
    third = Protocol(lambda coin: Output(coin == 0), range(3), error=0.3333)
    [claim] = inspect(np.zeros((2, 2)), protocol=third).false_claims
    assert "probability 0.3333, " in claim and "probability 0.33333333:" in claim


@pytest.mark.parametrize("own", [[3, 0, 2, 1], [1, 2, 3, 4], list("cab")])
def test_a_protocol_that_was_made_for_a_table_still_knows_the_inputs_when_combined(own):
    greater = Function(lambda x, y: x > y, own, own)
    equal = Protocol(Send(ALICE, lambda x: x, own, lambda x: Send(BOB, lambda y: x == y, 2, Output)))
    optimal = bounds(greater, only="deterministic").deterministic.witness
    for made in (optimal, inspect(greater, protocol="exact").protocol):
        combined = (
            negate(made),
            either(made, equal),
            both(equal, made),
            map_inputs(made, None, lambda _: own[0]),
        )
        for x, y in itertools.product(own, own):
            assert [run(one, (x, y)).output for one in combined] == [x <= y, x >= y, 0, x > own[0]]
        assert not inspect(Function(lambda x, y: x >= y, own, own), protocol=combined[1]).false_claims


def test_numpy_numbers_among_the_inputs_neither_overflow_nor_become_text():
    small = set(np.array([200, 9, 100], dtype=np.uint8))
    found = inspect(Function(lambda x, y: (x + y[0], np.True_), small, [(np.uint8(100),)])).to_json()
    assert found["labels"][0] == ["9", "100", "200"]
    assert found["outputs"] == [[109, True], [200, True], [300, True]]


def test_a_message_that_no_alphabet_could_hold_gets_the_authors_line():
    listed = Send(ALICE, lambda x, coin: [x, coin], [(0, 0)], Output)
    with pytest.raises(InputError, match=r"sends \[0, 0\] on input 0, outside .* \(test_declarations"):
        run(private_coins(listed, [0], None), (0, 0))
    with pytest.raises(InputError, match="give their number"):
        Send(ALICE, int, range(2**64), Output)


def test_the_longest_run_of_a_sample_is_not_called_a_bound():
    rare = Protocol(lambda coin: Send(ALICE, lambda x: 0, 2 if coin else 2**9, Output), range(10**9))
    found = [inspect(np.zeros((2, 2)), protocol=replace(rare, bits=bits)) for bits in (None, 9)]
    assert list(map(bits_in_words, found)) == ["1 bit in the longest run seen", "at most 9 bits"]


def test_declared_bits_are_held_against_every_coin():
    rare = Protocol(
        lambda coin: Send(ALICE, lambda x: 0, 8 if coin == 7 else 2, Output), Coins.of(range(20)), bits=1
    )
    found = inspect(np.zeros((2, 2)), protocol=rare)
    assert found.coin != 7 and found.false_claims == ("it declares 1 bits, but sends 3",)
    assert found.expected_bits == 22 / 20


def test_a_sample_refutes_only_what_is_false():
    """Each of 4,096 cells errs on a few of very many coins, so screening always sees some error."""

    def tree(coin):
        row, column = divmod(coin % 40960, 64)
        return Send(
            ALICE,
            lambda x: x == row,
            2,
            lambda hit: Send(BOB, lambda y: (y != column) | (not hit), 2, Output),
        )

    true = Protocol(tree, Coins.of(range(409600)), false_zero=1 / 40960, vectorized=True)
    profile = error_profile(true, "full", n=64)
    assert profile.method == "sampled" and profile.any.cell and not profile.false_zero.refutes
    assert error_profile(replace(true, false_zero=0), "full", n=64).false_zero.refutes
    liar = replace(inequality(5000, 0.5), false_zero=0.3)
    assert error_profile(liar, "diagonal", n=40).false_zero.refutes


def test_sampled_expected_bits_are_measured_on_fresh_coins():
    def tree(coin):
        bits = np.random.default_rng(coin).integers(2, size=200)
        return Send(ALICE, bits.take, 2, lambda more: Send(BOB, lambda y: 0, 4 if more else 1, Output))

    protocol = Protocol(tree, Coins.of(range(10**9)), vectorized=True)
    assert inspect(np.zeros((200, 2)), protocol=protocol).expected_bits == pytest.approx(2, abs=0.12)


def test_a_dialogue_knows_what_is_right():
    outside = converse("equal-or-far", ["0000", "0001"])
    assert (outside.correct, outside.right, outside.expected) == (True, None, None)
    wrong = converse(Protocol(lambda _: Output("no")), [2, 3], function=lambda x, y: x + y)
    assert (wrong.correct, wrong.expected) == (False, 5)
    talk = converse("median", [{1, 4}, {3}])
    rows, columns = (
        [own[i] for i in side] for own, side in zip(talk.function.inputs, talk.rectangles[-1], strict=True)
    )
    same = [
        xy
        for xy in itertools.product(*talk.function.inputs)
        if run(talk.protocol, xy).path == talk.transcript.path
    ]
    assert same == list(itertools.product(rows, columns))


def test_results_on_functions_pickle_and_save():
    found = inspect(Function(lambda x, y: (x, y > 1), "ab", range(3)))
    assert pickle.loads(pickle.dumps(found)).to_json() == found.to_json()
    assert found.partition.output()[1, 2] == ("b", True)
    assert sorted(found.arrays()["labels"]) == ["(a, False)", "(a, True)", "(b, False)", "(b, True)"]
