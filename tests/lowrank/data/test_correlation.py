import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from lowrank.data.correlation import correlate
from protocols.support.errors import InputError


@pytest.mark.parametrize("missing", [0, 0.3, 0.7])
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_correlations_agree_with_pandas(missing, scale):
    rng = np.random.default_rng(2)
    values = np.where(rng.random((25, 6)) < missing, np.nan, rng.normal(size=(25, 6)) + 1000)
    frame = pd.DataFrame(values, columns=list("abcdef"))
    table = correlate(frame * scale)
    assert_allclose(table.values, frame.corr(), atol=1e-9)
    assert table.labels == (tuple("abcdef"),) * 2


def test_an_outlier_outside_the_shared_rows_spoils_nothing():
    values = [[1, 2, 5], [2, 1, 5], [3, 3, 5], [1e15, np.nan, 6]]
    result = correlate(values).values
    assert result[0, 1] == pytest.approx(0.5, abs=1e-12)
    assert np.isnan(result[1, 2])


@pytest.mark.parametrize(
    ("second", "words"),
    [([7, 7, 7], "does not vary"), ([np.nan] * 3, "does not vary"), ([1, np.inf, 2], "infinite")],
)
def test_a_column_with_no_correlations_is_named(second, words):
    with pytest.raises(InputError, match=f"'b'.*{words}"):
        correlate(pd.DataFrame({"a": [1, 2, 4], "b": second}))
