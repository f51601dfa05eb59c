"""The real rank, the two 0/1 ranks, and the cheap bounds on them."""

import numpy as np
import pytest

from rectangles.measures import bounds
from rectangles.measures.covering import cover_by_branching
from rectangles.measures.essential import essential_ones
from rectangles.measures.peeling import Peeling
from rectangles.measures.sat import tiles_by_sat
from rectangles.measures.swapping import cover_by_swapping
from rectangles.measures.zero_one_ranks import BooleanRank
from rectangles.tables.bitsets import flags, row_sets
from rectangles.tables.cheap import rectangles_needed
from rectangles.tables.reduction import reduce
from tests.rectangles.measures.brute_force import (
    fewest,
)
from tests.rectangles.measures.measuring_tools import finish, measured, random_mask, values


def test_each_exact_search_on_its_own_finds_the_least_and_refutes_one_fewer():
    """The cheap bounds settle most small masks, so the searches behind them are called directly."""
    for seed in range(25):
        cells = reduce(random_mask(seed, 4, 5)).cells
        ones, binary, boolean = np.argwhere(cells), fewest(cells, True), fewest(cells, False)
        for size in filter(None, (binary - 1, binary)):
            assert (finish(Peeling().partition(cells, size)) is None) == (size < binary)
            assert (finish(tiles_by_sat(cells, ones, size, [], disjoint=True)) is None) == (size < binary)
        for size in filter(None, (boolean - 1, boolean)):
            assert (finish(tiles_by_sat(cells, ones, size, [], disjoint=False)) is None) == (size < boolean)
        search = BooleanRank(cells)
        finish(cover_by_branching(search, row_sets(cells), essential_ones(cells)))
        assert search.known[:2] == (boolean, boolean)


@pytest.mark.parametrize("seed", range(12))
def test_branching_and_sat_agree_on_covers_beyond_brute_force(seed):
    cells = reduce(np.random.default_rng(seed).random((10, 10)) < 0.72).cells
    search = BooleanRank(cells)
    finish(cover_by_branching(search, row_sets(cells), essential_ones(cells)))
    least, ones = search.known.upper, np.argwhere(cells)
    assert finish(tiles_by_sat(cells, ones, least - 1, [], disjoint=False)) is None
    assert values(measured(cells, only="boolean_rank")) == {"boolean_rank": least}


def test_the_rank_is_exact_where_floats_and_small_primes_are_wrong():
    n = 200  # its determinant is 1, and its inverse grows exponentially
    cells = sum(np.eye(n, k=-k) for k in (0, 1, 3)) > 0
    assert np.linalg.matrix_rank(cells.astype(float)) < n
    assert values(bounds(cells, only="real_rank")) == {"real_rank": n}
    assert values(bounds("ip", shape=(256, 256), only="real_rank")) == {"real_rank": 255}  # 8, modulo 2


@pytest.mark.parametrize("side", [12, 70])
def test_a_rank_that_is_not_full_is_proved_from_above(side):
    rng = np.random.default_rng(side)
    core = rng.random((side, side - 3)) < 0.5
    core[:, 1] &= ~core[:, 0]
    core[:, 3] &= ~core[:, 2]
    cells = np.column_stack([core, core[:, 0] | core[:, 1], core[:, 2] | core[:, 3], core[:, 0] & core[:, 1]])
    for turned in (cells[:-2], cells[:-2].T, np.vstack([cells, ~core[0, :1].repeat(side)])):
        assert values(bounds(turned, only="real_rank")) == {"real_rank": np.linalg.matrix_rank(1.0 * turned)}


def test_the_cheap_bound_is_sound_on_a_submatrix():
    index = np.arange(3000)
    assert rectangles_needed(np.subtract.outer(index, index[:2000]) % 8 != 0) == 8
    assert rectangles_needed(np.tri(3000, dtype=bool)) == 1024
    assert [rectangles_needed(np.full((2, 5), bit)) for bit in (False, True)] == [0, 1]


def test_sets_of_columns_do_not_depend_on_the_layout_in_memory():
    cells = np.random.default_rng(0).random((301, 299)) < 0.5
    assert row_sets(cells.T) == row_sets(cells.T.copy())


def not_one_shared_element(bits):
    sets = np.arange(2**bits)
    return np.bitwise_count(sets[:, None] & sets) != 1


def test_swapping_alone_finds_the_least_cover():
    """It starts from one tile a row, and branch and bound says what the least is."""
    gained = 0
    for seed in range(6):
        cells = reduce(np.random.default_rng(seed).random((10, 10)) < 0.72).cells
        exact, local = BooleanRank(cells), BooleanRank(cells)
        finish(cover_by_branching(exact, row_sets(cells), essential_ones(cells)))
        local.at_least(exact.known.lower)
        gained += local.known.upper - exact.known.upper
        finish(cover_by_swapping(local, row_sets(cells), essential_ones(cells)))
        painted = [np.outer(flags(r, len(cells)), flags(c, cells.shape[1])) for r, c in local.known.witness]
        assert len(painted) == exact.known.upper and np.array_equal(np.any(painted, axis=0), cells)
    assert gained >= 6


def test_swapping_gives_up_where_there_is_no_smaller_cover():
    cells = ~np.eye(6, dtype=bool)
    search = BooleanRank(cells)
    finish(cover_by_swapping(search, row_sets(cells), essential_ones(cells)))
    assert search.known[:2] == (1, 4)  # Sperner's theorem gives 4, but a local search proves no lower bound


@pytest.mark.slow
def test_a_cover_of_25_for_sets_that_do_not_share_exactly_one_element():
    assert measured(not_one_shared_element(5), only="boolean_rank", steps=90).boolean_rank.upper <= 25
