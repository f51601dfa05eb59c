"""The bound at rank k that needs no protocol, against NumPy."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from lowrank import Factored, verify
from lowrank.proof.verdict import measure
from protocols import named_mask


@pytest.fixture(autouse=True)
def small_sparse_data_stays_sparse(monkeypatch):
    monkeypatch.setattr("lowrank.data.inputs._DENSIFY_CELLS", 0)
    monkeypatch.setattr(sys.modules[verify.__module__], "_DENSE_CELLS", 0)


def baseline_row(result):
    (table,) = next(section for section in result.summary().sections if section.key == "costs").parts
    return next((row.cells for row in table.rows if row.key == "baseline"), None)


@pytest.mark.parametrize("container", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("name", "options"),
    [("diagonal", {}), ("banded:p=3", {"rank": 5}), ("triangular", {"protocol": "gt-one-round"})],
)
def test_it_is_the_witness_against_z_and_the_plain_svd_meets_it(container, name, options):
    rng, mask = np.random.default_rng(1), named_mask(name, (30, 30)).dense()
    data = rng.normal(size=(30, 2)) @ rng.normal(size=(2, 30)) + 0.1 * rng.normal(size=(30, 30))
    result = verify(container(data), name, 2, eps=0.3, **options)
    assert result.evidence.problem.sparse == (container is sparse.csr_array)
    saved = result.arrays()
    witness = saved["witness_left"] @ saved["witness_right"]
    expected = np.sum((data - witness)[mask] ** 2) + np.sum(witness[~mask] ** 2)
    assert result.to_json()["baseline_bound"] == result.baseline_bound == pytest.approx(expected, rel=1e-9)
    assert baseline_row(result)[1] == f"{expected:.6g}"
    left, spectrum, right = np.linalg.svd(data * mask)
    assert np.sum((data - left[:, :2] * spectrum[:2] @ right[:2])[mask] ** 2) <= result.baseline_bound


@pytest.mark.parametrize(
    ("container", "hidden", "expected"),
    [
        (np.array, 1e130, 1e260),
        (np.array, 1e200, sys.float_info.max),
        (sparse.csr_array, 1e9, 1e18),
        (sparse.csr_array, 1e130, 1e260),
    ],
)
def test_a_huge_witness_gives_a_huge_baseline_that_can_still_be_printed(container, hidden, expected):
    """This witness fits the identity under a triangle all but exactly, by a huge hidden cell."""
    result = verify(container(np.eye(2)), "triangular")
    witness = Factored((np.array([[1], [1 / hidden]]), np.array([[1], [hidden]])))
    evidence = replace(result.evidence, witness=witness)
    assert evidence.problem.sparse == (container is sparse.csr_array)
    result = replace(result, evidence=evidence, quantities=measure(evidence))
    found = json.loads(json.dumps(result.to_json(), allow_nan=False))
    assert found["baseline_bound"] == pytest.approx(expected, rel=1e-9)
    assert baseline_row(result)[1:3] == (f"{expected:.6g}", "> 999%")


@pytest.mark.parametrize("options", [{"norm": "l1"}, {"model": "nonnegative"}, {"order": 3}])
def test_only_a_real_matrix_in_the_frobenius_norm_has_one(options):
    result = verify(instance="planted", n=6, eps=0.5, **options)
    assert result.baseline_bound is baseline_row(result) is None and "baseline_bound" not in result.to_json()
