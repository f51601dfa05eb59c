import csv

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from lowrank.fitting import fit, fit_ranks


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "k", "best", "share"),
    [("dino_trimmed", 4, 6237.9, 0.55), ("giraffe", 6, 2896.04, 0.26), ("um_boy", 4, 44754, 0.25)],
)
def test_the_published_optima_of_tracks(reference, name, k, best, share):
    tracks = loadmat(reference / f"known/tracks/{name}.mat")
    result = fit(tracks["M"], tracks["W"] > 0, k)
    assert result.cost == pytest.approx(best, rel=1e-3)
    assert share * best < result.opt_lower < best
    assert 1 < result.agreeing < result.starts
