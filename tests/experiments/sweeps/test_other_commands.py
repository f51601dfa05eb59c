"""Sweeps of `best` and `worst`. The runs are made in this process, which is quicker."""

from dataclasses import replace

import numpy as np
import pytest

from experiments.sweeps import sweep
from experiments.sweeps.commands import COMMANDS
from experiments.sweeps.result_rows import cells_of, columns_of
from experiments.sweeps.worker import perform
from lowrank import worst
from protocols import InputError

MINE = """
from protocols import inequality
def far(i, j): return abs(i - j) > 1
def halves(n): return inequality(n, 0.5)
"""


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch, tmp_path):
    monkeypatch.setattr(
        "experiments.sweeps.sweeping.on_processes", lambda runs, _: (perform(r) for r in runs)
    )
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "gaps.csv").write_text("a,b,c,junk\n1,2,,0\n,4,6,0\n3,,9,0\n")


def as_flags(options):
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        for one in value[0] if isinstance(value, list) else [value]:
            yield from [flag] if one is True else [flag, one]


@pytest.mark.parametrize(
    ("command", "mask", "options"),
    [
        ("best", "diagonal", {"n": 12}),
        ("best", "sparse:t=1", {"n": 6, "tiles": 2, "seed": 3}),
        ("best", "eq", {"n": 4, "bits": 2, "two_sided": True, "one_way": True}),
        ("best", "median", {"n": 2, "bits": 1}),
        ("best", "mine.py:far", {"n": 5, "eps": "1/3"}),
        ("best", "diagonal", {"n": 6, "tiles": 2, "protocol": [["mine.py:halves", "paper"]]}),
        ("best", "gaps.csv", {"drop": "junk", "tiles": 1}),
        ("worst", "sparse:t=1", {"n": 6, "k": 1, "rank": 2, "starts": 1, "seed": 3}),
        ("worst", "banded:p=2", {"n": 8, "k": 1, "eps": 0.3, "hidden_mass": 2, "starts": 0}),
        ("worst", "diagonal", {"n": 6, "k": 1, "eps": 0.5, "starts": 0, "protocol": "mine.py:halves"}),
        ("worst", "gaps.csv", {"drop": "junk", "k": 1, "rank": 1, "starts": 0}),
    ],
)
def test_a_row_is_its_command_run_alone(protile, command, mask, options):
    alone = protile(command, mask, *as_flags(options), "--json").json
    grid = {"command": command, "mask": mask} | options
    [row] = sweep(grid, "table.csv").rows
    assert (row["verdict"], row["error"]) == ("done", None)
    assert (row["warnings"] or "") == "; ".join(alone["warnings"])
    for name, value in alone.items():
        if not isinstance(value, list | dict):
            assert row["protocol_error" if name == "error" else name] == value, name
    [read_back] = sweep(grid, "table.csv").rows
    assert [(cell, type(cell)) for cell in read_back.values()] == [
        (cell, type(cell)) for cell in row.values()
    ]


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_every_column_has_a_type(command):
    assert {
        name for name, kind in columns_of(command).items() if kind not in (bool, int, float, str)
    } == set()


def test_the_default_plots_are_bands_between_the_two_bounds():
    # On a triangle of side n, t tiles and rank t both leave exactly 1 - t/n.
    grid = {"mask": "triangular", "n": 4}
    shares = [[1, 0.75], [2, 0.5], [3, 0.25]]
    for options in ({"command": "best", "tiles": "1:3"}, {"command": "worst", "k": 1, "rank": "1:3"}):
        [panel] = sweep(grid | options | ({"starts": 0} if "k" in options else {})).figure().axes
        upper, lower = (line for line in panel.lines if line.get_linestyle() != "None")
        assert np.allclose([upper.get_xydata(), lower.get_xydata()], [shares, shares], atol=1e-3)
        assert len(panel.collections) == 1
    fewest = sweep(grid | {"command": "best", "eps": [0.5, 0.25]}).plot().table().splitlines()
    assert fewest[0].startswith("| allowed error eps | tiles | lower bound on the tiles | runs |")
    assert [line.split(" | ")[1:3] for line in fewest[2:]] == [["2", "2"], ["3", "3"]]
    plot = sweep(grid | {"command": "worst", "k": 1, "eps": [0.3, 0.8], "starts": 0}).plot()
    assert [line.split(" | ")[1:3] for line in plot.table().splitlines()[2:]] == [["3", "2"], ["1", "none"]]
    assert plot.gaps() == ["unsafe_rank has no value in 1 of 2 runs"]


def test_an_excess_above_its_ceiling_fails():
    case = worst("triangular", 1, 2, n=4, starts=0)
    assert (cells_of(case)["verdict"], cells_of(replace(case, excess=0.6))["verdict"]) == ("done", "fails")


@pytest.mark.parametrize("header_only", [False, True])
def test_the_table_of_another_command_is_left_as_it_is(tmp_path, header_only):
    grids = {"verify": {"k": 1}, "best": {"tiles": 1}, "worst": {"k": 1, "rank": 1, "starts": 0}}
    grids = {name: {"command": name, "mask": "diagonal", "n": 4} | keys for name, keys in grids.items()}
    for name, grid in grids.items():
        table = tmp_path / f"{name}.csv"
        sweep(grid, table)
        torn = table.read_bytes()[: table.read_bytes().index(b"\n") + 1 if header_only else -9]
        table.write_bytes(torn)
        for other in grids.keys() - {name}:
            with pytest.raises(InputError, match=f"a sweep of {name}, not of {other}"):
                sweep(grids[other], table)
            assert table.read_bytes() == torn


def test_bad_choices_are_refused_before_any_run(protile, tmp_path):
    (tmp_path / "grid.toml").write_text("command = 'best'\nmask = 'gaps.csv'")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    start = "sweep", "grid.toml", "--table"
    assert protile(*start, "t.md", "--y", "tiles", "--y", "tiles_lowr").refused("--y", "mean tiles_lower")
    assert protile(*start, "t.md", "--y", "excess").refused("--y", "sweep of best")
    assert protile(*start, "t.md", "--y", "error").refused("protocol_error")
    assert protile(*start, "t.txt").refused(".md or .tex or .csv")
    assert protile(*start, "grid.csv").refused("already reads or writes")
    assert protile(*start, "gaps.csv").refused("already reads or writes")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
