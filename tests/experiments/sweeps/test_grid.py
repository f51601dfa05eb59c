from dataclasses import fields

import numpy as np
import pytest

from experiments.files import ReadOptions
from experiments.sweeps.grid import FILE_KEYS, KEYS, as_grid
from experiments.sweeps.runs import Planner
from protocols import InputError


def keys_of(source):
    grid = as_grid(source)
    planner = Planner(grid.folder)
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
        (f"k = {[*range(1, 401)]}\nseed = {[*range(400)]}", ["160,000 runs", "100,000"]),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_bad_definition_is_refused_before_anything_is_written(protile, tmp_path, text, words):
    (tmp_path / "grid.toml").write_text(text, encoding="utf-8")
    assert protile("sweep", tmp_path / "grid.toml").refused(*words)
    assert [path.name for path in tmp_path.iterdir()] == ["grid.toml"]


def test_the_keys_are_the_options_of_verify():
    from typer.main import get_command

    from experiments.cli.app import build

    options = {p.name.removeprefix("data_"): p for p in get_command(build()).commands["verify"].params}
    assert set(KEYS) == set(options) - {"json", "save", "plot", "panel"}
    differ = {name for name, key in KEYS.items() if key.default not in (None, options[name].default)}
    assert differ == {"instance"}  # the command plants only if it has no data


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
