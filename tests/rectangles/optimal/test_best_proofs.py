"""Both ends are redone from the saved arrays, and no search or solver can move them past the truth."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize

from protocols import InputError, named_mask
from rectangles import best
from rectangles.synthesis.game import best_groups, lower
from tests.rectangles.measures.measuring_tools import seeds
from tests.rectangles.optimal import oracles


def shuffled(name, n=32):
    rng = np.random.default_rng(1)
    return rng.permutation(rng.permutation(named_mask(name, (n, n)).dense()), axis=1)


def redo(found):
    saved, cells = found.arrays(), found.mask.dense()
    error, tiles = oracles.error_from(saved, cells, found.one_sided)
    assert error == pytest.approx(found.error, abs=1e-12) and tiles <= found.tiles <= found.limits.amount
    proved = oracles.lower_end_from(saved, cells, found.one_sided)
    if found.eps is None:
        assert saved["certificate_tiles"] == found.limits.amount
        assert found.error_lower - 1e-12 <= proved <= found.error_lower + 1e-9
    else:
        assert saved["certificate_tiles"] == found.tiles_lower - 1 and error - 1e-12 <= found.eps < proved
    found.check(saved)


@pytest.fixture(scope="module")
def band():
    return best("banded:p=2", n=5, tiles=2, one_sided=False)


@pytest.mark.parametrize("seed", seeds(quick=1, slow=8))
def test_numpy_alone_redoes_both_ends(seed):
    rng = np.random.default_rng(seed)
    cells = rng.random(rng.integers(5, 8 + seed, size=2)) < rng.uniform(0.5, 0.9)
    cells = cells[np.ix_(*(rng.integers(side, size=side + 6) for side in cells.shape))]  # with equal lines
    options = {"one_sided": seed % 3 != 1, "one_way": seed % 4 == 3, "seed": seed}
    redo(best(cells, eps=0.3, **options) if seed % 5 == 4 else best(cells, tiles=1 + seed % 4, **options))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "tiles", "one_sided", "lower_end", "upper_end"),
    [
        ("banded:p=3", 4, True, 0.386, 0.602),
        ("banded:p=3", 8, True, 0.165, 0.349),
        ("not-disj", 4, True, 0.373, 0.524),
        ("not-disj", 8, True, 0.161, 0.338),
        ("diagonal", 8, False, 0.080, 0.091),
        ("banded:p=3", 8, False, 0.114, 0.178),
        ("triangular", 8, False, 0.081, 0.176),
    ],
)
def test_the_figures_of_an_independent_prototype_are_reached(name, tiles, one_sided, lower_end, upper_end):
    found = best(shuffled(name), tiles=tiles, one_sided=one_sided)
    assert lower_end - 0.002 <= found.error_lower < found.error <= upper_end + 0.005
    redo(found)


@pytest.mark.parametrize(
    ("name", "tiles", "error"),
    [
        ("diagonal", 1, Fraction(23, 31)),
        ("diagonal", 4, Fraction(7, 31)),
        ("diagonal", 8, Fraction(3, 31)),
        ("toeplitz:p=7", 8, 0),
        ("triangular", 4, Fraction(7, 8)),
        ("triangular", 8, Fraction(3, 4)),
    ],
)
def test_the_ends_meet_exactly(name, tiles, error):
    found = best(shuffled(name), tiles=tiles)
    assert found.error_lower == found.error == error and found.exact
    if tiles == 4:
        redo(found)


def test_the_ends_for_seven_blocks():
    found = best(shuffled("toeplitz:p=7"), tiles=4)
    assert (found.error_lower, found.error) == (Fraction(1, 8), Fraction(1, 7))
    redo(found)


@pytest.mark.parametrize("name", ["certificate", "hard", "row_scales", "probabilities", "side0", "labels"])
def test_arrays_with_one_entry_changed_are_rejected(band, name):
    saved = band.arrays()
    for place in np.random.default_rng(0).integers(saved[name].size, size=5):
        changed = saved[name].copy()
        if name == "labels":  # a 0-rectangle of a coin that has all its tiles
            full = np.bincount(saved["coin"], saved["labels"])[saved["coin"]] == band.tiles
            changed[np.flatnonzero(full & (changed == 0))[0]] = 1
        elif changed.dtype == bool:
            changed.flat[place] ^= True
        else:
            changed.flat[place] += 1e-4
        with pytest.raises(InputError):
            band.check(saved | {name: changed})


def test_a_changed_free_cell_or_fooling_cell_is_rejected():
    for name, array, place, words in [
        ("diagonal", "certificate", (2, 2), "prove an error of"),
        ("triangular", "fooling", (1, 0), "fooling set"),
    ]:
        found = best(name, n=6, tiles=2)
        saved = found.arrays()
        saved[array][place] += 1
        with pytest.raises(InputError, match=words):
            found.check(saved)
    with pytest.raises(InputError, match="missing"):
        found.check({})


def test_weights_that_are_not_the_hardest_are_rejected():
    found = best("eq", n=4, bits=2, one_sided=False)
    with pytest.raises(InputError, match="prove an error of"):
        found.check(found.arrays() | {"hard": np.full((4, 4), 1 / 16)})


def test_a_solver_that_lies_moves_no_end_past_the_truth(monkeypatch):
    honest, rng = scipy.optimize.linprog, np.random.default_rng(0)

    def lying(*arguments, **options):
        result = honest(*arguments, **options)
        result.fun *= 0.8
        for part in (result.x, result.ineqlin.marginals):
            part *= rng.uniform(0.7, 1.3, len(part))
        return result

    monkeypatch.setattr(scipy.optimize, "linprog", lying)
    found = best("disj", n=4, bits=2, one_sided=False)
    assert found.error_lower <= Fraction(5, 24) < found.error
    found.check()
    redo(best("diagonal", n=6, tiles=2))


def test_a_search_that_lies_is_found_out(monkeypatch):
    honest = best_groups.BestGroups._plan

    def flattering(*arguments):
        plan = honest(*arguments)
        return plan._replace(wrong=plan.wrong & ~np.tri(*plan.wrong.shape, dtype=bool))

    monkeypatch.setattr(best_groups.BestGroups, "_plan", flattering)
    with pytest.raises(AssertionError, match="claimed"):
        best("banded:p=2", n=9, tiles=3)


def test_a_certificate_that_lies_is_found_out(monkeypatch):
    honest = lower.climb

    def flattering(*arguments):
        found = honest(*arguments)
        return found._replace(matrix=0.99 * found.matrix)

    monkeypatch.setattr(lower, "climb", flattering)
    with pytest.raises(InputError, match="does not match"):
        best("banded:p=2", n=5, tiles=2, one_sided=False)


@pytest.mark.slow
def test_a_certificate_on_a_window_proves_the_same_on_the_whole_mask(monkeypatch):
    monkeypatch.setattr("rectangles.synthesis.game.upper.affordable_plans", lambda board: 0)
    monkeypatch.setattr(lower, "CLIMBED_CELLS", 12**2)
    for one_sided in (True, False):
        found = best(shuffled("banded:p=2", 30), tiles=4, one_sided=one_sided)
        assert not found.searched and len(found.lower_end.proof.rows) <= 15 and found.error_lower > 0.1
        redo(found)


def test_a_result_that_claims_too_much_fails_its_own_check(band):
    with pytest.raises(InputError, match="err with probability"):
        replace(band, error=band.error - Fraction(1, 10**6)).check()
