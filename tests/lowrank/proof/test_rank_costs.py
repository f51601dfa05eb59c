"""Was the theorem needed? The costs at every rank, against NumPy's full SVD."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from lowrank import plant, verify
from lowrank.data import inputs
from lowrank.drawing.rank_curve import rank_curve
from lowrank.proof.ranks import costs_by_tiles
from protocols import named_mask
from protocols.canvas.palette import PAPER
from protocols.canvas.scene import Box, Text


def by_svd(data, ones, ranks):
    z = np.where(ones, data, 0)
    left, singular, right = np.linalg.svd(z, full_matrices=False)
    return [((z - left[:, :r] * singular[:r] @ right[:r])[ones] ** 2).sum() for r in range(1, ranks + 1)]


def smooth(shape, seed=0):
    rng = np.random.default_rng(seed)
    return 3 + rng.standard_normal(shape).cumsum(0).cumsum(1) / 100 + rng.standard_normal(shape) / 10


SCATTERED = np.random.default_rng(1).random((140, 140)) < 0.7


@pytest.mark.parametrize(
    ("mask", "options"),
    [
        ("diagonal", {}),
        ("toeplitz:p=3", {"eps": 0.02}),
        ("triangular", {"eps": 0.03}),
        ("triangular", {"protocol": "gt-one-round"}),
        ("banded:p=30", {"rank": 7}),
        ("blocks:size=35", {"rank": 150}),
        (SCATTERED, {"rank": 30}),
    ],
)
@pytest.mark.parametrize("scale", [1, 1e-100])
def test_costs_and_least_rank_are_numpys(mask, options, scale):
    data = scale * smooth((140, 140))
    result = verify(data, mask, 1, **options)
    found, ones, witness = result.to_json(), result.evidence.problem.mask.dense(), result.evidence.witness
    expected = by_svd(data, ones, found["rank"])
    assert found["rank_costs"] == pytest.approx(expected, rel=1e-9, abs=1e-14 * found["mass"])
    third = found["eps2"] * (witness.dense()[~ones] ** 2).sum()
    bound = found["opt_upper"] + found["eps1"] * found["mass"] + third
    assert found["least_rank"] == next((r for r, cost in enumerate(expected, 1) if cost <= bound), None)


def test_the_least_rank_is_judged_against_the_witness_and_not_the_proved_bound():
    result = verify(np.random.default_rng(0).standard_normal((140, 140)), "diagonal", 3, eps=0.03)
    assert result.proved and result.bound < result.rank_costs[result.least_rank - 1] <= result.witness_bound


def test_the_need_is_not_settled_where_it_depends_on_opt(protile, tmp_path):
    data = np.random.default_rng(0).standard_normal((30, 30))
    result = verify(data, "triangular", 2)
    assert result.bound < result.rank_costs[1] < result.witness_bound and result.needed is None
    np.save(tmp_path / "noise.npy", data)
    assert "Not settled" in protile("verify", tmp_path / "noise.npy", "--mask", "triangular", "-k", 2).out
    settled = (verify(instance=name, n=40).needed for name in ("planted", "crossed"))
    assert list(settled) == [False, True]


@pytest.mark.parametrize("shape", [(400, 400), (380, 420)])
def test_close_singular_values_are_parted_after_an_iterative_solver(shape):
    result = verify(mask=named_mask("neq", shape), k=2, instance="crossed")
    expected = by_svd(result.arrays()["data"], result.evidence.problem.mask.dense(), 5)
    assert result.rank_costs[:5] == pytest.approx(expected, abs=1e-6)


def test_a_small_cost_survives_a_large_mass():
    data = 1e5 + smooth((60, 60))
    expected = by_svd(data, named_mask("blocks:size=30", (60, 60)).dense(), 4)
    assert verify(data, "blocks:size=30", 2).rank_costs == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("mask", ["diagonal", "triangular"])
def test_large_sparse_data_gives_nearly_the_same(mask, monkeypatch):
    monkeypatch.setattr(inputs, "_DENSIFY_CELLS", 0)
    data = smooth((400, 400)) * (np.random.default_rng(0).random((400, 400)) < 0.4)
    result = verify(csr_array(data), mask, 1, eps=0.2)
    assert result.evidence.problem.sparse and result.rank_costs[-1] == pytest.approx(result.heuristic_cost)
    expected = by_svd(data, named_mask(mask, data.shape).dense(), result.rank)
    assert result.rank_costs == pytest.approx(expected, rel=0.01)


def test_the_demo_is_proved_and_needs_the_theorem(protile):
    demo = "verify", "matplotlib:elevation", "--mask", "toeplitz:p=3", "-k", 2
    found = protile(*demo, "--json").json
    assert (found["verdict"], found["proved"], found["least_rank"], found["rank"]) == ("holds", True, 5, 6)
    shares = np.array([found["rank_costs"][1], found["opt_upper"]]) / found["mass"]
    assert shares.round(3).tolist() == [0.117, 0.025]
    assert "Rank 2 is not enough" in protile(*demo).out
    assert "Rank 2 is enough" in protile("verify", "--n", 60, "-k", 2).out


@pytest.mark.parametrize("instance", ["crossed", "tight-block", "identity"])
def test_a_hard_instance_needs_the_theorem_in_a_shuffled_mask(instance):
    rng = np.random.default_rng(0)
    cells = named_mask("banded:p=3", (120, 120)).dense()[rng.permutation(120)][:, rng.permutation(120)]
    result = verify(mask=cells, k=2, instance=instance)
    assert result.verdict == "holds" and 2 < result.least_rank <= result.rank
    assert result.rank_costs == pytest.approx(by_svd(result.arrays()["data"], cells, result.rank), abs=1e-6)


def test_the_curve_marks_the_ranks_that_miss():
    result = verify(mask="diagonal", k=2, instance="crossed", n=60, eps=0.2)
    marks = list(rank_curve(result, tiles=False).marks())
    dots = [mark.fill == PAPER for mark in marks if isinstance(mark, Box) and mark.radius]
    assert dots == [True] * 3 + [False] * 7  # each of the four cells needs a term
    assert {"k", "k\N{PRIME}", "bound"} <= {mark.text for mark in marks if isinstance(mark, Text)}


def test_no_rank_and_other_models_have_no_least_rank():
    nothing = verify(np.ones((9, 9)), np.zeros((9, 9)))
    assert (nothing.rank_costs, nothing.least_rank) == ([], None)
    other = verify(plant((20, 20), 1, norm="l1"), "diagonal", eps=0.5, norm="l1")
    assert other.rank_costs is other.least_rank is None and "rank_costs" not in other.to_json()


def test_the_matching_rank_is_the_first_that_does_as_well_as_the_witness():
    planted = plant((60, 60), 2)
    result = verify(planted, "banded:p=2", 2)
    observed = result.evidence.problem.mask.dense()
    left, singular, right = np.linalg.svd(planted.data * observed)
    costs = [
        np.square((planted.data - left[:, :r] * singular[:r] @ right[:r])[observed]).sum() for r in range(60)
    ]
    first = next(rank for rank, cost in enumerate(costs) if cost <= result.opt_upper)
    assert result.least_rank < result.to_json()["matching_rank"] == first
    assert verify(mask="diagonal", instance="tight-block", n=40, rank=2).matching_rank is None


def test_the_comparison_tile_by_tile_is_never_better_than_the_heuristic():
    result = verify(mask="banded:p=2", k=2, instance="kernel", n=80, eps=0.3)
    saved, evidence = result.arrays(), result.evidence
    zeroed, comparison = evidence.problem.values, saved["comparison_left"] @ saved["comparison_right"]
    pieces = [np.zeros((80, 80)) for _ in evidence.partition.ones]
    for piece, one in zip(pieces, evidence.partition.ones, strict=True):
        piece[one.index] = comparison[one.index]
    pieces.sort(key=lambda piece: np.square(zeroed - piece).sum())
    costs = costs_by_tiles(evidence.problem, evidence.partition, evidence.comparison, result.comparison_cost)
    assert costs == pytest.approx(np.square(zeroed - np.cumsum(pieces, axis=0)).sum(axis=(1, 2)))
    assert (result.rank_costs[1::2] <= costs).all()


@pytest.mark.parametrize(("instance", "levels"), [("planted", {"1%", "10%"}), ("noisy", {"0%", "40%"})])
def test_the_axis_is_logarithmic_where_the_costs_are_far_apart(instance, levels):
    marks = rank_curve(verify(mask="diagonal", k=1, instance=instance, n=40)).marks()
    assert {"comparison", "tiles", *levels} <= {mark.text for mark in marks if isinstance(mark, Text)}
