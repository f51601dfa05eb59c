"""A user's file and its neighbours. Where Python's rules apply, Python running the file is the oracle."""

import importlib.machinery
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import ModuleType

import pytest

from experiments.files.scripts import neighbours_of, run_script
from protile import InputError, converse, inspect, sweep
from protocols.support.options import options_as_flags


def folder_of(path, **files):
    """Write the files, with `__` in a name for a slash, and give the path of `mine.py`."""
    for name, text in files.items():
        file = path / (name.replace("__", "/").replace("init", "__init__") + ".py")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return str(path / "mine.py")


def test_each_folder_has_its_own_helper_even_inside_a_function_that_is_called_later(tmp_path, monkeypatch):
    script = "import helper\ndef late():\n    from other import NAME\n    return helper.NAME, NAME"
    files = [
        folder_of(tmp_path / name, mine=script, helper=f"NAME = {name!r}", other="from helper import NAME")
        for name in "ab"
    ]
    monkeypatch.syspath_prepend(tmp_path / "a")  # as when the command is run from that folder
    functions = [run_script(file)["late"] for file in files]
    assert [late() for late in functions] == [("a", "a"), ("b", "b")]
    assert [late() for late in functions] == [("a", "a"), ("b", "b")]
    run_script(folder_of(tmp_path / "c", mine=""))
    assert str(tmp_path / "b") not in sys.path
    assert not {"helper", "other", "__users_file__"} & sys.modules.keys()


def test_threads_do_not_mix_up_their_files(tmp_path):
    script = "import time, helper\ntime.sleep(0.001)\nimport other\nNAMES = helper.NAME, other.NAME"
    files = [
        folder_of(tmp_path / name, mine=script, helper=f"NAME = {name!r}", other=f"NAME = {name!r}")
        for name in "abc"
    ]
    together = threading.Barrier(3)

    def names(file):
        together.wait(60)
        return run_script(file)["NAMES"]

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(names, files * 5)) == [("a", "a"), ("b", "b"), ("c", "c")] * 5


def test_every_form_of_import_means_what_it_means_in_a_script(tmp_path):
    file = folder_of(
        tmp_path,
        mine="""
from __future__ import annotations
import dataclasses, json, numpy
import kit.deep.one, kit.two as two, loose.three
from kit import four
from ring import *

@dataclasses.dataclass
class Found:
    values: list[int]

RESULT = json.dumps(vars(Found([kit.deep.one.X, two.X, loose.three.X, four.X, X, int(numpy.int64(6))])))
if __name__ == "__main__":
    print(RESULT)
""",
        kit__init="",
        kit__deep__init="",
        kit__deep__one="from ..two import X as Y\nX = Y - 1",
        kit__two="import base\nX = base.X",
        kit__four="from . import two\nX = two.X + 2",
        loose__three="X = 3",
        base="X = 2",
        ring="X = 5\nimport back",
        back="import ring",
        unused="raise SystemExit",
        numpy__notes="raise SystemExit",
    )
    printed = subprocess.check_output([sys.executable, file], text=True)
    assert run_script(file)["RESULT"] == printed.strip() == '{"values": [1, 2, 3, 4, 5, 6]}'
    in_kit = ["kit/__init__.py", "kit/deep/__init__.py", "kit/deep/one.py", "kit/four.py", "kit/two.py"]
    assert list(neighbours_of(file)) == ["back.py", "base.py", *in_kit, "loose/three.py", "ring.py"]


def test_a_neighbour_hides_neither_protile_nor_the_standard_library(tmp_path):
    script = "import random\nfrom protocols import BOB\nFOUND = BOB, random.Random"
    file = folder_of(tmp_path, mine=script, protocols="", random="")
    assert run_script(file)["FOUND"][0] == 1 and neighbours_of(file) == {}


def test_two_files_share_a_helper_until_it_changes(tmp_path):
    file = folder_of(tmp_path, mine="import helper", second="import helper", helper="X = 1")
    assert run_script(file)["helper"] is run_script(str(tmp_path / "second.py"))["helper"]
    folder_of(tmp_path, helper="X = 2")
    assert run_script(file)["helper"].X == 2


@pytest.mark.parametrize(
    ("helper", "words"),
    [("\nimport nowhere", ["line 2", "'nowhere'"]), ("\n\n1 / 0", ["line 3"]), ("def f(:", ["line 1"])],
)
def test_a_mistake_in_a_neighbour_names_its_line(protile, tmp_path, helper, words):
    file = folder_of(tmp_path, mine="import helper", helper=helper)
    assert protile("inspect", "diagonal", "--protocol", f"{file}:f").refused("helper.py", *words)


def test_importlib_finds_each_folders_own_helper_while_the_file_runs(tmp_path):
    script = "import importlib\nNAME = importlib.import_module('helper').NAME"
    files = [folder_of(tmp_path / name, mine=script, helper=f"NAME = {name!r}") for name in "ab"]
    assert [run_script(file)["NAME"] for file in files] == ["a", "b"]


def test_the_callers_own_module_of_a_neighbours_name_is_left_alone(tmp_path, monkeypatch):
    run_script(folder_of(tmp_path / "empty", mine=""))
    monkeypatch.setitem(sys.modules, "helper", callers := ModuleType("helper"))
    made = run_script(folder_of(tmp_path, mine="import helper\nimport helper as again", helper="X = 1"))
    assert made["helper"].X == 1 and made["again"] is made["helper"] and sys.modules["helper"] is callers


def test_a_neighbour_that_is_not_imported_hides_no_installed_package(tmp_path):
    run_script(folder_of(tmp_path, mine="", sympy=""))
    assert "site-packages" in str(importlib.machinery.PathFinder.find_spec("sympy").origin)


UNPICKLES = """
import pathlib, pickle, joblib
here = pathlib.Path(__file__).parent

def late():
    first, second = pickle.loads((here / "saved").read_bytes()), joblib.load(here / "saved")
    from helper import Band
    return isinstance(first, Band), isinstance(second, Band), first.name

EARLY = late()
"""


def test_a_neighbours_class_is_unpickled_as_under_plain_python(tmp_path):
    for name in "ab":
        file = folder_of(tmp_path / name, mine=UNPICKLES, helper=f"class Band:\n    name = {name!r}")
        (tmp_path / name / "saved").write_bytes(b"\x80\x02chelper\nBand\n)\x81.")  # helper.Band()
        made = run_script(file)
        assert made["EARLY"] == made["late"]() == (True, True, name)


PARALLEL = """
from joblib import Parallel, delayed
import helper

def twice():
    return 2 * helper.name()

FOUND = Parallel(2)(delayed(one)() for one in (helper.name, twice))
"""


@pytest.mark.slow
def test_joblibs_processes_run_each_folders_own_neighbour(tmp_path):
    for name in "ab":
        file = folder_of(tmp_path / name, mine=PARALLEL, helper=f"def name():\n    return {name!r}")
        assert run_script(file)["FOUND"] == [name, 2 * name]
    run_script(folder_of(tmp_path / "c", mine=""))  # This ends the processes.


CACHED = """
import functools

@functools.cache
def far(gap):
    return abs(gap) > 1

def mask(i, j):
    return far(i - j)
"""


@pytest.mark.slow
@pytest.mark.parametrize("where", ["locally", "on Dask"])
def test_a_mask_with_a_cached_function_runs_in_a_sweep(tmp_path, where):
    grid = {"mask": [folder_of(tmp_path, mine=CACHED) + ":mask", "banded:p=2"], "n": 16, "k": 1}
    with ExitStack() as stack:
        options = {"workers": 1}
        if where == "on Dask":
            distributed = pytest.importorskip("distributed")
            settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
            cluster = stack.enter_context(distributed.LocalCluster(n_workers=1, **settings))
            options = {"scheduler": cluster.scheduler_address}
        mine, named = sweep(grid, **options).rows
    assert not mine["error"] and mine["observed"] == named["observed"] == 16 * 16 - 46


def test_only_the_command_offers_a_python_file(protile):
    assert protile("inspect", "diagonal", "--protocol", "nothing").refused("file.py:function")
    for call in (
        lambda: inspect("diagonal", 4, protocol="nothing"),
        lambda: inspect(max, 4, protocol="nothing"),
        lambda: converse("nothing", (1, 2)),
    ):
        with options_as_flags(False), pytest.raises(InputError, match="a protocol of your own") as refusal:
            call()
        assert "file.py" not in str(refusal.value)
