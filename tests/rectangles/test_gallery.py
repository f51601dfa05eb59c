"""The gallery, and any protocol on any relation, against one conversation for each cell and coin."""

import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols import (
    Coins,
    Function,
    Output,
    Protocol,
    Send,
    gallery,
    repeat,
    run,
)
from protocols.gallery.names import GALLERY, gallery_protocol
from rectangles import bounds, compile_protocol, inspect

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
