"""Repetition and private coins, against one conversation for each cell and coin."""

import math
from fractions import Fraction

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
    gallery,
    inequality,
    named_mask,
    negate,
    private_coins,
    repeat,
    run,
)
from protocols.library.nondeterministic import guess_difference
from rectangles import compile_protocol, converse, inspect
from rectangles.synthesis.adaptive import adaptive
from tests.rectangles.test_gallery import check_inspection


def noisy(outputs, lies):
    """Alice knows the answer, x, and under some of five coins says another."""
    return Protocol(
        lambda coin: Send(
            ALICE, lambda x: (x + (coin < lies[x]) * (1 + coin % 2 * (outputs > 2))) % outputs, 3, Output
        ),
        Coins.of(range(5)),
        function=Function(lambda x, y: x, range(outputs), [0]),
        bits=2,
        **(
            {"false_one": lies[0] / 5, "false_zero": lies[1] / 5, "one_leaves": 1}
            if outputs == 2
            else {"error": 0.4}
        ),
    )


@pytest.mark.parametrize("rule", ["all", "any", "majority"])
def test_repetition_works_out_both_errors_exactly(rule):
    three = repeat(noisy(2, lies=(1, 2)), 3, rule)
    found = check_inspection(three, three.function)
    assert found.error.false_zero.probability == three.false_zero > 0
    assert found.error.false_one.probability == three.false_one > 0


@pytest.mark.slow
def test_a_majority_of_many_outputs_errs_by_the_binomial_tail():
    five = repeat(noisy(3, lies=(2, 2, 2)), 5)
    tail = sum(math.comb(5, k) * 2**k * 3 ** (5 - k) for k in (3, 4, 5))
    assert inspect(five).error.any.probability == five.error == Fraction(tail, 5**5)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: repeat(inequality(9, 0.5), 2), "odd"),
        (lambda: repeat(inequality(9, 0.5), 3, "most"), "no rule"),
        (lambda: repeat(inequality(9, 0.5), 0, "all"), "number of runs"),
        (lambda: repeat(gallery.formula_game(3), 3), "relation"),
        (lambda: repeat(gallery.median_of_union(3), 3, "all"), "outputs 0 and 1"),
        (lambda: repeat(adaptive(named_mask("triangular", (9, 9)), 0.3), 3), "on average"),
        (lambda: repeat(guess_difference(4), 3), "guesses"),
        (lambda: run(repeat(Protocol(lambda _: Output(2)), 3, "any"), (0, 0)), "outputs 0 and 1"),
        (
            lambda: inspect("karchmer-wigderson", protocol=repeat(Protocol(lambda _: Output(1)), 3)),
            "relation",
        ),
        (lambda: run(negate(gallery.median_of_union(3)), ({3}, {3})), "outputs 0 and 1"),
        (lambda: run(both(inequality(4), Protocol(lambda _: Output(2))), (0, 1)), "outputs 0 and 1"),
        (lambda: private_coins(lambda coin: Output(1), [0, 1], None), "shape the tree"),
        (lambda: private_coins(Output(1), [0, 1]), "each player"),
        (lambda: private_coins(Output(1), [0, 1], None, eror=0.1), "did you mean error"),
        (lambda: Protocol(Output, error=1.5), "probability"),
        (lambda: inspect("median", protocol="adaptive"), "no mask"),
        (lambda: inspect("median:n=3", protocol="median"), "is for 15 x 15"),
        (lambda: inspect("median:m=3"), "no parameter"),
        (lambda: inspect("median:n=40"), "limit"),
        (lambda: inspect("polynomial:p=9"), "prime"),
        (lambda: converse("median", [{1}, {9}]), r"Bob has no input \{9}"),
        (lambda: compile_protocol(gallery.median_of_union(2), (9, 9)), "3 x 3"),
    ],
)
def test_what_means_nothing_is_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()


def test_a_private_coin_reaches_only_its_owner():
    heard = set()

    def overhear(who):
        return lambda own, coin: heard.add((who, coin)) or 0

    last = Send(BOB, lambda y, bound=1: bound, 2, Output)
    root = Send(ALICE, overhear("Alice"), 1, lambda _: Send(BOB, overhear("Bob"), 1, lambda _: last))
    found = inspect("full", 2, protocol=private_coins(root, "ab", Coins.of([7, 8, 9])))
    assert heard == {("Alice", "a"), ("Alice", "b"), ("Bob", 7), ("Bob", 8), ("Bob", 9)}
    assert (found.error.coins, found.error.any) == (6, 0)
