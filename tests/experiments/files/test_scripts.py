"""A user's file and its neighbours. Where Python's rules apply, Python running the file is the oracle."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from experiments.files.scripts import neighbours_of, run_script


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
    path = list(sys.path)
    functions = [run_script(file)["late"] for file in files]
    assert [late() for late in functions] == [("a", "a"), ("b", "b")]
    assert sys.path == path and not {"helper", "other", "user_protocol"} & sys.modules.keys()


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
