"""Standardized and shrunk fits, and the errors on held-out cells."""

import pickle

import numpy as np
import pandas as pd
import pytest

from experiments.bench.filling import filling_error, regularized_iterative_pca, with_gaps
from lowrank import fit, fit_ranks, plant
from lowrank.data.inputs import as_problem
from lowrank.fitting.holdout import Splitter
from protocols.support.errors import InputError

FILLING = {"standardize": True, "shrink": "auto", "bound": False}

SHIPPED = [pytest.param(name, marks=pytest.mark.slow) for name in ("wine", "diabetes", "breast_cancer")]


def noisy(shape=(60, 8), k=2, noise=0.5, gaps=0.1, seed=0):
    rng = np.random.default_rng(seed)
    cells = plant(shape, k, seed=seed).factors.dense() + noise * rng.standard_normal(shape)
    return np.where(rng.random(shape) < gaps, np.nan, cells)


def test_standardizing_a_full_table_is_pca_of_its_correlations():
    data = noisy(gaps=0) * np.geomspace(1e-6, 1e6, 8) + np.arange(8)
    result = fit(data, k=2, standardize=True)
    tail = 60 * np.linalg.eigvalsh(np.corrcoef(data.T))[:-2].sum()
    assert (result.mass, result.cost, result.opt_lower) == pytest.approx((480, tail, tail))
    assert "standardized columns" in result.opt_problem


@pytest.mark.parametrize("shrink", [0, 1.5])
def test_filled_cells_follow_each_columns_units(shrink):
    data, units, origins = noisy(), np.geomspace(1e-5, 1e5, 8), np.arange(8.0)
    moved = data * units + origins
    plain, other = (fit(d, k=2, standardize=True, shrink=shrink, bound=False) for d in (data, moved))
    assert (other.completed() - origins) / units == pytest.approx(plain.completed(), abs=1e-3)
    assert np.array_equal(other.completed()[~np.isnan(data)], moved[~np.isnan(data)])
    saved = other.arrays()
    cells = saved["left"] @ saved["right"] * saved["deviations"] + saved["centres"]
    assert cells[np.isnan(data)] == pytest.approx(other.completed()[np.isnan(data)])


def test_constant_and_empty_columns_and_rows():
    data = noisy()
    data[1:, 0], data[:, 1], data[0] = 0.1, np.nan, np.nan
    filled = fit(data, k=1, holdout=0.1, **FILLING).completed()
    assert (filled[:, 0] == 0.1).all() and not filled[:, 1].any()
    assert filled[0, 2:] == pytest.approx(np.nanmean(data[:, 2:], axis=0))


@pytest.mark.parametrize("scale", [1, 1e-100, 1e100])
@pytest.mark.parametrize("ridge", [0.3, 8, 1e4])
def test_a_ridge_shrinks_singular_values_as_documented(ridge, scale):
    data = noisy(gaps=0)
    left, singular, right = np.linalg.svd(data, full_matrices=False)
    kept = np.maximum(singular - ridge * singular[0] / singular, 0) * (np.arange(8) < 3)
    result = fit(scale * data, k=3, shrink=scale * ridge)
    assert result.left @ result.right / scale == pytest.approx(left * kept @ right, abs=2e-3)
    assert result.opt_lower / scale**2 == pytest.approx(np.square(singular[3:]).sum())
    assert result.cost / scale**2 == pytest.approx(np.square(singular - kept).sum(), rel=1e-3)
    assert "no ridge" in result.opt_problem


@pytest.mark.parametrize(("model", "shape"), [("nonnegative", (12, 9)), ("real", (5, 6, 7))])
def test_a_shrunk_fit_is_stationary(model, shape):
    """Scaling one factor by t must not lower the cost plus the ridge."""
    data = np.abs(noisy(shape))
    result = fit(data, k=2, model=model, shrink=0.7, bound=False)
    cells = result.answer.dense()
    pull = np.nansum((data - cells) * cells)
    assert [0.7 * np.square(f).sum() for f in result.factors] == pytest.approx([pull] * len(shape), rel=1e-3)
    assert pull > 1 and result.solver.admits(result.answer)


def test_the_bracket_holds_the_unshrunk_optimum_of_the_standardized_table():
    data = noisy((30, 6)) * 100 + 7
    shrunk = fit(data, k=1, standardize=True, shrink=3)
    optimum = fit((data - np.nanmean(data, axis=0)) / np.nanstd(data, axis=0), k=1, bound=False).cost
    assert 0.7 * optimum < shrunk.opt_lower <= optimum < shrunk.cost


def test_old_rows_get_their_own_scores_and_the_chosen_ridge_can_be_given():
    data = noisy() * 50 + 3
    result = fit(data, k=2, **FILLING)
    assert result.apply(data[:9]).completed() == pytest.approx(result.completed()[:9], abs=1e-3)
    again = fit(data, k=2, **FILLING | {"shrink": result.shrink})
    assert np.array_equal(again.completed(), result.completed())
    assert np.array_equal(pickle.loads(pickle.dumps(result)).completed(), result.completed())


@pytest.mark.slow
def test_the_holdout_is_a_second_fit_that_never_sees_its_cells():
    data = noisy() * np.geomspace(1, 100, 8)
    found = fit(data, k=2, holdout=0.15, **FILLING).holdout
    held = Splitter(as_problem(data), 0, "holdout").first(found["cells"])
    assert held.sum() == round(0.15 * np.isfinite(data).sum()) and np.isfinite(data[held]).all()
    shown = np.where(held, np.nan, data)
    assert found["baseline"] == pytest.approx(filling_error(data, shown, np.nanmean(shown, axis=0)))
    second = fit(shown, k=2, **FILLING).completed()
    assert found["error"] == pytest.approx(filling_error(data, shown, second), rel=1e-4)


@pytest.mark.slow
def test_noise_cannot_be_predicted_not_even_from_its_mirror_image():
    noise = np.random.default_rng(0).standard_normal((24, 24))
    result = fit(noise + noise.T, "diagonal", 6, shrink=4, holdout=0.1, bound=False)
    assert result.holdout["error"] > 0.95 * result.holdout["baseline"]


def test_a_cell_is_held_out_with_its_mirror_image_even_if_one_has_none():
    cells = np.cov(np.random.default_rng(0).standard_normal((12, 30)))
    cells[0, 1] = np.nan
    held = Splitter(as_problem(cells), 0, "holdout").first(40)
    held[1, 0] = False
    assert held.any() and np.array_equal(held, held.T)


def test_a_column_in_tiny_units_is_standardized_like_any_other():
    data = noisy((20, 4))
    plain, tiny = (fit(data * [1, 1, 1, unit], standardize=True, bound=False) for unit in (1, 1e-200))
    assert tiny.cost == pytest.approx(plain.cost)


def test_the_planted_rank_predicts_best():
    fits = fit_ranks(noisy((60, 30), 2, gaps=0), ranks=[1, 2, 3], holdout=0.1, bound=False)
    assert fits.best_k == fits.to_json()["best_k"] == 2
    assert fit_ranks(noisy(), ranks=[1], bound=False).best_k is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shrink": -1}, "shrink must"),
        ({"shrink": np.nan}, "shrink must"),
        ({"shrink": "lots"}, "shrink must"),
        ({"shrink": [1]}, "shrink must"),
        ({"shrink": 1, "norm": "l1"}, "shrink= needs"),
        ({"shrink": "auto", "model": "binary"}, "shrink= needs"),
        ({"shrink": "auto", "mask": "eq"}, "no cell to hold out"),
        ({"standardize": True, "model": "nonnegative"}, "real model"),
        ({"standardize": "no"}, "standardize must"),
        ({"holdout": 1}, "holdout must"),
        ({"holdout": "0.1"}, "holdout must"),
        ({"holdout": 0.95}, "can be held out"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        fit(noisy((5, 5), gaps=0), **options)


def test_the_peer_ends_at_its_own_fixed_point_and_is_exact_without_noise():
    clean = plant((40, 8), 2).factors.dense() * np.arange(1, 9) + 5
    assert regularized_iterative_pca(with_gaps(clean, 0), 2, 1e-16) == pytest.approx(clean, abs=1e-4)
    data = noisy()
    filled = regularized_iterative_pca(data, 2, 1e-14)
    values, vectors = np.linalg.eigh(np.corrcoef(filled.T))
    scores = (filled - filled.mean(axis=0)) / filled.std(axis=0)
    noise = 60 / (60 - 1 - 2) * values[:-2].mean()
    fitted = scores @ vectors[:, -2:] * (1 - noise / values[-2:]) @ vectors[:, -2:].T
    assert fitted[np.isnan(data)] == pytest.approx(scores[np.isnan(data)], abs=1e-6)


@pytest.mark.parametrize("seeds", [1, pytest.param(10, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["airquality", "BtheB", *SHIPPED])
def test_real_tables_are_filled_as_well_as_by_the_peer(request, name, seeds):
    if name in ("airquality", "BtheB"):
        frame = pd.read_csv(request.getfixturevalue("reference") / f"real/{name}.csv", index_col=0)
        table = frame.select_dtypes("number").to_numpy(float)
    else:
        table = getattr(pytest.importorskip("sklearn.datasets"), f"load_{name}")().data
    errors = []
    for seed in range(seeds):
        shown = with_gaps(table, seed)
        ours = fit(shown, k=2, seed=seed, **FILLING).completed()
        guesses = ours, regularized_iterative_pca(shown, 2), np.nanmean(shown, axis=0)
        errors.append([filling_error(table, shown, guess) for guess in guesses])
    ours, peer, means = np.mean(errors, axis=0)
    print(f"{name}: {ours:.3f}, peer {peer:.3f}, column means {means:.3f}")
    assert ours < means
    assert ours <= (1.05 if seeds > 1 else 1.1) * peer  # one draw holds as few as 57 cells
