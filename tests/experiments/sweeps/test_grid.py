from dataclasses import fields

import numpy as np
import pytest

from experiments.files import ReadOptions
from experiments.sweeps.commands import COMMANDS
from experiments.sweeps.keys import FILE_KEYS
from experiments.sweeps.runs import Planner
from experiments.sweeps.sweep_grid import as_grid
from protocols import InputError


def keys_of(source):
    grid = as_grid(source)
    planner = Planner(grid.folder, grid.command)
    return [planner.run(point).key for point in grid]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("k = 2\nesp = [0.1]", ["'esp'", "did you mean eps"]),
        ("k = 2\nsave = 'x.npz'", ["unknown key 'save'"]),
        ("[sweep]\nk = 2", ["[heading]"]),
        ("n = 8", ["needs the key k"]),
        ("k = []", ["empty"]),
        ("k = '2'", ["whole number"]),
        ("k = true", ["whole number"]),
        ("k = [[1, 2]]", ["whole number"]),
        ("k = 0", ["at least 1"]),
        ("k = 1\neps = [0.5, nan]", ["eps must lie"]),
        ("k = 1\nmask = 3", ["text in quotes"]),
        ("k = 1\nmask = 2020-01-01", ["text in quotes"]),
        ("k = 1\nmask = 'diagnal'", ["did you mean diagonal"]),
        ("k = 1\nmask = 'banded:p=x'", ["name=N"]),
        ("k = 1\nnorm = 'l7'", ["unknown norm"]),
        ("k = 1\nmodel = 'psd'", ["psd model"]),
        ("k = 1\ndata = 'absent.csv'", ["absent.csv", "no such file"]),
        ("k = 1\ndata = '-'", ["standard input"]),
        ("k = 1\nprotocol = 'absent.py:f'", ["absent.py", "no such file"]),
        ("k = 1\ndrop = 'a'", ["drop", "data file"]),
        ("k = 1\nmask = \u201cdiagonal\u201d", ["not valid TOML", "curly quotes"]),
        ("k = 1\nk = 2", ["not valid TOML", "line 2"]),
        ("command = 'fit'\nk = 1", ["unknown command 'fit'", "verify, best, worst"]),
        ("command = 'wrost'", ["did you mean worst"]),
        ("command = ['best', 'worst']", ["one command"]),
        ("comand = 'best'", ["did you mean command"]),
        ("k = 1\ntiles = 4", ["tiles is an option of best", "the command is verify"]),
        ("command = 'best'\nmask = 'eq'\nk = 1", ["k is an option of verify and worst"]),
        ("command = 'worst'\ndata = 'a.csv'", ["data is an option of verify"]),
        ("command = 'best'\nn = 4", ["needs the key mask"]),
        ("command = 'best'\nmask = [['eq', 'gt']]", ["one value in each run"]),
        ("command = 'best'\nmask = 'eq'\neps = 0.1\ntiles = 2", ["one budget"]),
        ("command = 'best'\nmask = 'eq'\ntiles = -1", ["at least 0"]),
        ("command = 'best'\nmask = 'eq'\ntiles = '5:2'", ["rising range"]),
        ("command = 'best'\nmask = 'eq'\ntiles = '1:99999999999'", ["100,000"]),
        ("command = 'worst'\nmask = 'eq'\nk = 1", ["needs", "the key rank"]),
        (f"k = {[*range(1, 401)]}\nseed = {[*range(400)]}", ["160,000 runs", "100,000"]),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_bad_definition_is_refused_before_anything_is_written(protile, tmp_path, text, words):
    (tmp_path / "grid.toml").write_text(text, encoding="utf-8")
    assert protile("sweep", tmp_path / "grid.toml").refused(*words)
    assert [path.name for path in tmp_path.iterdir()] == ["grid.toml"]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_keys_are_the_options_of_the_command(command):
    from typer.main import get_command

    from experiments.cli.app import build

    keys = COMMANDS[command].keys
    options = {p.name.removeprefix("data_"): p for p in get_command(build()).commands[command].params}
    assert set(keys) == set(options) - {"json", "save", "plot", "panel"}
    assert all(key.repeats == options[name].multiple for name, key in keys.items() if name != "missing")
    differ = {name for name, key in keys.items() if key.default not in (None, options[name].default)}
    assert differ <= {"instance"}  # verify plants only if it has no data


def test_the_default_eps_of_best_yields_to_another_budget():
    grid = {"command": "best", "mask": "eq"}
    assert keys_of(grid) == keys_of(grid | {"eps": 0.1}) == keys_of(grid | {"eps": "1/10"})
    assert [point["eps"] for point in as_grid(grid | {"bits": "1:2"})] == [None, None]
    assert keys_of(grid | {"bits": "1:2"}) == keys_of(grid | {"bits": [1, 2]})
    assert keys_of({"command": "worst", "mask": "eq", "k": 1, "rank": 2}) != keys_of(
        {"mask": "eq", "k": 1, "rank": 2}
    )


def test_a_hash_ignores_spelling_and_nothing_else():
    plain = keys_of({"k": 2, "n": 16})
    assert keys_of({"n": [16, 16], "eps": 0.1, "seed": np.arange(1), "k": [2]}) == plain
    changes = [{"seed": 1}, {"eps": 0.2}, {"mask": "triangular"}, {"rank": 2}, {"norm": "l1"}, {"order": 3}]
    assert len({*plain, *(keys_of({"k": 2, "n": 16} | change)[0] for change in changes)}) == 7


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_definition_saved_on_windows(tmp_path, encoding):
    (tmp_path / "grid.toml").write_text("# größe\r\nk = 2\r\nn = 16\r\n", encoding=encoding, newline="")
    assert keys_of(tmp_path / "grid.toml") == keys_of({"k": 2, "n": 16})


def test_the_hash_follows_the_numbers_in_a_file_beside_the_definition(tmp_path):
    def key(folder, content):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "data.csv").write_text(content)
        (tmp_path / folder / "grid.toml").write_text("k = 1\ndata = 'data.csv'")
        return keys_of(tmp_path / folder / "grid.toml")

    assert key("first", "1,2\n3,4\n") == key("saved again", "1;2.0\n3;4\n") != key("edited", "1,2\n3,5\n")


def test_two_arrays_are_two_runs():
    assert len(set(keys_of({"k": 1, "data": [np.eye(3), np.ones((3, 3)), np.ones((1, 9))]}))) == 3
    with pytest.raises(InputError, match="1 axis"):
        as_grid({"k": 1, "data": [np.ones(3)]})


def test_every_option_for_reading_a_file_is_a_key():
    assert set(FILE_KEYS) == {field.name for field in fields(ReadOptions)}
