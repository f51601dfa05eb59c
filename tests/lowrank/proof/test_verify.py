"""`verify` on true theorems: every cost is redone with NumPy, in each model and on each mask."""

import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from lowrank import Factored, plant, verify
from lowrank.data import inputs
from lowrank.proof.verdict import certify
from protocols import InputError, named_mask

TABLE_ONE = [
    "diagonal",
    "blocks:size=32",
    "toeplitz:p=7",
    "toeplitz:p=31",
    "sparse:t=3",
    "block-sparse:t=2,size=8",
]
TABLE_ONE += ["banded:p=16", "triangular", "monotone"]


def broken(certificate):
    return {link.name for link in certificate.broken}


def recompute(data, ones, k, saved):
    """Every cost, from the input and the saved arrays, with NumPy alone."""
    z = np.where(ones, data, 0)
    heuristic, comparison, witness = (
        saved[f"{name}_left"] @ saved[f"{name}_right"] for name in ("heuristic", "comparison", "witness")
    )
    answers = (saved["side0"].T * saved["labels"].astype(int)) @ saved["side1"] > 0
    lower = list(zip(saved["lower_side0"], saved["lower_side1"], saved["lower_weights"], strict=True))
    load = sum((weight * np.outer(rows, columns) for rows, columns, weight in lower), np.zeros(z.shape))
    assert load.max() <= 1 + 1e-9 and not load[~ones].any()
    tails = [w * (np.linalg.svd(z[r][:, c], compute_uv=False)[k:] ** 2).sum() for r, c, w in lower]
    return {
        "mass": (z**2).sum(),
        "missed": (z[~answers] ** 2).sum(),
        "leaked": (witness[answers & ~ones] ** 2).sum(),
        "heuristic_cost": ((z - heuristic)[ones] ** 2).sum(),
        "comparison_cost": ((z - comparison) ** 2).sum(),
        "delta": max(0, ((z - heuristic) ** 2).sum() - ((z - comparison) ** 2).sum()),
        "opt_upper": ((z - witness)[ones] ** 2).sum(),
        "opt_lower": sum(tails),
    }


def test_les_miserables():
    found = verify(nx.les_miserables_graph(), "diagonal", 2).to_json()
    assert (found["verdict"], found["mass"], found["proved"]) == ("holds", 11932, True)
    assert found["opt_lower"] < found["opt_upper"] == pytest.approx(3350.43, abs=0.005)


@pytest.mark.parametrize(
    ("spec", "protocol"),
    [
        ("diagonal", "auto"),
        ("sparse:t=2", "auto"),
        ("banded:p=3", "adaptive"),
        ("triangular", "gt-one-round"),
        ("ip", "exact"),
    ],
)
def test_every_cost_can_be_recomputed(spec, protocol):
    data = np.random.default_rng(0).standard_t(3, (90, 90)) + plant((90, 90), 2).data
    result = verify(data, spec, 2, eps=0.3, protocol=protocol)
    found, saved = result.to_json(), result.arrays()
    for key, value in recompute(data, saved["mask"], 2, saved).items():
        assert found[key] == pytest.approx(value, rel=1e-7, abs=1e-10 * found["mass"]), key
    third = found["eps2"] * ((saved["witness_left"] @ saved["witness_right"])[~saved["mask"]] ** 2).sum()
    first = found["opt_lower" if found["proved"] else "opt_upper"]
    assert found["bound"] == pytest.approx(first + found["eps1"] * found["mass"] + third + found["delta"])


@pytest.mark.parametrize("spec", TABLE_ONE)
@pytest.mark.parametrize("shape", [(300, 300), (200, 350)])
def test_each_mask_holds_one_sided(spec, shape):
    found = verify(plant(shape, 2), "neq" if spec == "diagonal" else spec, 2).to_json()
    assert (found["verdict"], found["one_sided"], found["proved"]) == ("holds", True, True)


@pytest.mark.slow
@pytest.mark.parametrize("spec", [*TABLE_ONE, "banded2d:p=3"])
def test_each_mask_holds_at_1024(spec):
    found = verify(plant((1024, 1024), 2), spec, 2).to_json()
    assert (found["verdict"], found["one_sided"]) == ("holds", True)


def test_greater_than_is_vacuous_by_search_and_holds_in_one_round():
    planted = plant((400, 400), 2)
    paper = verify(planted, "triangular", 2, protocol="paper")
    assert paper.verdict == "vacuous" and "fits any data" in paper.certificate.vacuous_because
    found = verify(planted, "triangular", 2, protocol="gt-one-round").to_json()
    assert (found["verdict"], found["one_sided"], found["proved"]) == ("holds", False, False)
    assert found["leaked"] > 0 and found["missed"] > 0


@pytest.mark.parametrize(
    "options",
    [{"norm": norm} for norm in ("l0", "l1", "lp:0.5", "lp:3", np.log1p)]
    + [{"model": model} for model in ("nonnegative", "binary", "boolean")],
    ids=str,
)
@pytest.mark.parametrize("shape", [(48, 48), pytest.param((48, 48, 48), marks=pytest.mark.slow)])
def test_each_norm_and_model_holds_and_rejects_a_zero_comparison(options, shape):
    result = verify(plant(shape, 1, **options), "diagonal", 1, eps=0.3, **options)
    assert result.verdict == "holds"
    e = result.evidence
    spoiled = replace(e, comparison=replace(e.comparison, matrix=Factored.zeros(shape)))
    assert "comparison splits" in broken(certify(spoiled))


@pytest.mark.parametrize(
    ("shape", "spec", "options"),
    [
        ((30, 30, 30), "diagonal", {}),
        ((30, 30, 30), "diagonal", {"project": True}),
        ((20, 20, 20), "sparse:t=2", {}),
        ((9, 9, 9, 9), "blocks:size=2", {}),
    ],
)
def test_tensors_hold(shape, spec, options):
    found = verify(plant(shape, 1), spec, 1, eps=0.3, **options).to_json()
    assert found["verdict"] == "holds" and 0 < found["opt_lower"] <= found["opt_upper"]


def test_a_cover_suits_only_the_boolean_model():
    planted = plant((48, 48), 1, model="boolean")
    result = verify(planted, "not-disj", 1, model="boolean")
    q = result.quantities
    assert result.verdict == "holds" and q.overlap > 1 and q.bound == q.overlap * q.opt_upper + q.delta
    with pytest.raises(InputError, match="boolean"):
        verify(planted, "diagonal", 1, protocol="neq-guess")


@pytest.mark.parametrize(
    ("data", "mask", "options"),
    [
        (plant((20, 20), 2).data, "diagonal", {"protocol": "paper"}),
        (plant((20, 20), 2).data, "diagonal", {"rank": 20}),
        (np.zeros((30, 30)), "diagonal", {}),
        (np.ones((30, 30)), np.zeros((30, 30)), {}),
        (np.ones((1, 3)), None, {}),
        (np.random.default_rng(0).standard_normal((60, 60)), "diagonal", {"eps": 0.5}),
    ],
)
def test_cases_that_show_nothing_are_vacuous(data, mask, options):
    assert verify(data, mask, 2, **options).verdict == "vacuous"


@given(
    st.integers(2, 14),
    st.integers(2, 14),
    st.integers(1, 3),
    st.sampled_from(["neq", "triangular", "banded:p=2", "sparse:t=1", "ip"]),
    st.sampled_from([0, 1e-9, 1e-3, 1]),
    st.sampled_from([1e-100, 1, 1e100]),
    st.integers(0, 99),
)
def test_no_true_theorem_fails_and_the_lower_bound_is_one(rows, columns, k, spec, noise, scale, seed):
    rng = np.random.default_rng(seed)
    signal = scale * rng.standard_cauchy((rows, k)) @ rng.standard_cauchy((k, columns))
    data, ones = (
        signal + scale * noise * rng.standard_cauchy(signal.shape),
        named_mask(spec, signal.shape).dense(),
    )
    result = verify(np.where(ones, data, np.nan), None, k, eps=0.3, seed=seed)
    assert result.verdict != "fails"
    assert result.quantities.opt_lower <= min(((data - signal)[ones] ** 2).sum(), result.quantities.opt_upper)


@pytest.mark.parametrize("scale", [1e-100, 1e100])
@pytest.mark.parametrize("spec", ["diagonal", "triangular"])
def test_scaling_changes_only_the_units(scale, spec):
    data = plant((50, 50), 2).data
    plain, scaled = (verify(data * factor, spec, 2).to_json() for factor in (1, scale))
    assert plain["verdict"] == scaled["verdict"] == "holds"
    for key in ("mass", "missed", "heuristic_cost", "opt_lower", "opt_upper", "bound"):
        assert scaled[key] / scale**2 == pytest.approx(plain[key], rel=1e-6)


def test_hidden_cells_never_change_the_output():
    data, results = plant((30, 30), 1).data.copy(), []
    for hidden in (0, 1e6, np.inf, np.nan):
        np.fill_diagonal(data, hidden)
        result = verify(data, "diagonal", 1)
        results.append((result.to_json(), {name: a.tobytes() for name, a in result.arrays().items()}))
    assert all(result == results[0] for result in results)


def test_the_heuristic_on_a_known_corner():
    found = verify([[1, 2, 3], [2, 4, 6], [3, 6, np.nan]], k=1, rank=1).quantities
    assert found.heuristic_cost == pytest.approx(11.827399) and found.opt_upper == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("spec", ["diagonal", "triangular", "banded:p=3"])
def test_sparse_data_stays_sparse_and_gives_the_same_costs(spec, monkeypatch):
    monkeypatch.setattr(inputs, "_DENSIFY_CELLS", 0)
    data = plant((80, 80), 2).data * (np.random.default_rng(0).random((80, 80)) < 0.5)
    result = verify(csr_array(data), spec, 2)
    assert result.evidence.problem.sparse and result.verdict == "holds"
    for key, value in recompute(data, named_mask(spec, data.shape).dense(), 2, result.arrays()).items():
        assert result.to_json()[key] == pytest.approx(value, rel=1e-6, abs=1e-9), key


NOISE = np.random.default_rng(0).standard_normal((40, 40))


def test_a_rank_that_covers_the_support_is_vacuous():
    assert verify(NOISE, "gt", 1, protocol="exact").verdict == "vacuous"
    arrow = np.minimum(*np.ogrid[:40, :40]) == 0
    assert verify(NOISE, arrow, 1, protocol="exact").verdict == "vacuous"


@pytest.mark.parametrize("options", [{"mask": "blocks:size=200", "eps": 1e-4}, {"mask": "full", "rank": 5}])
def test_an_iterative_solver_cannot_fail_a_true_theorem(options):
    assert verify(np.random.default_rng(0).standard_normal((400, 400)), k=5, **options).verdict == "holds"


def test_planted_factors_of_another_kind_are_no_witness():
    result = verify(plant((40, 40), 2, model="boolean"), "diagonal", 2, eps=0.5)
    assert result.verdict != "fails"
    disguised = Factored(result.evidence.witness.factors, boolean=True)
    assert "kind of factors" in broken(certify(replace(result.evidence, witness=disguised)))


def test_a_witness_that_runs_away_where_hidden_spoils_nothing():
    result = verify(np.full((5, 5, 5), 1e100), "eq", 1)
    assert result.verdict != "fails" and json.dumps(result.to_json(), allow_nan=False)
