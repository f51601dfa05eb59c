"""A `Function`, and everything else that may stand for a mask."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

from lowrank import fit, verify
from protocols import ALICE, BOB, Function, InputError, Output, Protocol, Send, named_mask
from protocols.gallery import equal_or_far, formula_game, median_of_union
from rectangles import inspect, recognize
from rectangles.synthesis.resolver import as_mask

PAIRS = [frozenset(pair) for pair in itertools.combinations(range(5), 2)]
DISJOINT = Function(lambda x, y: not x & y, PAIRS, PAIRS)


def test_the_right_cells_of_a_relation_with_a_promise():
    relation = Function(lambda x, y: None if x == y else {x, y}, "ab", "abc", relation=True)
    assert (relation.structure, relation.outputs) == ("relation", ("a", "b", "c"))
    assert relation.right("a").tolist() == [[True, True, True], [True, True, False]]
    assert relation.right("z").tolist() == (~relation.promise).tolist() == np.eye(2, 3, dtype=bool).tolist()


def test_true_and_one_are_the_same_output():
    mixed = Function(lambda x, y: (True, 1, 1.0, np.int8(1), np.False_)[x], range(5), [0])
    assert mixed.is_mask and np.asarray(mixed).ravel().tolist() == [1, 1, 1, 1, 0]


def test_a_set_of_inputs_has_one_order():
    assert Function(max, {"pear", "fig", "apple"}, "z").inputs[0] == ("apple", "fig", "pear")


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Function(max, [1], [{1}]), r"Bob's inputs must be hashable, and the set \{1} is not"),
        (lambda: Function(max, "aba", "a"), "Alice's input a is repeated, in places 0 and 2"),
        (lambda: Function(max, [], [1]), "no cells"),
        (lambda: Function(max, 4, 4), "such as range"),
        (lambda: Function(max, [1]), "2 to 6 players"),
        (lambda: Function([[1]], [1], [1]), "starts with a function"),
        (lambda: Function(lambda x, y: 1 / (x - y), [7, 8], [1, 8, 2]), r"\(8, 8\), test_function.py, line"),
        (lambda: Function(lambda x: x, [1], [2]), "TypeError"),
        (lambda: Function(set.intersection, [1], [2]), "TypeError"),
        (lambda: Function(lambda x, y: x & y, PAIRS, PAIRS, relation=True), r"\({0, 1}, {2, 3}\).*no right"),
        (lambda: Function(max, "a", "b", relation=True), "collection of right outputs"),
        (lambda: Function(lambda x, y: [x], [1], [1]), "relation=True"),
        (lambda: Function(lambda x, y: float("nan"), [1], [1]), "NaN"),
        (lambda: Function(max, range(4097), range(4096)), "4097 x 4096 is above the limit"),
        (lambda: Function(max, itertools.count(), [1]), "more inputs than the limit"),
        (lambda: as_mask(lambda i, j: i < j, (10**5, 10**5)), "above the limit"),
        (lambda: as_mask(lambda i, j: i < j), "needs a size"),
        (lambda: Output([1]), "hashable"),
        (lambda: Send(ALICE, int, np.array(6), Output), "size must be a whole number"),
    ],
)
def test_bad_functions_get_one_line(build, words):
    with pytest.raises(InputError, match=words) as refusal:
        build()
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("protocol", "reason"),
    [(median_of_union, "other outputs"), (formula_game, "is a relation"), (equal_or_far, "has a promise")],
)
def test_only_a_total_boolean_function_reaches_the_data(protocol, reason):
    function = protocol(3).function
    for call in (verify, fit):
        with pytest.raises(InputError, match=reason):
            call(np.ones(function.shape), function, k=1)


def test_messages_see_the_inputs_in_verify():
    protocol = Protocol(Send(ALICE, lambda x: x, PAIRS, lambda x: Send(BOB, lambda y: not x & y, 2, Output)))
    found = verify(np.ones((10, 10)), DISJOINT, k=1, protocol=protocol)
    assert (found.one_rectangles, found.missed, found.mass) == (10, 0, 30)


def test_a_mask_keeps_its_labels_and_its_structure():
    frame = pd.DataFrame(1 - np.eye(3), index=list("abc"), columns=list("xyz"))
    for mask in (as_mask(frame), recognize(frame), pickle.loads(pickle.dumps(as_mask(frame)))):
        assert (mask.structure, mask.labels) == ("diagonal", (tuple("abc"), tuple("xyz")))
    assert as_mask(DISJOINT).labels[1][:2] == ("{0, 1}", "{0, 2}")
    assert as_mask(lambda i, j: i != j, (3, 3)).labels == ()


def test_a_tuple_of_masks_observes_what_each_observes():
    i, j = np.ogrid[:6, :6]
    joint = as_mask(("diagonal", lambda i, j: (i + j) % 3 > 0, (i < 5) | (j < 2)))
    assert np.array_equal(joint, (i != j) & ((i + j) % 3 > 0) & ((i < 5) | (j < 2)))
    assert np.asarray(as_mask(((1, 0), (1, 1)))).tolist() == [[1, 0], [1, 1]]
    assert as_mask((((1, 0), (1, 1)),) * 3).shape == (3, 2, 2)


def test_masks_in_a_tuple_meet_by_label():
    frame = pd.DataFrame([[1, 0], [1, 1], [0, 1]], index=list("abc"), columns=list("xy"))
    assert np.array_equal(as_mask((frame, frame.iloc[::-1, ::-1])), frame)
    with pytest.raises(InputError, match="row labelled 'a', but another mask has none"):
        as_mask((frame, frame.rename(index={"a": "q"})))


def test_a_function_keeps_its_inputs_in_a_tuple():
    joint = as_mask((DISJOINT, "triangular"))
    assert joint.function.inputs == DISJOINT.inputs
    assert np.array_equal(joint.function, np.tril(np.asarray(DISJOINT)))


def test_a_tuple_of_masks_too_large_to_build():
    shape = (20_000, 20_000)
    joint = as_mask(("diagonal", "banded:p=2"), shape)
    assert joint.observed == named_mask("banded:p=2", shape).observed == 20_000**2 - (3 * 20_000 - 2)


@pytest.mark.parametrize("name", ["auto", "exact", "adaptive"])
def test_a_built_in_protocol_comes_back_to_the_function_it_was_made_for(name):
    found = inspect(DISJOINT, protocol=name)
    again = inspect(DISJOINT, protocol=found.protocol)
    assert again.false_claims == () and np.array_equal(again.partition.output(), found.partition.output())
