"""A message names what its reader can type: a flag on the command line, and a keyword in Python."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest

from protile import InputError, ReadOptions, converse, fit, inspect, read_table, sweep, verify

ROOT = Path(__file__).parents[3]
FLAG = re.compile(r"(?<![\w-])--[a-z]")
CSS_VARIABLE = re.compile(r"var\(--|--[\w-]+: ?#")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: inspect("diagonal"), "give n="),
        (lambda: inspect(lambda i, j: i != j), "give n="),
        (lambda: converse("eq", (200, 3), bits=4), "bits=4"),
        (lambda: verify(np.eye(4), "diagonal", 1, n=5), "n=5"),
        (lambda: fit(np.eye(4), model="binary", standardize=True), "standardize=True"),
        (lambda: fit(np.ones((3, 4)), model="psd"), "frame.corr()"),
        (lambda: ReadOptions(absent="none"), "absent= takes"),
    ],
)
def test_a_refusal_in_python_names_a_keyword(call, words):
    with pytest.raises(InputError) as refusal:
        call()
    assert words in str(refusal.value) and "--" not in str(refusal.value)


def test_one_warning_is_spelled_for_each_caller(protile, tmp_path):
    path = tmp_path / "years.csv"
    path.write_text("2019,2020,2021,2022,2023\n.5,.1,.2,.7,.3\n.2,.4,.9,.1,.6\n")
    assert protile("fit", path, "-k", 1, "--json").json["warnings"][0].endswith("give --no-header")
    assert read_table(path).warnings[0].endswith("give header=False")
    assert read_table(path, ReadOptions(header=False)).table.values.shape == (3, 5)


@pytest.mark.slow
def test_a_sweep_writes_the_same_rows_from_python_and_from_the_command(protile, tmp_path):
    (tmp_path / "grid.toml").write_text('mask = "full"\nn = 8\nk = 1\n')
    sweep(tmp_path / "grid.toml", tmp_path / "python.csv", workers=1)
    protile("sweep", tmp_path / "grid.toml", "--out", tmp_path / "shell.csv", "--workers", 1)
    assert (tmp_path / "python.csv").read_bytes() == (tmp_path / "shell.csv").read_bytes()
    assert "mask= hides some" in (tmp_path / "shell.csv").read_text()


def flags_in(file):
    """The lines with a flag in a string that is neither a docstring nor the `shell=` text of `in_words`."""
    nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
    allowed = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.keyword) and node.arg == "shell":
            allowed.update(ast.walk(node))
    texts = (node for node in nodes if isinstance(node, ast.Constant) and node not in allowed)
    return [f"{file}:{text.lineno}" for text in texts if FLAG.search(CSS_VARIABLE.sub("", str(text.value)))]


@pytest.mark.parametrize("package", ["protocols", "rectangles", "lowrank", "experiments/files"])
def test_no_message_spells_a_flag_itself(package):
    """Use `option` of `protocols/support/options.py`."""
    assert [place for file in (ROOT / package).rglob("*.py") for place in flags_in(file)] == []
