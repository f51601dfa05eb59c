"""The measures against brute force, against each other, and against their own witnesses."""

import json
import math
import pickle
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from protocols import InputError, Protocol, run
from rectangles import compile_protocol
from rectangles.measures import bounds, measuring
from rectangles.measures.brackets import MEASURES
from rectangles.measures.covering import cover_by_branching
from rectangles.measures.essential import essential_ones
from rectangles.measures.peeling import Peeling
from rectangles.measures.sat import tiles_by_sat
from rectangles.measures.search import Search
from rectangles.measures.tilings import tilings
from rectangles.measures.zero_one_ranks import BooleanRank
from rectangles.tables.bitsets import row_sets
from rectangles.tables.cheap import rectangles_needed
from rectangles.tables.reduction import reduce
from tests.rectangles.measures.brute_force import (
    brute_force,
    fewest,
    labelled_partitions,
    least_depth,
    subsets,
    whole_programs,
)

COUNTS = MEASURES[:7]
PROGRAMS = MEASURES[7:]


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


def random_mask(seed, least, most):
    rng = np.random.default_rng(seed)
    return rng.random(rng.integers(least, most + 1, size=2)) < rng.uniform(0.25, 0.8)


def values(result):
    assert all(bracket.exact and bracket.status == "exact" for bracket in result.brackets.values()), result
    return {name: bracket.lower for name, bracket in result.brackets.items()}


def check_witnesses(cells, found):
    """Hold each witness in the JSON to its bound, with nothing but NumPy."""

    def paint(rectangles, label=None):
        depth = np.zeros(cells.shape)
        for rows, columns, *more in rectangles:
            if label is None or more[0] == label:
                depth[np.ix_(rows, columns)] += more[1] if len(more) > 1 else 1
        return depth

    allowed = np.where(cells | (not found["one_sided"]), found["eps"], 0) + 1e-12
    for name in set(MEASURES[1:]) & found.keys():
        lower, upper, witness = (found[name].get(key) for key in ("lower", "upper", "witness"))
        assert lower <= upper
        if name == "fooling_set":
            assert len(witness) == lower and all(cells[i, j] for i, j in witness)
            assert not any(cells[i, b] and cells[a, j] for (i, j), (a, b) in combinations(witness, 2))
        elif name == "boolean_rank":
            assert len(witness) == upper and np.array_equal(paint(witness) > 0, cells)
        elif name == "binary_rank":
            assert len(witness) == upper and np.array_equal(paint(witness), cells)
        elif name == "partition_number":
            assert (
                len(witness) == upper and (paint(witness) == 1).all() and (paint(witness, 1) == cells).all()
            )
        elif name == "deterministic":
            leaves = [[node["rows"], node["columns"], node["output"]] for node in witness if "output" in node]
            assert (paint(leaves) == 1).all() and (paint(leaves, 1) == cells).all()
            assert max(len(node["path"]) for node in witness) == upper
        elif name == "discrepancy":
            assert abs((2 * cells - 1)[np.ix_(*witness)].sum()) / cells.size == pytest.approx(lower)
        elif witness is not None:
            if name == "public_coin_partition_bound":
                assert all((paint(member["rectangles"]) == 1).all() for member in witness)
                witness = [[*r, member["probability"]] for member in witness for r in member["rectangles"]]
            assert min(r[3] for r in witness) > 0 and sum(r[3] for r in witness) == pytest.approx(upper)
            assert np.allclose(paint(witness), 1) and (abs(paint(witness, 1) - cells) <= allowed).all()


def measured(cells, **options):
    result = bounds(cells, **options)
    check_witnesses(cells, json.loads(json.dumps(result.to_json(), allow_nan=False)))
    return result


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def test_the_checker_of_witnesses_rejects_an_overlap():
    cells = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]], dtype=bool)
    found = bounds(cells, only="boolean_rank").to_json()
    with pytest.raises(AssertionError):
        check_witnesses(cells, found | {"binary_rank": found["boolean_rank"]})


def test_there_are_43898_labelled_partitions_of_3_by_3():
    assert len(labelled_partitions((3, 3))[1]) == 43_898
    ways = {0: 1}
    for layer in reversed(tilings((3, 3)).layers):
        for state, _, after in zip(*layer, strict=True):
            ways[state] = ways.get(state, 0) + 2 * ways[after]
    assert ways[2**9 - 1] == 43_898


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


def planted_tree(rng, shape, depth):
    """The answers of a random protocol of this depth."""
    if depth == 0:
        return np.full(shape, rng.random() < 0.5)
    bit = rng.random((shape[0], 1) if rng.random() < 0.5 else (1, shape[1])) < 0.5
    first = planted_tree(rng, shape, depth - 1)
    return np.where(bit, first, ~first if depth == 1 else planted_tree(rng, shape, depth - 1))


def test_the_search_finds_the_trees_that_telling_all_misses():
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


@pytest.mark.parametrize("seed", seeds(quick=3, slow=20))
def test_the_known_inequalities_hold_and_nothing_depends_on_order(seed):
    rng = np.random.default_rng(seed)
    cells = rng.random((4, 4 + seed % 2)) < rng.uniform(0.3, 0.7)
    v, one = values(measured(cells)), values(measured(cells, only=PROGRAMS, one_sided=True))
    assert (1 - Fraction(1, 5)) / v["discrepancy"] <= v["partition_bound"]
    assert v["partition_bound"] <= v["public_coin_partition_bound"] <= one["public_coin_partition_bound"]
    assert v["partition_bound"] <= one["partition_bound"] <= one["public_coin_partition_bound"]
    assert one["public_coin_partition_bound"] <= v["partition_number"]
    assert values(measured(rng.permutation(rng.permutation(cells), axis=1).T)) == v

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


@pytest.mark.parametrize("eps", [1e-9, 1e-4, 1 / 3, Fraction(1, 3), np.float32(0.2), 0.999])
def test_the_programs_close_at_any_eps(eps):
    found = values(measured(~np.eye(4, dtype=bool), only=PROGRAMS, eps=eps))
    assert 1 <= found["partition_bound"] <= found["public_coin_partition_bound"] < 8


def test_a_symmetric_program_closes_with_a_witness():
    assert values(measured(~np.eye(8, dtype=bool), only="partition_bound"))["partition_bound"] == Fraction(
        73, 10
    )


def test_a_solver_that_lies_moves_no_bound_past_the_truth(monkeypatch):
    import scipy.optimize

    cells, rng = ~np.eye(4, dtype=bool), np.random.default_rng(0)
    truth = values(bounds(cells, only=PROGRAMS))

    def noisy(*arguments, **options):
        result = linprog(*arguments, **options)
        for part in (result.x, result.eqlin.marginals, result.ineqlin.marginals):
            part *= rng.uniform(0.9, 1.1, len(part))
        return result

    monkeypatch.setattr(scipy.optimize, "linprog", noisy)
    for name, bracket in measured(cells, only=PROGRAMS, time_limit=1).brackets.items():
        assert bracket.lower <= truth[name] <= bracket.upper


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


@pytest.mark.slow
def test_what_is_out_of_reach_says_so_and_keeps_true_witnesses():
    cells = np.random.default_rng(0).random((60, 60)) < 0.5
    result = measured(cells)
    open_ones = {name for name, bracket in result.brackets.items() if bracket.status == "out of reach"}
    assert open_ones == {"fooling_set", "boolean_rank", "discrepancy", *PROGRAMS}
    assert [result.brackets[name].lower for name in MEASURES if name not in open_ones] == [60, 60, 120, 7]


@pytest.mark.slow
def test_brackets_beyond_reach_hold_the_values_within_reach(monkeypatch):
    masks = [random_mask(seed, 4, 4) for seed in range(4)] + [~np.eye(4, dtype=bool)]
    cases = [(cells, {"eps": eps, "one_sided": eps > 0.3}) for cells in masks for eps in (0.1, 0.6)]
    truths = [values(bounds(cells, **options)) for cells, options in cases]
    monkeypatch.setattr("rectangles.measures.discrepancy._REACH", 0)
    monkeypatch.setattr("rectangles.measures.partition_bounds._SAMPLE_SIDE", 2)
    monkeypatch.setattr("rectangles.measures.partition_bounds.RECTANGLE_CELLS", 4)
    monkeypatch.setattr("rectangles.measures.partition_bounds._TILING_CELLS", 4)
    for (cells, options), truth in zip(cases, truths, strict=True):
        for name, bracket in measured(cells, **options).brackets.items():
            assert bracket.lower <= truth[name] <= bracket.upper


def test_ctrl_c_at_any_step_leaves_true_brackets(monkeypatch):
    cells = np.zeros((6, 7), dtype=bool)
    cells[:4, :4], cells[4:, 4:] = ~np.eye(4, dtype=bool), np.tri(2, 3)
    step, taken = Search.step, []
    monkeypatch.setattr(Search, "step", lambda search: taken.append(search) or step(search))
    truth = values(bounds(cells, only=MEASURES[:8]))
    for last in range(0, len(taken) - 5, len(taken) // 8):
        steps = iter(range(last))

        def interrupted(search, steps=steps):
            if next(steps, None) is None:
                raise KeyboardInterrupt
            return step(search)

        monkeypatch.setattr(Search, "step", interrupted)
        result = measured(cells, only=MEASURES[:8])
        assert result.interrupted
        for name, bracket in result.brackets.items():
            assert bracket.lower <= truth[name] <= bracket.upper
            assert bracket.status == ("exact" if bracket.exact else "interrupted")


def test_hashing_bounds_a_mask_with_few_zeros_or_few_ones_a_line():
    """One zero a line, so 10 buckets err a tenth of the time, in 20 rectangles."""
    cells = ~np.eye(64, 50, dtype=bool)
    found = [
        bounds(table, only="partition_bound", one_sided=one_sided, time_limit=1e-9).partition_bound.upper
        for table in (cells, ~cells)
        for one_sided in (False, True)
    ]
    assert found[:3] == [20, 20, 20] and found[3] > 64


def test_a_time_limit_is_named_as_the_reason():
    result = measured(random_mask(0, 9, 9), time_limit=1e-9)
    assert {bracket.status for bracket in result.brackets.values()} <= {"time limit", "exact"}
    assert result.binary_rank.status == "time limit" and not result.interrupted


def test_one_input_gives_one_result():
    cells = random_mask(5, 5, 5)
    assert bounds(cells).to_json() == bounds(cells).to_json()


def test_the_cheap_bound_is_sound_on_a_submatrix():
    index = np.arange(3000)
    assert rectangles_needed(np.subtract.outer(index, index[:2000]) % 8 != 0) == 8
    assert rectangles_needed(np.tri(3000, dtype=bool)) == 1024
    assert [rectangles_needed(np.full((2, 5), bit)) for bit in (False, True)] == [0, 1]


def test_sets_of_columns_do_not_depend_on_the_layout_in_memory():
    cells = np.random.default_rng(0).random((301, 299)) < 0.5
    assert row_sets(cells.T) == row_sets(cells.T.copy())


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
