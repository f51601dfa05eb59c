"""The wheel is whole: installed far from the checkout, it runs every command."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from experiments.cli.app import build

LINES = [
    "verify networkx:les_miserables --mask diagonal -k 2 --plot proof.svg",
    "inspect diagonal",
    "worst diagonal --n 8 -k 1 --rank 2",
    "best diagonal --n 6 --tiles 3 --plot explorer.html",
    "list",
    "run gt 5 3",
    "fit networkx:karate_club --mask diagonal -k 1",
    "bounds eq --n 4",
    "colour networkx:petersen",
    "paper eq --quick --out report",
    "sweep grid.toml",
    "teach --out lesson.html",
    "bench --help",
]


def test_no_command_is_left_out():
    assert {line.split()[0] for line in LINES} == {command.name for command in build().registered_commands}


@pytest.mark.slow
def test_the_installed_wheel_runs_every_command(tmp_path):
    target = tmp_path / "installed"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", target]
    subprocess.run([*pip, Path(__file__).parents[1]], check=True)
    (tmp_path / "grid.toml").write_text('mask = "diagonal"\nn = 32\nk = 1\n')
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}, "text": True}
    where = subprocess.check_output(
        [sys.executable, "-c", "import inspect, protile; print(inspect.getfile(protile.Fit))"], **elsewhere
    )
    assert where.startswith(str(target))
    for line in LINES:
        done = subprocess.run([target / "bin/protile", *line.split()], capture_output=True, **elsewhere)
        assert done.returncode == 0, (line, done.stderr)
    (tmp_path / "typed.py").write_text("import protile\nprotile.plant((4, 4), k='two')\nprotile.verfy")
    typed = subprocess.run([sys.executable, "-m", "mypy", "typed.py"], capture_output=True, **elsewhere)
    assert 'Argument "k" to "plant"' in typed.stdout and 'no attribute "verfy"' in typed.stdout
