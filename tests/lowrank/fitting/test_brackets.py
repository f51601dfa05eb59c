import numpy as np
import pytest

from lowrank import plant, verify
from lowrank.fitting import fit, fit_ranks
from protocols.support.errors import InputError


def test_a_boolean_bracket_beyond_enumeration():
    planted = plant((80, 20), 1, model="boolean").data
    result = fit(
        np.logical_xor(planted, np.random.default_rng(0).random((80, 20)) < 0.1), k=1, model="boolean"
    )
    assert 0.9 * result.cost <= result.opt_lower <= result.cost
    assert result.lower.rectangles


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


@pytest.mark.parametrize("mask", ["sparse:t=2", "toeplitz:p=3", "banded:p=2", "monotone"])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_bound_is_never_below_that_of_verify(monkeypatch, mask, seed):
    """Column generation is switched off, since it would hide a loss on data this small."""
    monkeypatch.setattr("lowrank.lower_bounds.column_generation.MAX_CELLS", 0)
    data = plant((48, 48), 1, seed=seed).data
    assert fit(data, mask, 1, seed=seed, starts=1).opt_lower >= verify(data, mask, 1, seed=seed).opt_lower > 0
