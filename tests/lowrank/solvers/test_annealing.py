"""Exact non-negative fits whose ranks are published, and which plain descents miss."""

import numpy as np
import pytest

from lowrank import fit, plant
from lowrank.data.inputs import as_problem
from lowrank.solvers.annealing import Annealing


def distances(n):
    return np.subtract.outer(np.arange(n), np.arange(n)) ** 2.0


def polygon(n):
    """The slack matrix of the regular n-gon: how far each corner is from each side."""
    angles = (2 * np.subtract.outer(np.arange(n), np.arange(n)) + 1) * np.pi / n
    return np.maximum(np.cos(np.pi / n) - np.cos(angles), 0)


def nonnegative(data, k, **options):
    result = fit(data, k=k, model="nonnegative", bound=False, **options)
    assert min(factor.min() for factor in result.factors) >= 0
    return result


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "k"),
    [(distances(8), 6), (distances(12), 7), (polygon(8), 6), (1e-9 * polygon(12), 7)],
    ids=["distances-8", "distances-12", "8-gon", "small 12-gon"],
)
def test_published_exact_fits(data, k):
    result = nonnegative(data, k, starts=1000)
    assert ((result.left @ result.right - data) ** 2).sum() <= 1e-12 * (data**2).sum()
    assert result.starts < 1000


@pytest.mark.slow
def test_where_no_fit_is_exact_every_start_is_made():
    result = nonnegative(polygon(6), 4, starts=90)  # the hexagon needs 5 terms
    assert result.starts == 90 and result.cost > 1e-4 * result.mass
    assert result.cost == pytest.approx(min(result.race.costs))


@pytest.mark.parametrize("shape", [(7, 9), (4, 6, 5)])
def test_annealing_recovers_the_hidden_cells_of_exact_data(shape):
    rng = np.random.default_rng(0)
    truth = 1e6 * plant(shape, 2, model="nonnegative").factors.dense()
    problem = as_problem(np.where(rng.random(shape) < 0.15, np.nan, truth), None)
    best = min(Annealing(problem, 2, rng).answers(count=6, rounds=2), key=problem.cost)
    assert np.allclose(best.dense(), truth, rtol=0, atol=1e-4 * truth.max())


def test_starts_that_agree_do_not_anneal(monkeypatch):
    monkeypatch.delattr(Annealing, "answers")
    assert nonnegative(plant((12, 10), 2, model="nonnegative").data, 2).agreeing == 20
