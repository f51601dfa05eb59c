"""`import protile` and `python -m protile`, each in a process of its own."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

import protile

ROOT = Path(__file__).parents[1]


def python(*arguments, cwd=ROOT):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(
        [sys.executable, *arguments], cwd=cwd, env=environment, capture_output=True, text=True
    )


def test_it_hands_on_every_public_name_and_no_two_clash():
    assert len(set(protile.__all__)) == len(protile.__all__) > 60
    for package in map(importlib.import_module, protile._PACKAGES):
        assert all(getattr(protile, name) is getattr(package, name) for name in package.__all__)
    with pytest.raises(AttributeError, match="verfy"):
        protile.verfy  # noqa: B018


def test_each_part_loads_when_it_is_first_used():
    program = "import sys, protile; print(*sys.modules); protile.Send; print(*sys.modules)"
    before, after = (set(line.split()) for line in python("-c", program).stdout.splitlines())
    assert not {"numpy", *protile._PACKAGES} & before
    assert "protocols.tree" in after and not {"lowrank", "experiments"} & after


def test_the_version_is_the_one_that_the_command_prints():
    assert python("-m", "protile", "--version").stdout == f"protile {protile.__version__}\n"


def test_the_module_is_the_command():
    done = python("-m", "protile", "run", "eq", "3", "3", "--json")
    assert done.returncode == 0 and '"output": 1' in done.stdout
    assert python("-m", "protile", "run", "nothing", "3", "3").returncode == 2


@pytest.mark.parametrize("file", ["protocols.py", "experiments/__init__.py", "lowrank.py"])
def test_a_file_that_hides_a_package_is_named_and_never_run(tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('ran')")
    imported = python("-c", "import protile", cwd=tmp_path)
    command = python("-m", "protile", "list", cwd=tmp_path)
    assert f"ImportError: {tmp_path / file} hides" in imported.stderr
    assert command.returncode == 2 and len(command.stderr.splitlines()) == 1
    assert str(tmp_path / file) in command.stderr and imported.stdout == command.stdout == ""


def test_a_plain_folder_of_that_name_hides_nothing(tmp_path):
    (tmp_path / "experiments").mkdir()
    assert python("-m", "protile", "--version", cwd=tmp_path).stdout.startswith("protile ")
