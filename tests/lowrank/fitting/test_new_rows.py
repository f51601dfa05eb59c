import numpy as np
import pandas as pd
import pytest

from lowrank import plant
from lowrank.fitting import fit
from protocols.support.errors import InputError

_ = np.nan
CORNER = np.array([[1, 2, 3], [2, 4, 6], [3, 6, _]])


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
    assert "row 'blank'" in applied.warnings[0]
    with pytest.raises(InputError, match="labelled 'y'"):
        result.apply(pd.DataFrame({"x": [1], "z": [3], "w": [0]}))
    with pytest.raises(InputError, match="n x 3"):
        result.apply([[1, 2]])
