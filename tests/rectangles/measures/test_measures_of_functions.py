"""The two measures of functions with many outputs, promises and relations."""

import json
import pickle
from itertools import product

import numpy as np
import pytest

from protocols import Function, InputError, run
from rectangles import bounds, inspect
from rectangles.measures.brackets import MEASURES
from rectangles.measures.sat import tiles_by_sat
from tests.rectangles.measures.brute_force import of_a_relation
from tests.rectangles.measures.measuring_tools import finish, seeds, values


def game(formula, bits):
    """Karchmer and Wigderson's: find a place where an input that is accepted differs from one that is not."""
    words = list(product((0, 1), repeat=bits))
    sides = ([word for word in words if bool(formula(word)) == side] for side in (True, False))
    return Function(lambda x, y: {i for i in range(bits) if x[i] != y[i]}, *sides, relation=True)


def random_table(rng, shape):
    """A function, a promise or a relation, with up to five outputs."""
    outputs, kind = "abcde"[: rng.integers(2, 6)], rng.integers(3)

    def cell():
        if kind == 1 and rng.random() < 0.3:
            return frozenset(outputs)
        return frozenset(rng.choice(list(outputs), rng.integers(1, 4) if kind == 2 else 1).tolist())

    right = [[cell() for _ in range(shape[1])] for _ in range(shape[0])]
    given = [[None if kind == 1 and len(answer) > 1 else answer for answer in row] for row in right]
    return right, Function(lambda x, y: given[x][y], *map(range, shape), relation=True)


def check(right, function, alone):
    """Both measures equal brute force, and each witness attains its measure with right outputs."""
    truth = of_a_relation(right)
    results = [bounds(function, only=name) for name in truth] if alone else [bounds(function, only=truth)]
    assert {name: value for result in results for name, value in values(result).items()} == truth
    partition, protocol = results[0].partition_number.witness, results[-1].deterministic.witness
    partition.validate()
    assert len(partition) == truth["partition_number"]
    assert all(function.right(rectangle.label)[rectangle.index].all() for rectangle in partition)
    talks = {cell: run(protocol, cell) for cell in np.ndindex(function.shape)}
    assert all(function.right(talk.output)[cell] for cell, talk in talks.items())
    assert max(talk.bits for talk in talks.values()) == truth["deterministic"]


@pytest.mark.parametrize("seed", seeds(quick=1, slow=12))
def test_relations_up_to_3_by_3_equal_brute_force(seed):
    rng = np.random.default_rng(seed)
    for number, shape in enumerate([*product((1, 2, 3), repeat=2)] * 3 + [(3, 3)] * 60):
        check(*random_table(rng, shape), alone=number % 2)


@pytest.mark.parametrize("seed", seeds(quick=1, slow=6))
def test_relations_of_4_by_4_equal_brute_force(seed):
    rng = np.random.default_rng(seed)
    for number in range(16):
        check(*random_table(rng, (4, 4)), alone=number % 2)


def test_the_sat_solver_alone_finds_the_least_tiling_and_refutes_one_fewer():
    rng = np.random.default_rng(0)
    for _ in range(25):
        right, _ = random_table(rng, (3, 3))
        stack = np.array([[[label in cell for cell in row] for row in right] for label in "abcde"])
        least, grid = of_a_relation(right)["partition_number"], np.argwhere(stack.any(axis=0))
        for size in filter(None, (least - 1, least)):
            assert (finish(tiles_by_sat(stack, grid, size, [], disjoint=True)) is None) == (size < least)


@pytest.mark.parametrize(
    ("formula", "bits", "leaves", "depth"),
    [
        (lambda x: sum(x) % 2, 4, 16, 4),  # Khrapchenko's n^2, which a balanced formula attains
        (lambda x: sum(x) % 2, 3, 10, 4),
        (lambda x: sum(x) >= 2, 3, 5, 3),
        (all, 4, 4, 2),
    ],
)
def test_the_game_of_a_formula_has_its_size_and_depth(formula, bits, leaves, depth):
    found = bounds(game(formula, bits), only="partition_number,deterministic")
    assert values(found) == {"partition_number": leaves, "deterministic": depth}


def test_a_promise_makes_equality_cheaper():
    words = range(16)
    half = Function(lambda x, y: {0: 1, 2: 0}.get((x ^ y).bit_count()), words, words)
    assert bounds(half, only="deterministic").deterministic.upper == 3
    assert bounds(lambda x, y: x == y, shape=(16, 16), only="deterministic").deterministic.lower == 5


def test_the_optimal_protocol_runs_on_the_inputs_themselves():
    function = game(lambda x: sum(x) % 2, 4)
    best = pickle.loads(pickle.dumps(bounds(function))).deterministic.witness
    assert run(best, ((1, 0, 0, 0), (1, 1, 0, 0))).output == 1
    found = inspect(function, protocol=best)
    assert (found.bits, found.error.any.probability, found.false_claims) == (4, 0, ())


def test_the_other_measures_are_named_as_not_applicable():
    function = Function(lambda x, y: frozenset({x, y}), "ab", "bc")
    found = json.loads(json.dumps(bounds(function).to_json()))
    assert set(found["not_applicable"]) == set(MEASURES) - found.keys() and len(found["not_applicable"]) == 7
    assert [[0], [0], ["a", "b"]] in found["partition_number"]["witness"]
    with pytest.raises(InputError, match="real_rank is a measure of total functions"):
        bounds(function, only="real_rank")
    assert bounds(Function(lambda x, y: x < y, "abc", "abc")).not_applicable == ()


def test_a_table_with_very_many_outputs_gets_true_brackets_at_once():
    found = bounds(lambda x, y: (x, y % 64), shape=(128, 128))
    assert found.partition_number.exact and found.deterministic.exact
    assert (found.partition_number.upper, found.deterministic.upper) == (128 * 64, 13)
    assert found.randomized.upper == 13 and found.randomized.status == "out of reach"


def test_a_limit_on_steps_is_named_and_gives_one_result():
    first, second = (bounds(game(lambda x: sum(x) % 2, 5), only="deterministic", steps=8) for _ in range(2))
    assert first == second and first.deterministic.status == "step limit"
    assert first.deterministic.lower <= 5 <= first.deterministic.upper
