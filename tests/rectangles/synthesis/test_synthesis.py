import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.sparse import csr_array

from protocols import InputError, named_mask
from protocols.masks.explicit import ArrayMask
from rectangles import compile_protocol, inspect
from rectangles.synthesis.adaptive import adaptive
from rectangles.synthesis.exact import exact
from rectangles.synthesis.grouping import _mergers

masks = arrays(bool, array_shapes(min_dims=2, max_dims=4, max_side=7))


@given(masks)
def test_exact_reproduces_any_mask(cells):
    assert np.array_equal(compile_protocol(exact(ArrayMask(cells)), cells.shape).output(), cells)


@pytest.mark.parametrize("name", ["eq", "gt", "disj", "ip"])
@pytest.mark.parametrize("bits", [1, 2, 3, 4, 5])
def test_exact_meets_the_rank_bound_on_leaves(name, bits):
    mask = named_mask(name, (2**bits,) * 2)
    least = sum(np.linalg.matrix_rank(1.0 * cells) for cells in (mask.dense(), ~mask.dense()))
    assert len(compile_protocol(exact(mask), mask.shape)) == least == 2 ** (bits + 1) - (name != "eq")


@given(masks, st.floats(0.01, 0.9), st.sampled_from([1e-200, 1, 1e200]), st.integers(0, 9))
def test_adaptive_is_one_sided_and_misses_at_most_eps(cells, eps, scale, seed):
    weights = np.random.default_rng(seed).standard_cauchy(cells.shape) ** 2 * cells * scale
    answers = compile_protocol(adaptive(ArrayMask(cells), eps, weights), cells.shape).output()
    assert not (answers & ~cells).any()
    assert weights[~answers].sum() <= eps * weights.sum() * (1 + 1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "most"), [("triangular", 9), ("banded:p=16", 10), ("banded2d:p=3", 17), ("sparse:t=3", 18)]
)
def test_adaptive_needs_few_rectangles(spec, most):
    mask = named_mask(spec, (1024, 1024))
    partition = compile_protocol(adaptive(mask, 0.1), mask.shape)
    assert len(partition.ones) <= most
    assert not (partition.output() & ~mask.dense()).any() and partition.output().sum() >= 0.9 * mask.observed


@pytest.mark.slow
def test_adaptive_keeps_a_large_mask_implicit():
    n = 40_000
    mask = named_mask("triangular", (n, n))
    cells = tuple(np.random.default_rng(0).integers(n, size=(2, 4 * n)))
    weights = csr_array((1.0 * mask.contains(*cells), cells), shape=(n, n))
    ones = compile_protocol(adaptive(mask, 0.1, weights), mask.shape).ones
    assert len(ones) <= 12 and not any(mask.hidden_in(one.sides) for one in ones)
    assert sum(weights[one.sides[0]][:, one.sides[1]].sum() for one in ones) >= 0.9 * weights.sum()


def test_auto_says_what_it_passed_over():
    assert inspect("diagonal", 12, eps=0.5).passed_over == ()
    triangle = inspect("triangular", 30)
    assert triangle.protocol.name == "adaptive" and "two-sided" in triangle.passed_over[0]
    small = inspect("diagonal", 10)
    assert small.protocol.name == "adaptive" and "vacuous" in small.passed_over[0]
    hopeless = inspect("diagonal", 2)
    assert hopeless.protocol.name == "neq" and hopeless.vacuous


def test_a_protocol_that_does_not_suit_the_mask_is_refused():
    with pytest.raises(InputError, match="the paper has no protocol"):
        inspect(named_mask("ip", (16, 16)).dense(), protocol="paper")
    with pytest.raises(InputError, match="choose from"):
        inspect("diagonal", 8, protocol="gt")


def test_each_merger_is_the_cheapest_that_is_left():
    rng = np.random.default_rng(0)
    ones = rng.random((25, 30)) < 0.9
    weight = rng.random(ones.shape) * ones
    groups = {row: [row] for row in range(len(ones))}

    def kept(rows):
        return weight[rows].sum(axis=0) @ ones[rows].all(axis=0)

    for (gone, into), loss in _mergers(ones, weight):
        pairs = itertools.combinations(groups.values(), 2)
        options = [kept(a) + kept(b) - kept(a + b) for a, b in pairs] + [kept(a) for a in groups.values()]
        assert loss == pytest.approx(min(options), abs=1e-4)
        groups.get(into, []).extend(groups.pop(gone))
    assert not groups


@pytest.mark.parametrize("shape", [(12, 3000), (3000, 12)])
def test_the_short_side_speaks_in_a_lopsided_table(shape):
    cells = np.random.default_rng(0).random(shape) < 0.97
    partition = compile_protocol(adaptive(ArrayMask(cells), 0.1), shape)
    assert len(partition.ones) <= 4 and not (partition.output() & ~cells).any()
    assert partition.output().sum() >= 0.9 * cells.sum()


def test_the_paper_says_why_it_refuses_a_table_whose_gaps_are_not_sparse():
    cells = np.random.default_rng(0).random((30, 12)) < 0.6
    in_a_row, in_a_column = (~cells).sum(axis=1).max(), (~cells).sum(axis=0).max()
    with pytest.raises(InputError, match="not sparse") as refusal:
        inspect(cells, protocol="paper")
    assert f"a row hides {in_a_row} of its 12 cells (over 3)" in str(refusal.value)
    assert f"a column hides {in_a_column} of its 30 cells (over 5)" in str(refusal.value)
    assert "protocol='best'" in str(refusal.value)
