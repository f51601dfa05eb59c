"""The plot's columns, hard instances, and masks that are functions or several."""

from itertools import product

import pytest

from experiments.sweeps import Sweep, sweep
from experiments.sweeps.provenance import SOURCE, VERSION
from experiments.sweeps.worker import objection
from protocols import InputError

ROWS = tuple(
    {"mask": mask, "n": n, "k": 1, "eps": eps, "seed": seed, "verdict": "holds", "rank": round(t / eps)}
    | {"mass": 10.0, "heuristic_cost": t * eps + seed**2, "opt_upper": 0.5, "opt_lower": 0.0, "bound": 9.0}
    for (t, mask), n, eps, seed in product(enumerate("ab", 1), (8, 16), (0.5, 0.25), range(3))
)


def lines(panel):
    return [
        line.get_xydata().tolist()
        for line in panel.lines
        if line.get_linestyle() == "-" and line.get_alpha() is None
    ]


def test_the_chosen_columns_are_drawn():
    figure = Sweep(ROWS).plot(x="eps", y="heuristic_cost", colour="mask", facet="n").figure()
    assert [panel.get_title() for panel in figure.axes] == ["n = 8", "n = 16"]
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == (
        "allowed error eps",
        "heuristic's cost",
    )
    assert lines(figure.axes[1]) == [[[0.25, 1.25], [0.5, 1.5]], [[0.25, 1.5], [0.5, 2.0]]]
    assert [text.get_text() for text in figure.legends[0].texts] == ["mask = a", "mask = b"]


def test_a_result_can_be_the_horizontal_axis_and_a_ratio_the_vertical():
    figure = Sweep(ROWS).plot(x="rank", y="heuristic_cost/opt_upper", colour="mask").figure()
    assert lines(figure.axes[0]) == [[[2, 3.0], [4, 2.5]], [[4, 4.0], [8, 3.0]]]


def test_only_seeds_are_pooled():
    assert Sweep(ROWS).plot().layout() == (["mask", "n"], [])
    assert Sweep(ROWS).plot(facet="n").layout() == (["n"], ["mask"])
    assert Sweep(ROWS).plot(x="n", colour="eps").layout() == (["mask"], ["eps"])


@pytest.mark.parametrize("column", ["mask", "seed", "rank", "verdict", "least_rank", "excess", "proved"])
def test_any_column_can_take_any_place(column):
    assert Sweep(ROWS[:8]).plot(x=column, colour=column, y="excess").figure().axes
    assert Sweep(ROWS[:2]).plot(facet=column).figure().axes


def test_bad_columns_are_refused_before_any_run(protile, tmp_path):
    start = "sweep", "--set", "k=1", "--out", tmp_path / "t.csv"
    plot = *start, "--plot", tmp_path / "t.svg"
    assert protile(*plot, "--x", "esp").refused("--x", "'esp'")
    assert protile(*plot, "--y", "mask").refused("--y", "numbers")
    assert protile(*start, "--facet", "n").refused("--plot")
    assert protile(*start, "--set", "mask=diagonal").refused("quotes")
    assert protile(*start, "--set", "instance='crosed'").refused("crossed")
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="name of a column"):
        Sweep(ROWS).plot(colour=3)


@pytest.mark.slow
def test_masks_that_are_functions_or_several(tmp_path):
    script, table = tmp_path / "mine.py", tmp_path / "table.csv"
    masks = [f"{script}:apart", [f"{script}:apart", "triangular"]]
    grid = {"mask": masks, "n": 12, "k": 1, "instance": "noisy"}
    script.write_text("def apart(i, j): return abs(i - j) > 1")
    assert [row["observed"] for row in sweep(grid, table, workers=1).rows] == [110, 55]
    script.write_text("def apart(i, j): return abs(i - j) > 2")
    again = sweep(grid, table, workers=1)
    assert (again.resumed, again.others, again.rows[0]["observed"]) == (0, 2, 90)


def test_a_worker_objects_to_another_version_or_a_missing_file(tmp_path):
    assert objection(VERSION, SOURCE, {}) is None
    assert f"protile {VERSION}, not 0.0.1" in objection("0.0.1", SOURCE, {})
    assert "cannot read" in objection(VERSION, SOURCE, {f"{tmp_path}/gone.py:mine": ""})
