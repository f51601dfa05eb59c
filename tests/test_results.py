"""Each key of a result's JSON is an attribute that an editor can see, and a result prints as its report."""

import dataclasses
import importlib
import inspect
import os
import pickle
import subprocess
import sys
from functools import cached_property
from html import escape
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

import protile
from experiments.cli import main
from protocols.support.results import Result

ROOT = Path(__file__).parents[1]
DATA = protile.plant((12, 12), 1)

EXAMPLES = {
    "Averaged": lambda: protile.verify_averaged(DATA, "diagonal", protile.inequality(12, eps=0.5)),
    "Benchmark": lambda: protile.bench.Benchmark((), protile.bench.results.Setting(), ()),
    "Best": lambda: protile.best("diagonal", n=4, eps=0.5),
    "BestCurve": lambda: protile.best("diagonal", n=4, tiles=range(2, 4)),
    "Bounds": lambda: protile.bounds("eq", n=2),
    "Colouring": lambda: protile.colour([[0, 1], [1, 0]]),
    "Dialogue": lambda: protile.converse("karchmer-wigderson", ["0111", "0000"]),
    "ErrorProfile": lambda: protile.error_profile(protile.inequality(5, eps=0.5), "diagonal"),
    "Fit": lambda: protile.fit(DATA, "diagonal", 1, holdout=0.2),
    "Fits": lambda: protile.fit_ranks(DATA, "diagonal", range(1, 3)),
    "Inspection": lambda: protile.inspect("diagonal", n=4, eps=0.5, cell=(0, 1), compare="exact"),
    "Outcome": lambda: protile.check_paper("neq", quick=True)["neq"],
    "PaperCheck": lambda: protile.check_paper("neq", quick=True),
    "SafeRank": lambda: protile.worst("diagonal", n=4, k=1, eps=0.4),
    "Sweep": lambda: protile.sweeps.Sweep(({"k": 1, "verdict": "holds"},)),
    "Verification": lambda: protile.verify(instance="crossed", n=12, eps=0.5),
    "WorstCase": lambda: protile.worst("diagonal", n=4, k=1, rank=2),
    "WorstCases": lambda: protile.worst("diagonal", n=4, k=1, rank=range(1, 3)),
}


def is_typed_and_documented(kind, name):
    member = inspect.getattr_static(kind, name, None)
    if isinstance(member, property | cached_property):
        getter = member.fget if isinstance(member, property) else member.func
        return bool(getter.__doc__) and "return" in getter.__annotations__
    entries = NumpyDocString(inspect.getdoc(kind))["Attributes"]
    explained = {part.strip() for entry in entries for part in entry.name.split(",")}
    return name in explained and name in {field.name for field in dataclasses.fields(kind)}


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_json_key_is_a_typed_and_documented_attribute(name):
    result = EXAMPLES[name]()
    assert type(result).__name__ == name
    assert [key for key in result.to_json() if not is_typed_and_documented(type(result), key)] == []


def test_no_kind_of_result_is_left_out():
    def descendants(kind):
        return [one for below in kind.__subclasses__() for one in (below, *descendants(below))]

    for name in protile.__all__:
        getattr(protile, name)
    for module in ("experiments.bench.results", "experiments.sweeps.result"):
        importlib.import_module(module)
    ours = [kind for kind in descendants(Result) if kind.__module__.partition(".")[0] in protile._PACKAGES]
    finished = {kind.__name__ for kind in ours if not kind.__subclasses__()}
    assert finished <= set(EXAMPLES) <= {kind.__name__ for kind in ours}


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("Verification", "verify --instance crossed --n 12 -k 1 --eps 0.5"),
        ("Inspection", "inspect diagonal --n 4 --eps 0.5 --cell 0,1 --compare exact"),
        ("Dialogue", "run karchmer-wigderson 0111 0000"),
    ],
)
def test_print_and_the_notebook_show_the_report(name, command, capsys):
    result = EXAMPLES[name]()
    assert main(command.split()) == 0
    after_the_input = capsys.readouterr().out.partition("\nProtocol")[2]
    assert len(after_the_input) > 500
    assert after_the_input.split() == str(result).partition("\nProtocol")[2].split()
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    assert escape(str(result)) in result._repr_html_()


@pytest.mark.parametrize(
    ("call", "command"),
    [
        (lambda: protile.bounds("eq", n=2), "bounds eq --n 2"),
        (lambda: protile.fit([[1, 2], [3, 7]], k=1), "fit data.csv -k 1"),
        (lambda: protile.fit_ranks([[1, 2], [3, 7]], ranks=[1, 2]), "fit data.csv -k 1:2"),
    ],
)
def test_fits_and_bounds_print_as_their_reports(call, command, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data.csv").write_text("1,2\n3,7\n")
    assert main(command.split()) == 0
    after_the_input = capsys.readouterr().out.partition("\n")[2]
    printed = str(call()).replace("holdout=", "--holdout ")
    assert len(after_the_input) > 200 and " ".join(after_the_input.split()) in " ".join(printed.split())


def test_partitions_with_no_tree_have_a_report_too():
    lone = protile.inspect("diagonal", n=4, protocol="exact").partition
    report = str(protile.inspect("diagonal", n=4, protocol=lone, cell=(0, 1), compare="exact"))
    assert report.count("Tiles,") == 2 and report.count("Tree") == 1
    assert "Most bits no tree" in " ".join(report.split())


SCRIPT = """\
import protile

result = protile.verify(instance="planted")
reveal_type(result.bound)
reveal_type(protile.inspect("diagonal").error.any_cell)
result.bonud
"""


@pytest.mark.slow
def test_mypy_knows_the_attributes_in_a_users_script(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "mine.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "mine.py"]
    environment = os.environ | {"MYPYPATH": str(ROOT), "PYTHONPATH": ""}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    bound, cell, misspelt, *_ = done.stdout.replace("builtins.", "").splitlines()
    assert bound.endswith('Revealed type is "float"') and "tuple[int, ...]" in cell
    assert 'mine.py:6: error: "Verification" has no attribute "bonud"' in misspelt
