"""A sampled chance is honest even in the cell that the sample made look worst."""

from fractions import Fraction

import numpy as np
import pytest

from protocols import ALICE, Coins, Output, Protocol, Send
from rectangles import inspect
from rectangles.inspecting.cell_chances import interval_among_all, sampled_chances
from rectangles.worst_cell import binomial_interval

ROWS, TRUTH = 4000, 0.1


def unlucky_rows(coin):
    """Each row is missed with the same probability, on its own, so some row is very unlucky in a sample."""
    kept = np.random.default_rng(coin).random(ROWS) >= TRUTH
    return Send(ALICE, lambda row: kept[row], 2, Output)


@pytest.fixture(scope="module")
def found():
    protocol = Protocol(unlucky_rows, Coins.of(range(10**9)), false_zero=TRUTH, vectorized=True)
    return inspect(np.ones((ROWS, 1)), protocol=protocol, cell=(7, 0))


def test_every_cells_interval_holds_the_truth_where_a_lone_cells_would_not(found):
    profile = found.error
    counts = np.unique(profile.wrong).tolist()
    assert binomial_interval(counts[-1], profile.coins)[0] > TRUTH
    assert all(low < TRUTH < high for low, high in (interval_among_all(profile, count) for count in counts))
    assert len(sampled_chances(profile).by_count) == profile.coins + 1


def test_the_cells_that_the_report_names_have_its_words_and_fresh_coins(found):
    worst, report = found.error.false_zero, " ".join(str(found).split())
    by_cell = sampled_chances(found.error, found.cell).by_cell
    assert set(by_cell) == {worst.cell, (7, 0)}
    assert by_cell[7, 0] in report and by_cell[worst.cell].partition(", from")[0] in report
    assert worst.interval[0] < TRUTH < worst.interval[1] < found.error.chances.max()


def test_enumerated_coins_need_no_interval():
    found = inspect("diagonal", n=5, eps=0.5)
    assert sampled_chances(found.error) is None and found.error.false_zero.probability == Fraction(2, 5)
