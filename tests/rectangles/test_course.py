"""Functions, relations, private coins and repetition, against one conversation for each cell and coin."""

import itertools
import math
import pickle
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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
    named_mask,
    negate,
    private_coins,
    repeat,
    run,
)
from protocols.gallery.names import GALLERY, gallery_protocol
from protocols.library.nondeterministic import guess_difference
from rectangles import bounds, compile_protocol, converse, error_profile, inspect
from rectangles.inspecting.result import bits_in_words
from rectangles.synthesis.adaptive import adaptive

QUICK = [
    *("random-parity:n=2,times=3", "polynomial", "median", "median:n=3", "clique", "clique:n=7"),
    *("karchmer-wigderson", "karchmer-wigderson:n=5", "equal-or-far", "equal-or-far:n=3,gap=1"),
    *("pointer-chasing", "pointer-chasing:rounds=2", "pointer-chasing:n=2,steps=5,rounds=3"),
    *("small-sets:n=4,s=1,eps=0.5", "small-sets:n=3,eps=0.9"),
]
SLOW = ["random-parity", "polynomial:n=5,p=11", "median:n=7", "clique:n=10", "small-sets:n=6,eps=0.75"]


def by_conversation(protocol, function):
    """Run every input under every coin, hold the compiler to that, and judge by the user's own f."""
    worst, mean, longest, rounds, ones = dict.fromkeys((0, 1, "any"), 0), 0, 0, 0, 0
    leaves = [{} for _ in range(protocol.coins.size)]
    for coin, found in enumerate(leaves):
        partition = compile_protocol(protocol, function, coin)
        partition.validate()
        found |= {cell: (r.path, r.label) for r in partition for cell in itertools.product(*r.sides)}
        ones = max(ones, sum(r.label == 1 for r in partition))
    for cell, inputs in zip(np.ndindex(function.shape), itertools.product(*function.inputs), strict=True):
        talks = [run(protocol, inputs, coin) for coin in range(protocol.coins.size)]
        assert [(t.path, t.output) for t in talks] == [found[cell] for found in leaves]
        longest = max(longest, *(talk.bits for talk in talks))
        rounds = max(rounds, *(talk.rounds for talk in talks))
        if (right := function.f(*inputs)) is not None:
            wrong = [t.output for t in talks if t.output not in (right if function.relation else [right])]
            for kind in worst:
                count = len(wrong) if kind == "any" else wrong.count(kind)
                worst[kind] = max(worst[kind], Fraction(count, len(talks)))
            mean = max(mean, sum(talk.bits for talk in talks) / len(talks))
    return worst, mean, longest, rounds, ones


def check_inspection(protocol, function):
    worst, mean, longest, rounds, ones = by_conversation(protocol, function)
    found = inspect(function, protocol=protocol)
    kinds = {0: found.error.false_zero, 1: found.error.false_one, "any": found.error.any}
    assert {kind: cell.probability for kind, cell in kinds.items()} == worst
    assert (found.expected_bits, found.rounds, found.error.method) == (mean, rounds, "enumerated")
    true = worst[0] <= protocol.false_zero and worst[1] <= protocol.false_one
    true &= worst["any"] <= protocol.any_error and longest <= found.bits
    true &= protocol.one_leaves is None or ones <= protocol.one_leaves
    assert (found.false_claims == ()) == true
    return found


@pytest.mark.parametrize("spec", [*QUICK, *(pytest.param(spec, marks=pytest.mark.slow) for spec in SLOW)])
def test_the_gallery_keeps_the_contract(spec):
    protocol = gallery_protocol(spec)
    assert protocol.bits is not None and protocol.error is not None
    assert check_inspection(protocol, protocol.function).false_claims == ()


def test_the_contract_leaves_out_none_of_the_gallery():
    assert {spec.partition(":")[0] for spec in QUICK} == set(GALLERY)
    assert {function for _, function in GALLERY.values()} == set(gallery.__all__)


def random_tree(rng, depth):
    if not depth or rng.random() < 0.2:
        return Output([0, 1, 2, "a", (1, 2)][rng.integers(5)])
    said, children = rng.integers(3, size=4).tolist(), [random_tree(rng, depth - 1) for _ in range(3)]
    return Send(int(rng.integers(2)), lambda own: said["wxyz".index(own)], 3, children.__getitem__)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([0, Fraction(1, 3), Fraction(2, 3), 1]))
def test_any_protocol_on_any_relation(seed, error):
    rng = np.random.default_rng(seed)
    choices = [None, [0], [1], [2, "a"], [(1, 2), 0, 1], [0, 1, 2, "a"]]
    table = {cell: choices[rng.integers(6)] for cell in itertools.product("wxyz", repeat=2)}
    relation = Function(lambda x, y: table[x, y], "wxy", "zyxw", relation=True)
    trees = Coins.of([random_tree(rng, 3) for _ in range(3)])
    check_inspection(Protocol(lambda tree: tree, trees, error=error, bits=4), relation)
    assert check_inspection(inspect(relation).protocol, relation).error.any == 0


@pytest.mark.parametrize(("rule", "error"), [("all", 1 / 8), ("majority", 1 / 2), ("any", 7 / 8)])
def test_three_parities(rule, error):
    three = repeat(gallery.parity_equality(2, times=1), 3, rule)
    assert check_inspection(three, three.function).error.any == three.error == error
    assert three.false_zero == 0


def test_a_polynomial_of_degree_two_modulo_seven():
    assert inspect("polynomial:n=3,p=7").error.any.probability == Fraction(2, 7)


def test_the_game_for_parity_on_four_bits_takes_four():
    game = gallery.formula_game(4)
    assert all(x.count("1") % 2 for x in game.function.inputs[0]) and game.function.shape == (8, 8)
    measure = bounds(game.function, only=["deterministic"]).deterministic
    assert measure.lower == measure.upper == inspect(game).bits == 4


def test_a_round_buys_bits():
    found = [inspect(f"pointer-chasing:rounds={rounds}") for rounds in (3, 2)]
    assert [(one.rounds, one.expected_bits) for one in found] == [(3, 6), (2, 7)]


def test_cliques_of_the_petersen_graph():
    graph = nx.relabel_nodes(nx.petersen_graph(), lambda v: v + 1)
    found = inspect(gallery.clique_against_independent_set(10, graph.edges))
    cliques = [1 + sum(1 for _ in nx.enumerate_all_cliques(g)) for g in (graph, nx.complement(graph))]
    assert list(found.mask.shape) == cliques and found.false_claims == ()


def test_the_rectangles_of_small_sets_do_not_grow_with_the_universe():
    protocols = [gallery.small_set_disjointness(n) for n in (24, 32)]
    assert [len(compile_protocol(p, p.function, coin=p.coins.size // 3).ones) for p in protocols] == [
        136,
        136,
    ]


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
        InputError, match=r"sends z on input zoo, outside the alphabet \(a, b\) \(test_course"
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
    with pytest.raises(InputError, match=r"sends \[0, 0\] on input 0, outside .* \(test_course"):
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
