"""The deterministic complexity, and the tree that attains it."""

import pickle

import numpy as np

from protocols import Protocol, run
from rectangles import compile_protocol
from rectangles.measures import bounds, measuring
from rectangles.tables.reduction import reduce
from tests.rectangles.measures.brute_force import (
    least_depth,
)
from tests.rectangles.measures.measuring_tools import measured, random_mask, values


def planted_tree(rng, shape, depth):
    """The answers of a random protocol of this depth."""
    if depth == 0:
        return np.full(shape, rng.random() < 0.5)
    bit = rng.random((shape[0], 1) if rng.random() < 0.5 else (1, shape[1])) < 0.5
    first = planted_tree(rng, shape, depth - 1)
    return np.where(bit, first, ~first if depth == 1 else planted_tree(rng, shape, depth - 1))


def test_the_search_finds_the_trees_that_sending_the_whole_input_misses():
    rng, depths = np.random.default_rng(0), []
    while len(depths) < 10:
        cells = reduce(planted_tree(rng, (5, 6), 3)).cells
        if measuring.Deterministic(reduce(cells)).known.upper == 4:
            changed = cells.copy()
            changed[0, 0] ^= True
            for mask in (cells, changed):
                depths.append(values(measured(mask, only="deterministic"))["deterministic"])
                assert depths[-1] == least_depth(mask)
    assert set(depths[::2]) == {3} and 4 in depths
    for _ in range(5):
        assert values(measured(planted_tree(rng, (14, 14), 4), only="deterministic"))["deterministic"] <= 4


def test_the_search_refutes_a_depth_that_the_ranks_allow():
    rng, refuted = np.random.default_rng(1), 0
    while refuted < 3:
        cells = reduce(rng.random((5, 5)) < 0.5).cells
        ranks = sum(np.linalg.matrix_rank(1.0 * side) for side in (cells, ~cells))
        if ranks <= 8 and measuring.Deterministic(reduce(cells)).known.upper == 4:
            depth = values(measured(cells, only="deterministic"))["deterministic"]
            assert depth == least_depth(cells)
            refuted += depth == 4


def test_the_optimal_tree_is_a_protocol_that_compiles_and_runs():
    cells = random_mask(3, 6, 6).repeat(2, axis=0).repeat(3, axis=1)
    best = pickle.loads(pickle.dumps(bounds(cells, only="deterministic"))).deterministic
    assert isinstance(best.witness, Protocol) and best.witness.bits == best.upper
    assert np.array_equal(compile_protocol(best.witness, cells.shape).output(), cells)
    talks = {cell: run(best.witness, cell) for cell in np.ndindex(cells.shape)}
    assert all(talk.output == cells[cell] for cell, talk in talks.items())
    assert max(talk.bits for talk in talks.values()) == best.upper


def test_any_8_by_8_mask_gets_its_exact_depth():
    rng = np.random.default_rng(0)
    for inner in [2, 3, 4, 5, 8] * 40:
        left, right = rng.random((8, inner)) < 0.4, rng.random((inner, 8)) < 0.4
        for cells in (left @ right, left.astype(int) @ right % 2 == 1):
            assert measured(cells, only="deterministic").deterministic.exact
