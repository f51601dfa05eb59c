"""A search that is out of reach, or is stopped, leaves a true bracket."""

import numpy as np
import pytest

from rectangles.measures import bounds
from rectangles.measures.brackets import MEASURES
from rectangles.measures.search import BracketSearch
from tests.rectangles.measures.measuring_tools import PROGRAMS, RANDOMIZED, measured, random_mask, values


@pytest.mark.slow
def test_what_is_out_of_reach_says_so_and_keeps_true_witnesses():
    cells = np.random.default_rng(0).random((60, 60)) < 0.5
    result = measured(cells)
    open_ones = {name for name, bracket in result.brackets.items() if bracket.status == "out of reach"}
    assert open_ones == {"fooling_set", "boolean_rank", "discrepancy", *PROGRAMS, *RANDOMIZED}
    assert [result.brackets[name].lower for name in MEASURES if name not in open_ones] == [60, 60, 120, 7]


@pytest.mark.slow
def test_brackets_beyond_reach_hold_the_values_within_reach(monkeypatch):
    masks = [random_mask(seed, 4, 4) for seed in range(4)] + [~np.eye(4, dtype=bool)]
    cases = [(cells, {"eps": eps, "one_sided": eps > 0.3}) for cells in masks for eps in (0.1, 0.6)]
    truths = [values(bounds(cells, **options)) for cells, options in cases]
    monkeypatch.setattr("rectangles.measures.discrepancy._SIZE_LIMIT", 0)
    monkeypatch.setattr("rectangles.measures.partition_bounds._SAMPLE_SIDE", 2)
    monkeypatch.setattr("rectangles.measures.partition_bounds.RECTANGLE_CELLS", 4)
    monkeypatch.setattr("rectangles.measures.partition_bounds._TILING_CELLS", 4)
    for (cells, options), truth in zip(cases, truths, strict=True):
        for name, bracket in measured(cells, **options).brackets.items():
            assert bracket.lower <= truth[name] <= bracket.upper


def test_ctrl_c_at_any_step_leaves_true_brackets(monkeypatch):
    cells = np.zeros((6, 7), dtype=bool)
    cells[:4, :4], cells[4:, 4:] = ~np.eye(4, dtype=bool), np.tri(2, 3)
    step, taken = BracketSearch.step, []
    monkeypatch.setattr(BracketSearch, "step", lambda search: taken.append(search) or step(search))
    truth = values(bounds(cells, only=MEASURES[:8]))
    for last in range(0, len(taken) - 5, len(taken) // 8):
        steps = iter(range(last))

        def interrupted(search, steps=steps):
            if next(steps, None) is None:
                raise KeyboardInterrupt
            return step(search)

        monkeypatch.setattr(BracketSearch, "step", interrupted)
        result = measured(cells, only=MEASURES[:8])
        assert result.interrupted
        for name, bracket in result.brackets.items():
            assert bracket.lower <= truth[name] <= bracket.upper
            assert bracket.status == ("exact" if bracket.exact else "interrupted")


def test_a_time_limit_is_named_as_the_reason():
    result = measured(random_mask(0, 9, 9), time_limit=1e-9)
    assert {bracket.status for bracket in result.brackets.values()} <= {"time limit", "exact"}
    assert result.binary_rank.status == "time limit" and not result.interrupted
