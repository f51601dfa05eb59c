"""The worst case: the excess is redone with one SVD, and the ceiling from the partitions behind it."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from lowrank import verify, worst
from lowrank.instances import make_instance
from lowrank.instances.ascent import objective
from protocols import InputError, named_mask
from tests.lowrank.instances.test_hard_data import shares, shuffled, small_masks


def redone(arrays):
    witness = arrays["witness_left"] @ arrays["witness_right"]
    heuristic, fit = shares(arrays["data"], witness, arrays["mask"], int(arrays["rank"]))
    return heuristic - fit


def worst_miss(distribution, cells, most):
    """The most probability of missing one cell. Each coin must be one-sided, with few tiles."""
    missed = np.zeros(cells.shape, dtype=object)
    for coin in range(distribution.size):
        partition = distribution.partition(coin)
        partition.validate()
        assert len(partition.ones) <= most and not (partition.output() & ~cells).any()
        missed[cells & ~partition.output()] += distribution.probability(coin)
    return missed.max()


def test_the_gradient_against_finite_differences():
    rng = np.random.default_rng(0)
    observed = 1.0 * (rng.random((5, 6)) < 0.7)

    def at(point):
        values, left, right = point[:30].reshape(5, 6), point[30:40].reshape(5, 2), point[40:].reshape(6, 2)
        return objective(values * observed, left, right, observed, 3, 0.01)

    point = rng.standard_normal(52)
    slope = np.concatenate([part.ravel() for part in at(point)[1]])
    assert slope == pytest.approx(approx_fprime(point, lambda x: at(x)[0], 1e-7), abs=1e-5)


# The better of two searches by an independent prototype, at n = 32.
KNOWN = [
    ("diagonal", 1, 4, 0.0444),
    ("diagonal", 1, 8, 0.0202),
    ("diagonal", 2, 8, 0.0444),
    ("toeplitz:p=7", 1, 4, 0.0444),
    ("banded:p=3", 1, 8, 0.020),
    ("sparse:t=2", 1, 8, 0.020),
    ("not-disj", 1, 8, 0.032),
    ("triangular", 1, 8, 0.749),
]


@pytest.mark.parametrize(
    ("mask", "k", "rank", "known", "starts"),
    [(*row, 0) for row in KNOWN if row[0] != "not-disj"]
    + [pytest.param(*row, 24, marks=pytest.mark.slow) for row in KNOWN],
)
def test_the_known_figures_are_reached_in_a_shuffled_mask(mask, k, rank, known, starts):
    case = worst(shuffled(mask), k, rank, starts=starts)
    assert case.excess == pytest.approx(redone(case.arrays()), rel=1e-6)
    assert 0.99 * known <= case.excess <= case.ceiling
    assert case.witness.rank == k


def test_the_ascent_finds_the_tight_block_unaided(monkeypatch):
    monkeypatch.setattr("lowrank.instances.worst_data.PATTERNS", {})
    case = worst("diagonal", 1, 4, n=6, starts=6)
    assert (case.source, case.excess) == ("ascent", pytest.approx(2 / 45, rel=0.005))


@settings(max_examples=25)
@given(small_masks, st.integers(1, 2), st.integers(1, 4))
def test_every_ceiling_is_what_its_partitions_prove(cells, k, rank):
    cells[0, 0] = True
    case = worst(cells, k, rank, starts=0)
    assert -1e-12 <= redone(case.arrays()) <= case.ceiling + 1e-12
    errors = [worst_miss(one, cells, rank // k + more) for more, one in enumerate(case.distributions)]
    assert errors == [one.false_zero for one in case.distributions]
    if errors:
        assert case.ceiling == pytest.approx(
            np.interp(rank / k % 1, range(len(errors)), list(map(float, errors)))
        )
    else:
        generic = np.random.default_rng(0).random(cells.shape) * cells
        assert case.ceiling == pytest.approx(max(0, 1 - rank / np.linalg.matrix_rank(generic)))


@pytest.mark.slow
def test_a_searched_ceiling_is_proved_and_beats_the_formulas():
    cells = shuffled("not-disj", 16)
    case = worst(cells, 1, 5, starts=1)
    (distribution,) = case.distributions
    assert "fewer hidden cells" in case.no_multiplier
    assert "searched" in case.reason and case.ceiling < worst(cells, 1, 5, starts=0).ceiling - 0.1
    assert worst_miss(distribution, cells, 5) == distribution.false_zero <= case.ceiling
    assert verify(case.planted, cells, 1, protocol=distribution).verdict == "holds"


def test_a_better_protocol_closes_nothing_on_the_diagonal_when_the_tiles_divide_the_side():
    curve = worst("diagonal", 1, [4, 5, 6], n=12, starts=0)
    assert curve[4].closable == curve[6].closable == 0
    assert curve[5].closable == pytest.approx(curve[5].ceiling - (12 - 5) / (5 * 11))
    assert worst("diagonal", 2, 5, n=12, starts=0).closable == 0  # the chord between 2 and 3 tiles
    assert worst("eq", 2, 4, n=20, starts=0).closable is None  # the singular values set this ceiling


def test_a_partition_that_is_no_tree_still_sets_a_ceiling():
    pinwheel = [([0], [0, 1]), ([0, 1], [2]), ([2], [1, 2]), ([1, 2], [0])]
    cells = np.zeros((9, 9), dtype=bool)
    for number, (rows, columns) in enumerate(pinwheel):  # private lines keep the four rectangles apart
        cells[np.ix_([*rows, 3 + number], [*columns, 3 + number])] = True
    case = worst(cells, 1, 4, starts=0)
    assert case.ceiling == 0 and case.distributions[0].protocol is None
    assert worst_miss(case.distributions[0], cells, 4) == 0


@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_diagonal_has_a_ceiling_of_at_most_k_over_the_rank(k):
    curve = worst("diagonal", k, range(k, 14), n=32, starts=0)
    assert all(0 < case.excess <= case.ceiling <= k / case.rank for case in curve)


@pytest.mark.parametrize("name", ["blocks:size=3", "toeplitz:p=11", "sparse:t=2", "banded:p=2"])
def test_no_protocol_of_the_paper_proves_a_lower_ceiling(name):
    mask = named_mask(name, (60, 60))
    for eps in (0.5, 0.2):
        paper = mask.protocols(eps)["paper"]()
        assert paper.one_sided and worst(mask, 1, paper.one_leaves, starts=0).ceiling <= paper.false_zero


def test_an_exact_partition_gives_zero_although_no_two_lines_are_alike():
    rng = np.random.default_rng(0)
    sides = rng.random((2, 3, 24, 4)) < 0.5
    cells = np.zeros((72, 24), dtype=bool)
    for term in range(3):  # three rectangles on disjoint rows, and three on disjoint columns
        cells[24 * term : 24 * term + 24] = np.outer(sides[0, term, :, 0], sides[1, term, :, 0])
    both = np.block([[cells, np.zeros((72, 72))], [np.zeros((24, 24)), cells.T]]).astype(bool)
    below, at = worst(both, 2, [11, 12], starts=0)
    assert at.ceiling == at.excess == 0 < below.ceiling


def test_the_two_ends_meet_where_the_worst_case_is_known():
    for mask, k, rank, truth in [("triangular", 1, 5, 0.75), ("eq", 2, 4, 0.8), ("full", 4, 1, 0.75)]:
        case = worst(mask, k, rank, n=20, starts=0)
        assert case.ceiling == pytest.approx(truth) and case.excess == pytest.approx(truth, abs=1e-4)


@pytest.mark.slow
def test_a_rank_gets_the_same_result_alone_in_a_range_and_as_an_instance():
    curve, alone = (worst("banded:p=2", 1, rank, n=9, seed=5) for rank in ([5, 9], 5))
    assert curve[5].to_json() == alone.to_json() and curve.rank == [5, 9] and alone.source == "ascent"
    instance = make_instance("worst", "banded:p=2", 1, shape=(9, 9), rank=5, seed=5)
    assert np.array_equal(instance.data, alone.data)
    copy = pickle.loads(pickle.dumps(curve))
    assert copy.excess == curve.excess and copy[5].distributions[0].partition(0).shape == (9, 9)


@pytest.mark.slow
def test_a_large_mask_is_searched_through_a_window():
    case = worst(shuffled("banded:p=3", 300), 1, 8, starts=2)
    assert max(case.piece.data.shape) <= 32 and case.excess == pytest.approx(redone(case.arrays()))
    assert case.excess > 0.0205  # more than any pattern gives


@pytest.mark.parametrize(
    ("mask", "options", "words"),
    [
        (np.zeros((3, 3)), {}, "hides every cell"),
        (np.ones((2, 2, 2)), {}, "that of a matrix"),
        (np.ones((2, 3)), {"n": 4}, "2 x 3"),
        ("diagonal", {"rank": 0}, "the rank must"),
        ("diagonal", {"rank": "2:4"}, "the rank must"),
        ("diagonal", {"rank": range(10**12)}, "1,024 ranks"),
        ("diagonal", {"rank": []}, "ranks"),
        ("diagonal", {"k": 1.5}, "k must"),
        ("diagonal", {"starts": -1}, "starts must"),
        ("diagonal", {"n": 10**5}, "limit"),
        ("median", {}, "only a total function"),
    ],
)
def test_bad_input_is_refused(mask, options, words):
    with pytest.raises(InputError, match=words):
        worst(mask, **{"k": 1, "rank": 2} | options)
