"""What the page computes, held against NumPy, closed forms and the library."""

import itertools
import re

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import structural_rank

from lowrank import fit
from protocols import named_mask
from rectangles import bounds


def size(matrix):
    return float(np.sum(matrix**2))


def truncated(matrix, rank):
    u, s, vt = np.linalg.svd(matrix, full_matrices=False)
    return (u[:, :rank] * s[:rank]) @ vt[:rank]


def is_tied(z, rank):
    s = np.linalg.svd(z, compute_uv=False)
    return 0 < rank < len(s) and s[rank] > 1e-9 * s[0] and s[rank - 1] - s[rank] <= 1e-7 * s[0]


def equal_rows(mask):
    return [((mask == row).all(axis=1), row) for row in np.unique(mask, axis=0) if row.any()]


def random_tree(mask, rng, count):
    """Splits as a link carries them, and the leaves that hold no hidden cell."""
    nodes, splits = [[np.ones(side, bool) for side in mask.shape]], []
    for _ in range(count):
        node = int(rng.choice([at for at, sides in enumerate(nodes) if sides]))
        speaker = int(rng.integers(2))
        ones = nodes[node][speaker] & (rng.random(mask.shape[speaker]) < 0.5)
        halves = nodes[node][speaker] & ~ones, ones
        if all(half.any() for half in halves):
            nodes += [[half, nodes[node][1]] if speaker == 0 else [nodes[node][0], half] for half in halves]
            nodes[node] = None
            splits.append({"node": node, "speaker": speaker, "ones": np.flatnonzero(ones).tolist()})
    return splits, [sides for sides in nodes if sides and mask[np.ix_(*sides)].all()]


def check_case(student, mask, data, k, rank, tiles):
    """Compare steps 2, 5 and 6 with NumPy, to a millionth of the mass."""
    z = np.where(mask, data, 0.0)

    def close(name, expected):
        assert student.value(name) == pytest.approx(expected, abs=1e-6 * size(z), rel=0), name

    def check_heuristic(rank, cost, distance):
        rest = z - truncated(z, rank)
        close(distance, size(rest))
        assert student.find(".tie").count() == is_tied(z, rank)
        if not is_tied(z, rank):
            close(cost, size(rest[mask]))

    comparison, covered = np.zeros(z.shape), np.zeros(z.shape, bool)
    for sides in tiles:
        comparison[np.ix_(*sides)], covered[np.ix_(*sides)] = truncated(z[np.ix_(*sides)], k), True
    inside, missed = size((z - comparison)[covered]), size(z[~covered])

    student.go(5)
    if student.find("[data-sets=source][value='\"good\"']").is_checked():  # there is no tree with a tile
        student.pick("source", "rows")
    student.go(2)
    close("mass", size(z))
    check_heuristic(rank, "cost", "distance")
    close("inside", inside), close("missed", missed)
    assert student.value("proofCost") <= inside + missed + 1e-9 * size(z)
    assert "≤ inside + missed" in student.text()
    student.go(5)
    student.press("Fit all")
    close("inside", inside), close("distance", inside + missed)
    assert student.value("rank") <= student.value("rankAllowed") == k * len(tiles)
    student.go(6)
    check_heuristic(k * len(tiles), "side0", "side1")
    close("side2", inside + missed), close("side3", inside + missed)
    sides = [student.value(f"side{link}") for link in range(6)]
    assert all(a <= b + 1e-9 * size(z) for a, b in itertools.pairwise(sides))


@pytest.fixture
def graduate(lesson, visit):
    """A student to whom the chain has been shown."""
    student = visit(lesson.html)
    student.go(6)
    student.press("Show it now")
    return student


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 30), marks=pytest.mark.slow)])
def test_random_cases_cost_what_numpy_says(graduate, seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        shape = (32, 32) if seed % 3 == 0 else tuple(rng.integers(2, 33, 2))
        mask = rng.random(shape) < rng.choice([0.6, 0.9, 0.98])
        data = (
            rng.integers(-9, 10, shape) * (rng.random(shape) < rng.choice([0.1, 1])) * 10.0 ** -(seed % 4 * 9)
        )
        k, rank = int(rng.integers(1, 3)), int(rng.integers(1, min(shape) + 1))
        splits, tiles = random_tree(mask, rng, seed % 2 * 30)
        graduate.open_case(mask, data, k=k, rank=rank, splits=splits)
        check_case(graduate, mask, data, k, rank, tiles if splits and tiles else equal_rows(mask))


@pytest.mark.slow
def test_strokes_of_the_mouse_cost_what_numpy_says(graduate):
    rng, mask, data = np.random.default_rng(0), ~np.eye(32, dtype=bool), np.zeros((32, 32))
    graduate.open_case(mask, data, rank=3)
    graduate.go(2)
    for tool in ["data"] * 12 + ["hide", "observe", "hide"]:
        value, line, (first, last) = (
            int(rng.integers(-9, 10)),
            rng.integers(32),
            np.sort(rng.integers(32, size=2)),
        )
        turn = rng.choice([1, -1])
        graduate.pick("tool", tool)
        graduate.slide("brush", value)
        graduate.stroke("easel", mask.shape, (line, first)[::turn], (line, last)[::turn])
        (data if tool == "data" else mask)[(line, slice(first, last + 1))[::turn]] = {
            "hide": 0,
            "observe": 1,
        }.get(tool, value)
    check_case(graduate, mask, data, 1, 3, equal_rows(mask))


def test_a_tie_is_announced(graduate):
    mask = ~np.eye(6, dtype=bool)
    graduate.open_case(mask, np.ones((6, 6)), rank=3)
    check_case(graduate, mask, np.ones((6, 6)), 1, 3, equal_rows(mask))
    graduate.go(2)
    assert "not unique" in graduate.text() and graduate.value("distance") == pytest.approx(3)


@pytest.mark.parametrize(("name", "spoilers"), [("diagonal", 1), ("blocks:size=2", 1), ("sparse:t=2", 2)])
def test_the_rates_settle_at_eps(graduate, name, spoilers):
    graduate.open_case(named_mask(name, (12, 12)).dense(), np.ones((12, 12)), buckets=5)
    graduate.go(4)
    for _ in range(4):
        graduate.press("Flip 1,000")
    eps = 1 - 0.8**spoilers
    assert graduate.value("eps") == pytest.approx(eps)
    highest = int(graduate.find("[data-show=highest]").inner_text().rstrip("%")) / 100
    assert eps <= highest <= eps + 0.035  # 4.5 standard deviations
    assert eps - 0.03 <= graduate.value("average") <= eps + 0.005


@pytest.mark.slow
def test_the_search_for_h_does_as_well_as_the_librarys(graduate):
    rng = np.random.default_rng(1)
    for k in (1, 2):
        mask = rng.random((14, 20)) < 0.7
        data = rng.standard_normal((14, k)) @ rng.standard_normal((k, 20)) + 0.2 * rng.standard_normal(
            (14, 20)
        )
        graduate.open_case(mask, data, k=k)
        graduate.go(2)
        assert graduate.value("best") == pytest.approx(fit(data, mask, k).cost, rel=1e-5)


@pytest.mark.slow
def test_the_worst_data_scores_as_the_library_says_and_stays_under_the_ceiling(lesson, graduate):
    graduate.go(7)
    for ready, k in itertools.product(lesson.data["masks"][:5], (1, 2)):
        graduate.page.select_option("select", label=ready["name"])
        graduate.pick("k", k)
        for found in ready["worst"][k]:
            graduate.pick("budget", found["rank"] // k)
            graduate.press("Show the computer")
            assert graduate.value("excess") == pytest.approx(found["excess"], abs=1e-4)
            assert found["excess"] - 1e-9 <= graduate.value("ceiling") <= found["ceiling"]


@pytest.mark.parametrize(("rank", "excess", "ceiling"), [(1, 0.9, 0.9), (4, 0.6, 0.6)])
def test_a_painted_identity_on_a_triangle_nears_the_ceiling(graduate, rank, excess, ceiling):
    graduate.open_case(np.tri(10), np.eye(10))
    graduate.go(7)
    graduate.pick("budget", rank)
    assert graduate.value("ceiling") == pytest.approx(ceiling)
    assert excess - 0.1 <= graduate.value("excess") <= excess


@pytest.mark.slow
def test_the_computers_picture_scores_the_same_when_painted_by_hand(lesson, graduate):
    triangle = next(ready for ready in lesson.data["masks"] if ready["name"] == "triangle")
    graduate.open_case(triangle["ones"], 9 * np.eye(8), budget=1)
    graduate.go(7)
    assert graduate.value("excess") == pytest.approx(7 / 8, abs=1e-4)


def test_the_page_says_when_the_bound_says_nothing(graduate):
    for side, verdict in [(16, "Every link holds"), (4, "says nothing here")]:
        graduate.open_case(~np.eye(side, dtype=bool), np.ones((side, side)), buckets=4)
        graduate.go(4)
        graduate.press("Flip a coin")
        graduate.go(6)
        if "unlucky" in graduate.text():
            graduate.press("Flip until")
        assert verdict in graduate.text() and not re.search("False with", graduate.text())


@pytest.mark.slow
def test_a_painted_masks_brackets_hold_the_true_values(graduate):
    rng = np.random.default_rng(2)
    for share in (0.2, 0.5, 0.8):
        mask = rng.random((6, 7)) < share
        graduate.open_case(mask, np.ones(mask.shape))
        graduate.go(3)
        true = bounds(mask, only="binary_rank,deterministic")
        for name, bracket in [("bestTiles", true.binary_rank), ("bestBits", true.deterministic)]:
            ends = graduate.find(f"[data-show={name}]").inner_text().split(" to ")
            assert int(ends[0]) <= bracket.lower == bracket.upper <= int(ends[-1])
        graduate.go(6)
        assert graduate.page.get_attribute("#step6 [data-show=cover]", "data-value") == str(
            structural_rank(csr_array(mask))
        )
