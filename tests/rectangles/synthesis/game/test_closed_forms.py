"""Each closed form against a count over all its coins, and the two searches against plain arithmetic."""

import math
from fractions import Fraction
from itertools import combinations, islice

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from protocols import named_mask
from rectangles import compile_protocol, recognize
from rectangles.synthesis.game import closed_forms as forms
from rectangles.synthesis.game.board import Board, Budget
from rectangles.synthesis.game.climb import _Hill
from rectangles.synthesis.game.exact_parts import ExactParts
from rectangles.synthesis.game.hashing import _digits, even_deal, shuffles, turns
from rectangles.synthesis.moves import LEFT_OUT, move_lines
from tests.rectangles.measures.measuring_tools import seeds


def counted(protocol, cells):
    """The worst false 0, the worst false 1, and the most tiles."""
    said_one, tiles = np.zeros(cells.shape, dtype=object), 0
    for coin in range(protocol.coins.size):
        partition = compile_protocol(protocol, cells.shape, coin)
        said_one[partition.output()] += protocol.coins.probability(coin)
        tiles = max(tiles, len(partition.ones))
    return (1 - said_one[cells]).max(initial=0), said_one[~cells].max(initial=0), tiles


@pytest.mark.parametrize("seed", seeds(quick=3, slow=24))
def test_each_closed_form_errs_exactly_as_it_declares(seed):
    rng = np.random.default_rng(seed)
    cells = rng.random((5, 4)) < 0.7 if seed % 3 else ~np.eye(5, 4, dtype=bool)
    cells = (~cells if seed % 4 == 3 else cells)[[0, 1, 2, 3, 4, 0]]
    budget = Budget(1 + seed % 3, ("tiles", "bits")[seed // 3 % 2], one_sided=seed % 2 == 0)
    listed = seed // 6 % 2 == 1
    found = list(filter(budget.admits, forms.closed_forms(Board.of(recognize(cells)), budget, lambda _: [])))
    found += [forms.hedged(one) for one in found[-2:] if one.error]
    for protocol in [(one.shortened() if listed and one.shortened else one).protocol for one in found]:
        false_zero, false_one, tiles = counted(protocol, cells)
        assert max(false_zero, false_one) == protocol.any_error, protocol.name
        assert false_zero <= protocol.false_zero and false_one <= protocol.false_one
        assert tiles <= protocol.one_leaves


def test_a_mask_that_stays_implicit_gets_the_same_protocols(monkeypatch):
    mask = named_mask("banded:p=2", (5, 4))
    monkeypatch.setattr("rectangles.synthesis.game.board.HELD_CELLS", 0)
    monkeypatch.setattr(forms, "MOST_SHUFFLED", 4)  # so the rows are hashed as those of a huge mask are
    for cells in (mask, named_mask("neq", (7, 4)), named_mask("diagonal", (5, 5))):
        board = Board.of(cells)
        assert board.held is None
        for protocol in [form.protocol for form in forms.closed_forms(board, Budget(2), lambda _: [])]:
            false_zero, false_one, tiles = counted(protocol, cells.dense())
            assert false_zero == protocol.false_zero and not false_one and tiles <= 2


def test_the_best_bucket_sizes_against_trying_all():
    for n, zeros, buckets in [(7, 1, 1), (7, 2, 2), (6, 1, 3), (5, 4, 2), (6, 2, 1), (4, 0, 2)]:
        deals = np.indices((buckets + 1,) * n).reshape(n, -1).T
        covered = sum((deals == b).sum(axis=1) * (deals[:, :zeros] != b).all(axis=1) for b in range(buckets))
        sizes = [tuple(np.bincount(deal, minlength=buckets + 1)) for deal in deals]
        kinds = np.unique(sizes, axis=0, return_inverse=True)[1].ravel()
        most = (np.bincount(kinds, covered) / np.bincount(kinds)).max() / (n - zeros)
        assert shuffles(even_deal(n, buckets, zeros), zeros)[1] == pytest.approx(1 - most)


@pytest.mark.parametrize("inputs", [2, 4, 7, 10])
def test_the_short_shuffles_move_each_pair_to_all_places_equally_often(inputs):
    coins = shuffles(np.arange(inputs), spoilers=1)[0]
    deals = np.array([coins[coin] for coin in range(coins.size)])
    for first, second in combinations(range(inputs), 2):
        counts = np.unique(deals[:, first] * inputs + deals[:, second], return_counts=True)[1]
        assert len(counts) == inputs * (inputs - 1) and len(set(counts)) == 1
    assert shuffles(even_deal(16384, 4, 1), 1)[0].size < 2**100


def test_a_long_coin_has_the_digits_that_make_it_up():
    coin = math.factorial(300) * 5 // 7 + 12345
    digits = _digits(coin, 1, 301)
    assert all(digit <= place for place, digit in enumerate(digits))
    assert sum(digit * math.factorial(place) for place, digit in enumerate(digits)) == coin


@pytest.mark.parametrize(("lines", "buckets"), [(9, 1), (12, 4), (15, 2), (22, 11)])
def test_a_few_turned_deals_err_as_little_as_all_shuffles(lines, buckets):
    deal = even_deal(lines, buckets, 1)
    coins, error = turns(lines, buckets, most_deals=lines)
    assert error == shuffles(deal, 1)[1] and coins.size <= lines * lines // 2
    assert turns(lines, buckets, most_deals=2)[1] > error


def test_part_of_a_tree_with_few_tiles():
    rng = np.random.default_rng(0)
    tall = np.repeat(np.eye(2, dtype=bool), 3, axis=0) @ (rng.random((2, 9)) < 0.5)
    cells = np.block([[tall, np.zeros((6, 6))], [np.zeros((9, 9)), tall.T]]).astype(bool)
    parts = ExactParts(Board.of(recognize(cells)), rounds=5)
    assert counted(next(parts.within(4, treeless=False)).protocol, cells) == (0, 0, 4)
    assert counted(next(parts.within(3, treeless=False)).protocol, cells) == (Fraction(1, 4), 0, 3)


@pytest.mark.parametrize("leave_out", [False, True])
def test_lines_move_until_no_single_move_gains(leave_out):
    rng = np.random.default_rng(0)
    gains, groups = rng.standard_normal((3, 9, 5)) - 0.4, np.full((3, 9), LEFT_OUT)

    def worth(gain, deal):
        return sum(np.maximum(gain[deal == group].sum(axis=0), 0).sum() for group in range(2))

    assert not all(islice(iter(lambda: move_lines(gains, groups, 2, range(9), leave_out), None), 50))
    assert (groups == LEFT_OUT).any() == leave_out
    for gain, deal in zip(gains, groups, strict=True):
        for line, group in np.ndindex(9, 2 + leave_out):
            assert worth(gain, np.where(np.arange(9) == line, group, deal)) <= worth(gain, deal) + 1e-12


@pytest.mark.parametrize("one_sided", [False, True])
@pytest.mark.parametrize("given", [False, True])
def test_the_gradient_of_the_climb_against_finite_differences(one_sided, given):
    rng = np.random.default_rng(0)
    hill = _Hill(rng.random((4, 5)) < 0.7, 2, one_sided, rng.random((4, 5)) if given else None)
    point = rng.standard_normal(29)
    slope = approx_fprime(point, lambda at: hill.depth(at, 0.03)[0], 1e-7)
    assert hill.depth(point, 0.03)[1] == pytest.approx(slope, abs=1e-4)
