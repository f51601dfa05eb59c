"""The measures against published values."""

import json
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
from scipy.io import mmread

from rectangles.measures import bounds


@pytest.fixture(scope="module")
def known(reference):
    return json.loads((reference / "known" / "values.json").read_text())


def exact(mask, name, **options):
    bracket = bounds(mask, only=name, **options).brackets[name]
    assert bracket.exact
    return bracket.lower


def matrix(rows):
    return np.array([list(row) for row in rows]) == "1"


def depth(rectangles, shape):
    count = np.zeros(shape, dtype=int)
    for rows, columns in rectangles:
        count[np.ix_(rows, columns)] += 1
    return count


def test_the_published_binary_ranks(reference):
    lines = (reference / "known" / "binary_rank.jsonl").read_text().splitlines()
    assert len(lines) == 385
    for entry in map(json.loads, lines):
        cells = matrix(entry["rows"])
        found = bounds(cells, only="real_rank,binary_rank").to_json()
        for name in ("real_rank", "binary_rank"):
            assert found[name]["lower"] == found[name]["upper"] == entry[name]
        witness = found["binary_rank"]["witness"]
        assert len(witness) == entry["binary_rank"] and np.array_equal(depth(witness, cells.shape), cells)


@pytest.mark.parametrize(("name", "rank"), [("hc", 14), ("domino", 20), ("fire1", 64)])
def test_the_covers_are_proved_least_by_fooling_sets(reference, name, rank):
    cells = mmread(reference / "known" / "covers" / f"{name}.mtx").toarray() > 0
    assert exact(cells, "boolean_rank") == rank
    found = bounds(cells, only="fooling_set,boolean_rank").to_json()
    cover, (rows, columns) = found["boolean_rank"]["witness"], np.transpose(found["fooling_set"]["witness"])
    assert len(cover) == rank and np.array_equal(depth(cover, cells.shape) > 0, cells)
    crossed = cells[np.ix_(rows, columns)]
    assert np.array_equal(crossed & crossed.T, np.eye(rank))


@cache
def classes(n):
    """One n x n matrix of each class under permutations of rows and columns, with the size of its class."""
    every = np.array(list(product((False, True), repeat=n * n))).reshape(-1, n, n)
    places = 2 ** np.arange(n)
    names = np.min([np.sort(every @ places[list(o)]) @ places**n for o in permutations(range(n))], axis=0)
    _, firsts, sizes = np.unique(names, return_index=True, return_counts=True)
    return list(zip(every[firsts], sizes.tolist(), strict=True))


@pytest.mark.parametrize("name", ["real_rank", "boolean_rank", "binary_rank"])
def test_the_censuses_up_to_4_by_4(known, name):
    for n, expected in known[f"{name}_census"]["values"].items():
        if int(n) <= 4:
            census = Counter()
            for cells, size in classes(int(n)):
                census[exact(cells, name)] += size
            assert census == dict(enumerate(expected))


def test_the_small_matrices(known):
    for entry in known["small_matrices"]:
        for name in ("real_rank", "boolean_rank", "binary_rank", "fooling_set"):
            assert exact(matrix(entry["rows"]), name) == (entry["computed_here"] | entry["published"])[name]


def test_the_discrepancy_of_the_inner_product(known):
    for bits, value in known["ip_uniform_discrepancy"]["values"].items():
        assert exact("ip", "discrepancy", shape=(2 ** int(bits),) * 2) == Fraction(value)


def test_the_polygons_up_to_10(known):
    for n in range(3, 11):
        zeros = np.eye(n, dtype=bool)
        assert (
            exact(~(zeros | np.roll(zeros, 1, 1)), "boolean_rank")
            == known["ngon_boolean_rank"]["values"][str(n)]
        )


def test_the_cubes(known):
    for d, rank in known["cube_slack_boolean_rank"]["values"].items():
        vertices = np.array(list(product((False, True), repeat=int(d)))).T
        assert exact(np.vstack([vertices, ~vertices]), "boolean_rank") == rank


def test_the_complement_of_the_identity(known):
    for n, rank in known["complement_identity_boolean_rank"]["values"].items():
        cells = ~np.eye(int(n), dtype=bool)
        found = bounds(cells, only="boolean_rank").to_json()["boolean_rank"]
        assert found["lower"] == len(found["witness"]) == rank
        assert np.array_equal(depth(found["witness"], cells.shape) > 0, cells)


@pytest.mark.parametrize("function", ["EQ", "GT", "DISJ", "IP"])
def test_the_textbook_functions_up_to_5_bits(known, function):
    for bits, expected in known["deterministic_cc"]["values"].items():
        shape = (2 ** int(bits),) * 2
        assert exact(function.lower(), "deterministic", shape=shape) == expected
        tiles = known["monochromatic_partition_number"]["values"][function][bits]
        assert exact(function.lower(), "partition_number", shape=shape) == tiles


def test_each_key_of_the_json_is_a_declared_attribute():
    found = bounds("ip", n=4, only="real_rank,discrepancy")
    keys = found.to_json()
    for result, own in ((found, keys), (found.discrepancy, keys["discrepancy"])):
        for key in own:
            object.__getattribute__(result, key)  # which never falls back on the JSON
    assert (found.real_rank.implies, found.real_rank.fraction) == (("deterministic", 3), None)
    assert found.discrepancy.fraction == keys["discrepancy"]["fraction"] == "5/16"
