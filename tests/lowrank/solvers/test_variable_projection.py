import numpy as np
import pytest

from lowrank.data.inputs import as_problem
from lowrank.solvers.alternating.equations import NormalEquations
from lowrank.solvers.alternating.variable_projection import VariableProjection


def banded(k, noise):
    """Data near rank k, in which each row sees 9 columns in a run; and its true short factor."""
    rng = np.random.default_rng(k)
    short, since = rng.standard_normal((30, k)), np.arange(30) - rng.integers(22, size=(120, 1))
    data = rng.standard_normal((120, k)) @ short.T + noise * rng.standard_normal((120, 30))
    return as_problem(data, (since >= 0) & (since < 9)), np.linalg.qr(short)[0]


@pytest.mark.parametrize("pull", [0, 0.01])
def test_the_cost_and_its_slope(pull):
    problem, short = banded(3, noise=1)
    projection, basis, cost = VariableProjection(problem, 3), np.sqrt(pull) * short, 0
    for row, seen in zip(problem.values, problem.mask.dense(), strict=True):
        cost += np.linalg.lstsq(np.vstack([short[seen], basis]), np.append(row[seen], np.zeros(30)))[1][0]
    here = projection.evaluate(short.T, pull)
    assert here.point.cost == pytest.approx(cost)
    step = 1e-6 * np.random.default_rng(0).standard_normal((3, 30))
    ahead, behind = (projection.evaluate(here.unknowns + sign * step, pull).point.cost for sign in (1, -1))
    assert (behind - ahead) / 4 == pytest.approx(np.vdot(here.linearized()[1], step), rel=1e-5)


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("least_batch", [2, 1000])
def test_the_curvature_is_exact_where_the_fit_is(monkeypatch, k, least_batch):
    monkeypatch.setattr("lowrank.solvers.alternating.variable_projection._BATCH_CELLS", 0)
    monkeypatch.setattr("lowrank.solvers.alternating.variable_projection._LEAST_BATCH", least_batch)
    problem, short = banded(k, noise=0)
    projection = VariableProjection(problem, k)
    here = projection.evaluate(short.T)
    step = 1e-7 * np.random.default_rng(0).standard_normal((k, 30))
    step -= step @ short @ short.T
    promised = step.ravel() @ here.linearized()[0] @ step.ravel()
    assert projection.evaluate(here.unknowns + step).point.cost / promised == pytest.approx(1, rel=1e-3)


def test_products_that_skip_the_hidden_cells():
    rng = np.random.default_rng(0)
    observed = abs(np.subtract.outer(np.arange(700), np.arange(400))) < 60  # the last rows are empty
    problem = as_problem(rng.standard_normal(observed.shape), observed)
    equations = NormalEquations(problem)
    for axis, values in enumerate((problem.values, problem.values.T)):
        factor = rng.standard_normal((values.shape[1], 2))
        assert np.allclose(equations.targets([factor], axis), values @ factor)
