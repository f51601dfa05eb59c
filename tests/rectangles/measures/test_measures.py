"""The measures against brute force, against each other, and against their own witnesses."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from protocols import InputError
from rectangles.measures import bounds
from rectangles.tables.cheap import rectangles_needed
from tests.rectangles.measures.brute_force import (
    brute_force,
    subsets,
    whole_programs,
)
from tests.rectangles.measures.measuring_tools import (
    COUNTS,
    PROGRAMS,
    check_witnesses,
    measured,
    random_mask,
    seeds,
    values,
)


def test_the_checker_of_witnesses_rejects_an_overlap():
    cells = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]], dtype=bool)
    found = bounds(cells, only="boolean_rank").to_json()
    with pytest.raises(AssertionError):
        check_witnesses(cells, found | {"binary_rank": found["boolean_rank"]})


def small_classes():
    """One mask of each class under permutation, for every shape up to 3 x 3."""
    for shape in product((1, 2, 3), repeat=2):
        classes = {}
        for bits in product((False, True), repeat=math.prod(shape)):
            cells = np.reshape(bits, shape)
            orders = [list(o) for o in product(range(shape[1]), repeat=shape[1]) if len(set(o)) == shape[1]]
            classes.setdefault(min(tuple(sorted(map(tuple, cells[:, o].tolist()))) for o in orders), cells)
        yield from classes.values()


@pytest.mark.parametrize("share", seeds(quick=1, slow=4))
def test_every_measure_equals_brute_force_up_to_3_by_3(share):
    for number, cells in list(enumerate(small_classes()))[share::4]:
        assert values(measured(cells, only=COUNTS)) == brute_force(cells)
        for one_sided in (False, True):
            eps = (0.1, 0.25, 0.4, 0.03, 0.7)[number % 5]
            ours = values(measured(cells, only=PROGRAMS, eps=eps, one_sided=one_sided)).values()
            assert tuple(map(float, ours)) == pytest.approx(whole_programs(cells, eps, one_sided), abs=1e-7)


@pytest.mark.parametrize("seed", seeds(quick=3, slow=20))
def test_the_counts_equal_brute_force_up_to_5_by_5(seed):
    cells = random_mask(seed, 4, 5)
    assert values(measured(cells, only=COUNTS)) == brute_force(cells)


@pytest.mark.parametrize("seed", seeds(quick=3, slow=20))
def test_the_known_inequalities_hold_and_nothing_depends_on_order(seed):
    rng = np.random.default_rng(seed)
    cells = rng.random((4, 4 + seed % 2)) < rng.uniform(0.3, 0.7)
    v, one = values(measured(cells)), values(measured(cells, only=PROGRAMS, one_sided=True))
    assert (1 - Fraction(1, 5)) / v["discrepancy"] <= v["partition_bound"]
    assert v["partition_bound"] <= v["public_coin_partition_bound"] <= one["public_coin_partition_bound"]
    assert v["partition_bound"] <= one["partition_bound"] <= one["public_coin_partition_bound"]
    assert one["public_coin_partition_bound"] <= v["partition_number"]
    assert math.log2(v["public_coin_partition_bound"]) <= v["randomized"] <= v["deterministic"]
    assert v["randomized"] <= v.pop("randomized_one_way")
    assert values(measured(rng.permutation(rng.permutation(cells), axis=1).T, only=list(v))) == v

    cells = random_mask(seed, 7, 10)
    v = values(measured(cells, only=COUNTS))
    assert v["fooling_set"] <= v["boolean_rank"] <= v["binary_rank"] <= v["partition_number"]
    assert v["real_rank"] <= v["binary_rank"] and v["fooling_set"] <= v["real_rank"] ** 2
    assert 1 / v["discrepancy"] <= v["partition_number"] <= 2 ** v["deterministic"]
    assert (
        v["deterministic"] <= v["real_rank"] + 1
        and v["real_rank"] <= rectangles_needed(cells) <= v["binary_rank"]
    )
    assert values(measured(rng.permutation(rng.permutation(cells), axis=1).T, only=COUNTS)) == v


def test_a_blow_up_keeps_every_measure_but_discrepancy():
    small = random_mask(1, 3, 3)
    large = small.repeat([1, 5, 2], axis=0).repeat([3, 1, 1], axis=1)
    expected = values(bounds(small))
    signs = np.where(large, 1, -1)
    imbalance = max(abs(signs[np.ix_(r, c)].sum()) for r in subsets(8) for c in subsets(5))
    assert values(measured(large)) == expected | {"discrepancy": Fraction(int(imbalance), large.size)}


def test_one_input_gives_one_result():
    cells = random_mask(5, 5, 5)
    assert bounds(cells).to_json() == bounds(cells).to_json()


@pytest.mark.parametrize(
    ("mask", "options", "words"),
    [
        ([[1, 2]], {}, "only 0 and 1"),
        (np.ones((2, 2, 2)), {}, "2 x 2 x 2"),
        ([[1]], {"only": "rank"}, "unknown measure 'rank'"),
        ([[1]], {"only": []}, "no measure"),
        ([[1]], {"eps": 0}, "eps"),
        ([[1]], {"time_limit": float("nan")}, "time limit"),
        ([[1]], {"time_limit": -1}, "time limit"),
    ],
)
def test_bad_input_is_refused(mask, options, words):
    with pytest.raises(InputError, match=words):
        bounds(mask, **options)


def test_numpy_scalars_are_reported_as_they_were_used():
    found = bounds(np.eye(2), only="partition_bound", eps=np.float32(0.3), time_limit=np.float16(60))
    assert (found.eps, found.partition_bound.upper) == (0.3, Fraction(11, 5))
