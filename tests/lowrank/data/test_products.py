"""Work in pieces gives the plain answer, and the same bytes on any number of threads."""

import numpy as np
import pytest
import scipy.sparse as sp

from lowrank import Factored, plant, verify
from lowrank.data import problem as problems
from lowrank.data import products
from lowrank.data.inputs import as_problem
from lowrank.data.products import Operator, row_pieces
from lowrank.solvers.svd import truncated_svd
from protocols.support.errors import InputError
from protocols.support.threads import one_thread


@pytest.fixture(autouse=True)
def threads(monkeypatch):
    """Pieces so small that these inputs have many, and a function that sets the number of threads."""
    for module in (products, problems):
        monkeypatch.setattr(module, "PIECE_CELLS", 2**13)

    def use(count):
        monkeypatch.setattr("protocols.support.threads._Limit.spare", lambda self: count)

    use(3)
    with one_thread():
        yield use


def rng(seed=0):
    return np.random.default_rng(seed)


@pytest.mark.parametrize("form", [np.ascontiguousarray, np.asfortranarray, sp.csr_array, sp.csc_array])
def test_both_products_with_empty_and_crowded_rows(form):
    cells = rng().integers(-9, 10, (1100, 9000)) * (rng(1).random((1100, 9000)) < 0.001) * 1.0
    cells[:5] = cells[-5:] = 0
    cells[7:10] = 1
    right, left = (rng().integers(-9, 10, (side, 3)) * 1.0 for side in cells.shape[::-1])
    matrix = Operator(form(cells))
    assert len(row_pieces(matrix.values)) > 2
    assert np.array_equal(matrix.times(right), cells @ right)
    assert np.array_equal(matrix.transposed_times(left), cells.T @ left)


def test_errors_add_up_over_slabs():
    data, weights = rng().standard_normal((700, 300)), rng(1).random((700, 300)) < 0.7
    answer = Factored((rng(2).standard_normal((700, 2)), rng(3).standard_normal((300, 2))))
    squared = (data * weights - answer.left @ answer.right) ** 2
    expected = squared[weights].sum(), squared[~weights].sum()
    assert as_problem(data, weights).errors(answer) == pytest.approx(expected, rel=1e-12)


def test_blocks_of_every_size_keep_their_order():
    data = rng().standard_normal((400, 400))
    sides = [(np.arange(n), np.arange(400 - n, 400)) for n in (2, 100, 400, 50, 3)]
    found = as_problem(data).on_blocks(lambda block, name: (name, block.tolist()), sides, "abcde")
    assert found == [(name, data[np.ix_(*side)].tolist()) for name, side in zip("abcde", sides, strict=True)]


@pytest.mark.parametrize("sparse", [False, True])
def test_one_seed_gives_the_same_bytes_on_any_number_of_threads(threads, sparse):
    data = plant((1100, 1100), 2).data
    data = sp.csr_array(data * (rng().random(data.shape) < 0.03)) if sparse else data

    def result(count):
        threads(count)
        found = verify(data, "diagonal", 2, eps=0.25)
        return found.to_json(), found.evidence.heuristic.left.tobytes()

    assert result(1) == result(3)


def test_the_weak_terms_settle_beside_a_giant():
    """Their share of the error is so small that the error alone would end the iteration at once."""
    singular = np.r_[100, np.sqrt(rng().exponential(size=50_000))]
    answer = truncated_svd(sp.diags_array(singular, format="csr"), 5, rng())
    assert np.sum(answer.left[:, 1:] ** 2) > 0.85 * np.sum(np.sort(singular)[-5:-1] ** 2)


@pytest.mark.parametrize("factors", [3, None, ("a", "b"), ([[1], [1, 2]], [[1]]), (np.ones((2, 1)),)])
def test_factors_of_the_wrong_kind_are_named(factors):
    with pytest.raises(InputError, match="factors"):
        Factored(factors)
