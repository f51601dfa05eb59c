import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocols import InputError, named_mask
from protocols.masks.named import MASK_NAMES

FORMULAS = {
    "blocks:size=3": lambda i, j: i // 3 != j // 3,
    "toeplitz:p=4": lambda i, j: (i - j) % 4 != 0,
    "banded:p=3": lambda i, j: abs(i - j) >= 3,
    "banded:p=99": lambda i, j: False,
    "triangular": lambda i, j: j <= i,
    "eq": lambda i, j: i == j,
    "neq": lambda i, j: i != j,
    "gt": lambda i, j: i > j,
    "disj": lambda i, j: not i & j,
    "not-disj": lambda i, j: bool(i & j),
    "ip": lambda i, j: bin(i & j).count("1") % 2 == 1,
    "full": lambda i, j: True,
}
sides = st.integers(1, 40)


def check_shortcuts(mask):
    """What a family computes from its structure equals what the plain array gives."""
    cells, rng = mask.dense(), np.random.default_rng(0)
    for transposed, matrix in ((False, cells), (True, cells.T)):
        columns = rng.standard_normal((matrix.shape[1], 3))
        np.testing.assert_allclose(mask.times(columns, transposed), matrix @ columns, atol=1e-10)
    assert mask.observed == cells.sum()
    assert sorted(zip(*mask.hidden_cells(), strict=True)) == sorted(zip(*np.nonzero(~cells), strict=True))
    part = [np.flatnonzero(rng.random(side) < 0.8) for side in mask.shape]
    assert mask.hidden_in(part) == (~cells[np.ix_(*part)]).sum()
    order = mask.row_order()
    assert order is None or sorted(order) == list(range(mask.shape[0]))


@given(st.sampled_from(list(FORMULAS)), sides, sides)
def test_names_match_their_formulas(spec, rows, columns):
    mask = named_mask(spec, (rows, columns))
    assert mask.dense().tolist() == [[FORMULAS[spec](i, j) for j in range(columns)] for i in range(rows)]


def test_every_family_has_a_formula_or_a_test_of_its_own():
    tested_below = {"diagonal", "banded2d", "monotone", "sparse", "block-sparse"}
    assert {spec.partition(":")[0] for spec in FORMULAS} | tested_below == set(MASK_NAMES)


@pytest.mark.parametrize("spec", [*FORMULAS, "monotone", "sparse:t=3", "block-sparse:t=2,size=4"])
@pytest.mark.parametrize("shape", [(37, 29), (1, 9), (23, 41)])
def test_shortcuts(spec, shape):
    check_shortcuts(named_mask(spec, shape))


@given(st.integers(1, 7), st.integers(1, 15))
def test_grid_band(side, p):
    mask = named_mask(f"banded2d:p={p}", (side**2,) * 2)
    points = [divmod(i, side) for i in range(side**2)]
    assert mask.dense().tolist() == [[abs(a - c) + abs(b - d) >= p for c, d in points] for a, b in points]
    check_shortcuts(mask)


def test_random_families_have_their_shape_and_follow_the_seed():
    assert ((~named_mask("sparse:t=3", (50, 4)).dense()).sum(axis=1) == 3).all()
    assert ((~named_mask("sparse:t=3", (6, 5, 4)).dense()).sum(axis=(1, 2)) == 3).all()
    assert ((~named_mask("block-sparse:t=2,size=4", (16, 32)).dense()).sum(axis=1) == 8).all()
    assert (np.diff(named_mask("monotone", (30, 20)).dense().astype(int)) <= 0).all()
    first, again, other = (named_mask("sparse:t=3", (30, 30), seed).dense() for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


def test_a_tensor_diagonal_hides_only_equal_indices():
    assert np.argwhere(~named_mask("diagonal", (3, 3, 3)).dense()).tolist() == [[0] * 3, [1] * 3, [2] * 3]


@pytest.mark.parametrize(
    ("spec", "shape", "cause"),
    [
        ("diagnal", (4, 4), "did you mean diagonal"),
        ("diagonal", (4, 5), "square"),
        ("diagonal:p=2", (4, 4), "written like diagonal"),
        ("banded", (4, 4), "banded:p=16"),
        ("banded:p=0", (4, 4), "from 1"),
        ("banded:p=2.5", (4, 4), "from 1"),
        ("banded:p=2,p=3", (4, 4), "once"),
        ("banded:p=2", (4, 4, 4), "a matrix"),
        ("banded2d:p=2", (5, 5), "perfect square"),
        ("blocks:sizes=2+3", (6, 6), "side of 5"),
        ("sparse:t=5", (4, 4), "t = 5"),
        ("diagonal", (2**22 + 1,) * 2, "limit"),
    ],
)
def test_bad_names_are_refused(spec, shape, cause):
    with pytest.raises(InputError, match=cause):
        named_mask(spec, shape)
