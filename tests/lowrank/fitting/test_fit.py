import csv
import json

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from lowrank import plant
from lowrank.fitting import fit, fit_ranks
from protocols.support.errors import InputError

_ = np.nan
CORNER = np.array([[1, 2, 3], [2, 4, 6], [3, 6, _]])
HEYWOOD = np.array([[1, 0.8, 0.8], [0.8, 1, 0.5], [0.8, 0.5, 1]])
MODELS = ["real", "psd", "nonnegative", "binary", "boolean"]


def warned(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


@pytest.mark.parametrize("model", ["real", "psd", "nonnegative"])
def test_the_corner_is_nine(model):
    result = fit(CORNER, k=1, model=model)
    assert result.cost < 1e-12
    assert result.completed() == pytest.approx(np.outer([1, 2, 3], [1, 2, 3]))
    assert model == "psd" or not result.warnings


@pytest.mark.parametrize("model", MODELS)
def test_a_hidden_cell_is_never_read(model):
    data = CORNER % 2 if model == "boolean" else CORNER
    results = [fit(np.nan_to_num(data, nan=x), ~np.isnan(data), 1, model) for x in (0, 1e6, np.inf, _)]
    assert len({(json.dumps(r.to_json()), r.completed().tobytes()) for r in results}) == 1


@pytest.mark.parametrize(
    "data",
    [
        np.ma.masked_equal([[1, 2, 3], [2, 4, 6], [3, 6, 0]], 0),
        pd.DataFrame(CORNER),
        pd.DataFrame(CORNER).astype("Int64"),
        sparse.csr_array(CORNER),
    ],
)
def test_every_container_is_accepted(data):
    assert fit(data, k=1).completed()[2, 2] == pytest.approx(9)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((CORNER, np.isnan(CORNER)), "reversed"),
        ((CORNER, np.ones((3, 3))), r"\(2, 2\)"),
        ((HEYWOOD, HEYWOOD), r"\(0, 1\)"),
        ((HEYWOOD, np.ones((2, 3))), "2 x 3"),
        ((HEYWOOD * 1j,), "complex"),
        ((HEYWOOD, None, 0), "k must"),
        ((HEYWOOD, None, 1.5), "k must"),
        ((HEYWOOD, None, 1, "pca"), "or psd"),
        ((HEYWOOD, None, 1, "boolean"), "0s and 1s"),
        ((HEYWOOD[:2], None, 1, "psd"), "square"),
        ((np.ones((2, 2, 2)), None, 1, "psd"), "square"),
        ((np.triu(HEYWOOD), None, 1, "psd"), r"symmetric.*\(0, 1\)"),
        ((1e6 * HEYWOOD, None, 10**9, "binary"), "limit"),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fit(*arguments)


@pytest.mark.parametrize("model", ["real", "nonnegative", "binary", "boolean"])
@pytest.mark.parametrize(("data", "k"), [([[1, 0, 1]], 1), ([[1, 0], [1, _]], 2), ([[1, 0], [1, _]], 10**9)])
def test_full_rank_says_nothing(model, data, k):
    result = fit(data, k=k, model=model)
    assert result.cost < 1e-25
    assert warned(result, "nothing of hidden cells")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("mask", ["diagonal", np.zeros((4, 4)), np.ones((4, 4))])
def test_zeros_give_a_finite_result(model, mask):
    result = fit(np.zeros((4, 4)), mask, 2, model)
    assert (result.cost, result.opt_lower, result.left.shape) == (0, 0, (4, 2))
    assert not result.completed().any()
    json.dumps(result.to_json(), allow_nan=False)


@pytest.mark.parametrize("model", ["real", "psd", "nonnegative"])
def test_empty_lines_are_named(model):
    frame = pd.DataFrame([[1, 2, _], [2, 4, _], [_, _, _]], index=[*"abc"], columns=[*"xyz"])
    result = fit(frame, k=1, model=model)
    assert result.cost < 1e-12
    assert warned(result, "row 'c'")
    assert warned(result, "column 'z'")
    assert not warned(result, "disconnected")
    assert result.completed_frame().equals(frame.fillna(0.0))


@pytest.mark.parametrize("model", ["real", "nonnegative"])
def test_a_disconnected_pattern(model):
    result = fit([[1, _], [2, _], [_, 3], [_, 4]], k=1, model=model)
    assert result.cost < 1e-20
    assert warned(result, "disconnected", "rows 2, 3")


@pytest.mark.parametrize("seed", range(12))
def test_disconnection_agrees_with_scipy(seed):
    counted = np.random.default_rng(seed).random((9, 7)) < 0.22
    parts = sparse.csgraph.connected_components(sparse.bmat([[None, counted], [counted.T, None]]))[1]
    expected = len(set(parts[:9][counted.any(axis=1)])) > 1
    assert warned(fit(np.zeros((9, 7)), counted, bound=False), "disconnected") == expected


def test_large_sparse_data_stays_sparse():
    ones = sparse.csr_array((np.arange(20_000) < 30)[:, None] * 1.0)
    result = fit(ones @ ones.T, "toeplitz:p=2", 1, "nonnegative", bound=False)
    assert result.problem.sparse
    assert result.cost < 1e-9
    assert warned(result, "disconnected")


def test_an_infimum_that_is_not_attained():
    result = fit([[_, 1], [1, 0]], k=1)
    assert result.cost < 1e-5
    assert np.isfinite(result.completed()).all()
    assert warned(result, "not be attained")


def test_thin_rows_and_spare_parameters_are_warned_of():
    data = plant((8, 5), 2).data.copy()
    data[3, 1:] = _
    assert warned(fit(data, k=2, bound=False), "fewer than k = 2", "row 3")
    assert warned(fit(pd.DataFrame(data, index=[*"abababab"]), k=2, bound=False), "row 3")
    assert not fit(data, k=1, bound=False).warnings
    assert warned(fit(HEYWOOD, "diagonal", 2), "8 free numbers for 6 cells")


def test_a_heywood_case():
    from scipy.optimize import minimize

    free, held = fit(HEYWOOD, "diagonal", 1), fit(HEYWOOD, "diagonal", 1, "psd")
    assert (free.cost, free.completed()[0, 0]) == pytest.approx((0, 1.28))
    peer = minimize(
        lambda x: np.square((HEYWOOD - np.outer(x, x)) * (1 - np.eye(3))).sum(),
        [0.5] * 3,
        bounds=[(-1, 1)] * 3,
    )
    assert held.cost == pytest.approx(peer.fun)
    assert held.uniquenesses == pytest.approx(1 - peer.x**2, abs=1e-4)
    assert held.uniquenesses.min() == 0
    assert warned(held, "Heywood", "variable 0")


def test_factor_analysis_recovers_planted_uniquenesses():
    random = np.random.default_rng(0)
    loadings, own = random.standard_normal((12, 2)), random.uniform(0.5, 2, 12)
    result = fit(loadings @ loadings.T + np.diag(own), "diagonal", 2, "psd", bound=False)
    assert result.uniquenesses == pytest.approx(own, abs=1e-5)
    assert np.array_equal(result.left, result.right.T)
    assert not result.warnings


def test_psd_with_no_mask_keeps_the_positive_eigenvalues():
    result = fit(np.diag([3.0, 1, -5]), k=2, model="psd")
    assert result.cost == pytest.approx(25)
    assert result.uniquenesses is None


def test_unknown_variances_set_no_limit():
    result = fit(HEYWOOD + np.diag([_, 0, 0]), "diagonal", 1, "psd")
    assert result.completed()[0, 0] == pytest.approx(1.28)
    assert result.to_json()["uniquenesses"] == [None, pytest.approx(0.5), pytest.approx(0.5)]


def test_small_integers_do_not_overflow():
    result = fit(np.array([[200, 100], [100, 200]], dtype=np.uint8), k=1)
    assert (result.mass, result.cost, result.opt_lower) == pytest.approx((100_000, 10_000, 10_000))


def test_l1_leaves_the_least_squares_saddle():
    assert fit([[200, 100], [100, 200]], k=1, norm="l1").cost == pytest.approx(150)


def test_a_zero_is_a_value():
    result = fit([[0, 5, 7], [0, 3, _], [2, _, _]], k=3)
    assert (result.observed, result.structure) == (6, "monotone")


def test_boolean_terms_overlap():
    data = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    result = fit(data, k=2, model="boolean")
    assert result.cost == 0
    assert np.isin([result.left, result.right.T], (0, 1)).all()
    assert np.array_equal(result.left @ result.right > 0, data)
    assert fit(data, k=2, model="binary").cost == 1
    assert fit(data, k=1, model="boolean").opt_lower == 2


def test_a_boolean_bracket_beyond_enumeration():
    planted = plant((80, 20), 1, model="boolean").data
    result = fit(
        np.logical_xor(planted, np.random.default_rng(0).random((80, 20)) < 0.1), k=1, model="boolean"
    )
    assert 0.9 * result.cost <= result.opt_lower <= result.cost
    assert result.lower.rectangles


@pytest.mark.parametrize("model", MODELS)
def test_one_seed_gives_the_same_bytes(model):
    first, second = (fit(np.eye(5), k=2, model=model, seed=3) for _ in range(2))
    assert first.cost == pytest.approx(3)
    assert [a.tobytes() for a in first.arrays().values()] == [a.tobytes() for a in second.arrays().values()]


@pytest.mark.parametrize("scale", [1e-100, 1e100])
@pytest.mark.parametrize(("model", "order"), [("real", 2), ("psd", 2), ("nonnegative", 2), ("real", 3)])
def test_costs_scale_by_the_square(model, order, scale):
    data = np.random.default_rng(0).random((5,) * order) + 1
    plain, scaled = (fit(factor * (data + data.T), "diagonal", 1, model) for factor in (1, scale))
    assert scaled.cost / scale**2 == pytest.approx(plain.cost)
    assert scaled.opt_lower / scale**2 == pytest.approx(plain.opt_lower, rel=0.02)
    assert scaled.warnings == plain.warnings


def test_the_saved_rectangles_prove_the_bound():
    data = plant((20, 20), 2).data
    result = fit(data, "diagonal", 2)
    saved, load, total = result.arrays(), np.zeros((20, 20)), 0
    for rows, columns, weight in zip(
        *(saved[f"lower_{n}"] for n in ("side0", "side1", "weights")), strict=True
    ):
        load += weight * np.outer(rows, columns)
        total += weight * np.square(np.linalg.svd(data[rows][:, columns])[1][2:]).sum()
    assert (load <= saved["mask"] * (1 + 1e-9)).all()
    assert 0.6 * result.cost < result.opt_lower <= total <= result.cost
    assert np.square((data - saved["left"] @ saved["right"]) * saved["mask"]).sum() == pytest.approx(
        result.cost
    )
    assert fit(data, "diagonal", 2, bound=False).opt_lower == 0


@pytest.mark.parametrize("model", ["real", "nonnegative"])
def test_a_tensor_is_completed(model):
    clean = plant((6, 7, 8), 2, model=model).factors.dense()
    result = fit(np.where(np.random.default_rng(0).random(clean.shape) < 0.3, _, clean), k=2, model=model)
    assert np.einsum("ik,jk,lk", *(result.arrays()[f"factor{axis}"] for axis in range(3))) == pytest.approx(
        clean
    )


def test_a_range_of_ranks():
    data = plant((30, 30), 3).data
    fits = fit_ranks(data, None, [4, 2, 1, 3, 2])
    tails = np.square(np.linalg.svd(data)[1])[::-1].cumsum()[::-1]
    assert [(f.k, f.opt_lower, f.cost) for f in fits] == [
        (k, pytest.approx(tails[k]), pytest.approx(tails[k])) for k in range(1, 5)
    ]
    assert np.array_equal(fits[2].left, fit(data, k=2).left)
    for ranks in ([], range(1, 10**12), 3):
        with pytest.raises(InputError, match="range of k"):
            fit_ranks(data, ranks=ranks)


@pytest.mark.parametrize(
    ("model", "norm"),
    [(name, "fro") for name in ("real", "nonnegative", "binary", "boolean")] + [("real", "l1")],
)
def test_new_rows_are_completed(model, norm):
    clean = plant((40, 24), 2, model=model).factors.dense()
    new = np.where(np.random.default_rng(0).random((10, 24)) < 0.2, _, clean[:10])
    result = fit(clean, k=2, model=model, norm=norm, bound=False)
    applied = result.apply(new)
    assert applied.completed() == pytest.approx(clean[:10], abs=1e-6)
    assert np.array_equal(applied.right, result.right)
    assert result.apply(new[0]).completed()[0] == pytest.approx(clean[0], abs=1e-6)


def test_new_rows_obey_the_model():
    from scipy.optimize import nnls

    result = fit(plant((20, 8), 3, model="nonnegative").data, k=3, model="nonnegative", bound=False)
    new = np.random.default_rng(0).standard_normal((6, 8))
    assert result.apply(new).left == pytest.approx(np.array([nnls(result.right.T, row)[0] for row in new]))
    with pytest.raises(InputError, match="0s and 1s"):
        fit(np.eye(3), k=1, model="boolean").apply([0, 2, 1])


def test_new_rows_are_matched_by_label():
    result = fit(pd.DataFrame(CORNER, columns=[*"xyz"]), k=1)
    applied = result.apply(pd.DataFrame({"z": [30, _], "x": [_, _], "y": [_, _]}, index=["new", "blank"]))
    assert applied.completed_frame().loc["new"].to_dict() == pytest.approx({"x": 10, "y": 20, "z": 30})
    assert warned(applied, "row 'blank'")
    with pytest.raises(InputError, match="labelled 'y'"):
        result.apply(pd.DataFrame({"x": [1], "z": [3], "w": [0]}))
    with pytest.raises(InputError, match="n x 3"):
        result.apply([[1, 2]])


@pytest.mark.slow
def test_the_best_known_costs_on_harman74(reference):
    data = pd.read_csv(reference / "real/Harman74.cor.csv", index_col=0).iloc[:, :24]
    costs = [result.cost for result in fit_ranks(data, "diagonal", range(1, 6), bound=False)]
    assert costs == pytest.approx([5.156259, 2.906908, 1.653398, 0.919786, 0.724950], abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["zoo", "heart", "hepatitis", "votes"])
def test_the_published_boolean_figures(reference, name):
    folder = reference / "known/boolean"
    data = np.genfromtxt(folder / f"{name}.csv", delimiter=",")
    rows = csv.DictReader((folder / "best_published.csv").read_text().splitlines())
    published = {int(row["k"]): int(row["mismatches"]) for row in rows if row["dataset"] == name}
    ratios = [fit(data, k=k, model="boolean", bound=False).cost / best for k, best in published.items()]
    assert max(ratios) <= 1.02
    assert sum(ratio <= 1 for ratio in ratios) >= 2
