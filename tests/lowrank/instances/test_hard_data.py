"""Hard data inside a mask, held to closed forms and to exhaustive search."""

from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lowrank import plant, verify
from lowrank.instances import INSTANCE_NAMES, make_instance
from lowrank.instances.patterns import crossing, matching, triangle
from protocols import InputError, named_mask

small_masks = st.builds(
    lambda seed, density: np.random.default_rng(seed).random((5, 4)) < density,
    st.integers(0, 10**6),
    st.floats(0.1, 0.95),
)


def shuffled(name, n=32, seed=1):
    rng = np.random.default_rng(seed)
    return named_mask(name, (n, n)).dense()[np.ix_(rng.permutation(n), rng.permutation(n))]


def shares(data, witness, mask, rank):
    """The costs of the heuristic and of the witness, as shares of the mass, from one plain SVD."""
    left, singular, right = np.linalg.svd(np.where(mask, data, 0))
    answers = left[:, :rank] * singular[:rank] @ right[:rank], witness
    return [((data - answer)[mask] ** 2).sum() / (data[mask] ** 2).sum() for answer in answers]


def is_matching(block):
    return np.array_equal(block, np.eye(len(block)))


def is_triangle(block):
    return is_matching(np.triu(block))


@given(small_masks)
def test_the_patterns_are_patterns_and_none_of_size_two_is_overlooked(cells):
    for find, fits in ((matching, is_matching), (triangle, is_triangle)):
        rows, columns = find(cells, 4, np.random.default_rng(0))
        assert fits(cells[np.ix_(rows, columns)])
        pairs = (np.ix_(r, c) for r in permutations(range(5), 2) for c in permutations(range(4), 2))
        assert (len(rows) >= 2) == any(fits(cells[pair]) for pair in pairs)


def test_one_crossing_is_found_in_a_large_mask_that_is_monotone_but_for_it():
    cells = np.tri(700, dtype=bool)
    cells[401, 400] = False
    assert len(matching(cells, 2, np.random.default_rng(0))[0]) == 2


@pytest.mark.parametrize(
    ("find", "fits", "mask"), [(matching, is_matching, "eq"), (triangle, is_triangle, "gt")]
)
def test_a_long_pattern_is_found_in_a_large_mask(find, fits, mask):
    cells = shuffled(mask, 700)
    rows, columns = find(cells, 40, np.random.default_rng(0))
    assert len(rows) == 40 and fits(cells[np.ix_(rows, columns)])


@given(st.integers(0, 10**6))
def test_a_crossing_in_a_tensor_against_trying_every_pair(seed):
    cells = np.random.default_rng(seed).random((3, 3, 2)) < 0.7

    def crosses(first, second):
        box = cells[np.ix_(*(sorted({a, b}) for a, b in zip(first, second, strict=True)))]
        return box.sum() == 2 and box.size >= 4 and cells[tuple(first)] and cells[tuple(second)]

    found = np.transpose(crossing(cells, 2, np.random.default_rng(0)))
    assert (
        crosses(*found) if len(found) else not any(crosses(*p) for p in combinations(np.argwhere(cells), 2))
    )


@pytest.mark.parametrize(
    ("name", "mask", "k", "rank", "share"),
    [
        ("crossed", "diagonal", 1, 1, 1 / 2),
        ("crossed", "banded:p=3", 3, 4, 1 - 4 / 6),
        ("crossed", "not-disj", 1, 2, 1 - 2 / 5),
        ("crossed", "eq", 2, 8, 1 - 8 / 32),
        ("tight-block", "diagonal", 1, 1, 1 / 2),
        ("tight-block", "diagonal", 1, 4, 4 * 2 / (6**2 * 5)),
        ("tight-block", "diagonal", 1, 6, 6 * 3 / (9**2 * 8)),  # no set of sines and cosines serves here
        ("tight-block", "sparse:t=2", 2, 8, 4 * 2 / (6**2 * 5)),
        ("tight-block", "toeplitz:p=5", 1, 4, 4 * 1 / (5**2 * 4)),
        ("identity", "triangular", 1, 8, 1 - 8 / 32),
        ("identity", "banded:p=3", 2, 8, 1 - 8 / 12),
    ],
)
def test_each_instance_meets_its_closed_form_in_a_shuffled_mask(name, mask, k, rank, share):
    cells = shuffled(mask)
    planted = make_instance(name, cells, k, rank=rank)
    heuristic, witness = shares(planted.data, planted.factors.dense(), cells, rank)
    # Five signs cannot add up to 0, so that projector's diagonal is not quite constant.
    assert heuristic == pytest.approx(share, rel=0.06 if "toeplitz" in mask else 1e-3)
    assert witness < 1e-8 and planted.factors.rank == k
    nudged = planted.data + 1e-11 * np.random.default_rng(0).standard_normal(cells.shape)
    assert shares(nudged, 0, cells, rank)[0] == pytest.approx(heuristic, rel=1e-3)  # no tie is left


@pytest.mark.parametrize(
    ("mask", "shape", "options"),
    [
        ("diagonal", (24, 24), {}),
        ("blocks:size=3", (24, 30), {"norm": "l0"}),
        ("diagonal", (24, 24), {"norm": "l1"}),
        ("diagonal", (24, 24), {"model": "nonnegative"}),
        ("diagonal", (24, 24), {"model": "binary"}),
        ("diagonal", (24, 24), {"model": "boolean"}),
        ("diagonal", (12, 12, 12), {}),
        ("sparse:t=3", (12, 12, 12), {}),
    ],
)
def test_crossed_defeats_rank_k_in_every_norm_and_model(mask, shape, options):
    planted = make_instance("crossed", mask, 2, shape=shape, **options)
    found = verify(planted, mask, 2, eps=0.25, rank=2, **options)
    assert found.verdict == "fails"
    assert found.heuristic_cost > 0.4 * found.mass and found.opt_upper < 1e-9 * found.mass


def test_without_a_rank_the_identity_leaves_the_theorem_room():
    found = verify(make_instance("identity", "triangular", 1, shape=(64, 64)), "triangular", 1)
    assert found.verdict == "holds" and found.least_rank > 1


@pytest.mark.parametrize("name", sorted(INSTANCE_NAMES.keys() - {"worst"}))
def test_one_seed_gives_one_instance(name):
    first, again, other = (make_instance(name, "diagonal", 2, shape=(9, 9), seed=s).data for s in (3, 3, 4))
    assert np.array_equal(first, again) and np.array_equal(first, other) == (name in ("power-law", "kernel"))


def test_planted_is_what_plant_gives():
    assert np.array_equal(make_instance("planted", np.eye(5), 2, seed=7).data, plant((5, 5), 2, seed=7).data)


@pytest.mark.parametrize(
    ("name", "mask", "options", "words"),
    [
        ("crossed", "triangular", {}, "this mask has none; try identity"),
        ("identity", "full", {}, "this mask has none"),
        ("tight-block", "toeplitz:p=3", {"rank": 4}, "size 5 .* has size 3"),
        ("crossed", "diagonal", {"k": 8}, "at k = 8 needs 9"),
        ("crosed", "diagonal", {}, "did you mean crossed"),
        ("noisy", "diagonal", {"model": "binary"}, "for the model real"),
        ("worst", "diagonal", {"norm": "l1"}, "for the norm fro"),
        ("tight-block", "diagonal", {"shape": (4, 4, 4)}, "for matrices"),
        ("crossed", "diagonal", {"shape": None}, "needs a size"),
        ("crossed", "diagonal", {"rank": 0}, "the rank must"),
    ],
)
def test_what_cannot_be_made_is_refused_in_words(name, mask, options, words):
    with pytest.raises(InputError, match=words):
        make_instance(name, mask, **{"k": 1, "shape": (8, 8)} | options)


def test_the_kernel():
    planted = make_instance("kernel", "banded:p=2", 2, shape=(6, 10))
    assert planted.data[[3, 3, 0], [3, 1, 9]] == pytest.approx(np.log([20, 5, 10 / 9]))
    assert planted.factors.rank == 2
    with pytest.raises(InputError, match="for matrices"):
        make_instance("kernel", "diagonal", 1, shape=(4, 4, 4))
