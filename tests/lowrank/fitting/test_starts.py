import numpy as np
import pytest

from experiments.bench.tracks import generated_tracks
from lowrank import fit, fit_ranks, plant
from protocols.support.errors import InputError


@pytest.mark.parametrize(
    ("model", "order", "options"),
    [
        *((model, 2, {}) for model in ("real", "psd", "nonnegative", "binary", "boolean")),
        ("real", 3, {}),
        ("real", 2, {"norm": "l1"}),
        ("real", 2, {"shrink": 0.1}),
    ],
)
def test_every_model_makes_the_starts_that_are_asked_for(model, order, options):
    data = plant((12,) * order, 2, model="boolean").data
    data = np.maximum(data, data.T)
    one, three = (fit(data, "diagonal", 2, model, bound=False, starts=count, **options) for count in (1, 3))
    assert (one.starts, one.agreeing, three.starts) == (1, 1, 3)
    assert "shrink" in options or three.cost <= one.cost * (1 + 1e-6)


def test_starts_at_a_rank_too_large_for_normal_equations(monkeypatch):
    monkeypatch.setattr("lowrank.models.real.MAX_EQUATION_CELLS", 0)
    result = fit(plant((30, 30), 12).data, "diagonal", 12, bound=False, starts=3)
    assert result.starts == 3 and result.cost == pytest.approx(min(result.race.costs))


def test_more_starts_than_the_budget_would_make():
    data = plant((12, 12), 1).data
    assert fit(data, "diagonal", 1, bound=False).starts == 20
    assert [one.agreeing for one in fit_ranks(data, "diagonal", [1], bound=False, starts=70)] == [70]


@pytest.mark.parametrize("starts", [0, -1, 2.5, True, "3"])
def test_a_bad_number_of_starts(starts):
    with pytest.raises(InputError, match="starts must be"):
        fit(np.eye(3), starts=starts)


def test_the_root_mean_square_and_a_direct_answer():
    result = fit(np.diag([3.0, 2, 1]), k=1).to_json()
    assert (result["rms"], result["starts"], result["agreeing"]) == (pytest.approx((5 / 9) ** 0.5), 1, 1)
    assert fit(np.diag([3.0, 2, 1]), k=1, norm="l1", starts=1).rms is None


@pytest.mark.parametrize("transposed", [False, True])
def test_tracks_are_fitted_down_to_their_noise(transposed):
    """At the optimum, each cell beyond the fit's free numbers costs the variance of the noise, 1/4."""
    data = generated_tracks(16, 80, np.random.default_rng(0))
    result = fit(data.T if transposed else data, k=4, bound=False, starts=5)
    spare = result.observed - 4 * (32 + 80 - 4)
    assert result.cost == pytest.approx(spare / 4, rel=0.15)
    assert result.agreeing == sum(cost < 1.0001 * result.cost for cost in result.race.costs) > 1


def test_the_report_says_how_sure_the_search_is(protile, tmp_path):
    data = 1000 * np.outer(np.arange(1, 9), np.arange(1, 9)) + np.random.default_rng(0).random((8, 8))
    np.save(path := tmp_path / "data.npy", data)
    report = protile("fit", path, "--mask", "diagonal", "-k", 1, "--starts", 3, "--no-bound")
    assert report.says("3 of 3 starts reached this cost", "root mean square", "e-08% of the mass")
    ranged = protile("fit", path, "--mask", "diagonal", "-k", "1:2", "--starts", 2, "--no-bound")
    assert ranged.says("agreeing", "2 of 2") and "0.00%" not in ranged.out
    assert protile("fit", path, "-k", 1, "--starts", 0).refused("starts")


def test_each_key_of_a_fit_is_a_declared_attribute():
    data = plant((12, 9), 2).data
    fits = fit_ranks(data, None, [1], standardize=True, shrink=0.5, holdout=0.1, bound=False, starts=1)
    for result in (fits, fits[1]):
        for key in result.to_json():
            object.__getattribute__(result, key)  # which never falls back on the JSON
    assert (fits[1].norm, fits[1].standardize, fits[1].shrink) == ("fro", True, 0.5)
    assert (fits[1].solver.ridge, len(fits[1].race.costs), fits[1].generated_mask) == (0.5, 1, False)
