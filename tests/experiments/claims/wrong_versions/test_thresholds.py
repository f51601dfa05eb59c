"""Thresholds at which a real number is rounded to a choice: a colour, a heavy row, a cell that differs."""

import numpy as np
import pytest

import lowrank.structural
from lowrank.colouring import extraction, guarantees
from lowrank.recursion import sparse_difference
from lowrank.structural import bicriteria, heavy
from tests.experiments.claims.wrong_versions.spoiling import WrongVersions, verdict_under, wrap

wrong = WrongVersions()


@wrong("colouring")
def rows_that_err_by_less_than_one_get_a_colour(patch):
    patch.setattr("lowrank.colouring.extraction.tolerance", lambda answer: 1.0)


@wrong("structural")
def the_heavy_rows_forget_t(patch):
    def heavy_rows(matrix, mask, eps):
        return np.flatnonzero(lowrank.structural.reweight(matrix, eps) < 1)

    patch.setattr(lowrank.structural, "heavy_rows", heavy_rows)


def colour_within(patch, threshold):
    """`threshold(k)` replaces 1 / (k + 1), in the reduction and in its checker alike."""

    def tolerance(original, answer):
        is_binary = original(answer) == 1
        return 1.0 if is_binary else threshold(answer.rank)

    for module in (extraction, guarantees):
        wrap(patch, module, "tolerance", tolerance)


@wrong("colouring", quick="colouring")
def rows_that_err_by_less_than_nine_tenths_get_a_colour(patch):
    colour_within(patch, lambda k: 0.9)


@wrong("colouring")
def the_threshold_of_a_colour_stops_falling_at_a_tenth(patch):
    colour_within(patch, lambda k: max(0.1, 1 / (k + 1)))


@wrong("colouring")
def the_threshold_of_a_colour_is_doubled(patch):
    colour_within(patch, lambda k: 2 / (k + 2))


def raise_the_leverage_allowed(patch, module, factor):
    wrap(patch, module, "reweight", lambda original, matrix, beta: original(matrix, factor * beta))


@wrong("structural", quick="structural")
def a_heavy_row_needs_a_tenth_more_leverage(patch):
    raise_the_leverage_allowed(patch, heavy, 1.1)


@wrong("structural")
def a_heavy_row_must_have_lost_half_of_its_weight(patch):
    wrap(patch, heavy, "reweight", lambda original, matrix, beta: 1.0 * (original(matrix, beta) > 0.5))


@wrong("structural-bicriteria")
def the_rows_that_are_copied_need_a_quarter_more_leverage(patch):
    raise_the_leverage_allowed(patch, bicriteria, 1.25)


@wrong("lrpd-approx fa-approx")
def a_differing_cell_needs_a_tenth_more_leverage(patch):
    raise_the_leverage_allowed(patch, sparse_difference, 1.1)


@pytest.mark.parametrize(("spoil", "name"), wrong.cases)
def test_a_wrong_version_stops_the_claim_holding(spoil, name, monkeypatch):
    assert verdict_under(spoil, name, monkeypatch) != "holds"
