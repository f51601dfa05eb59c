"""How the command ends when its surroundings fail it, and what it leaves to the console."""

import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from experiments.cli import main
from experiments.cli.terminal import console, facts

COMMAND = [sys.executable, "-m", "protile"]
needs_a_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


@needs_a_full_disk
@pytest.mark.parametrize(
    "line",
    ["run gt 9 4", *(pytest.param(line, marks=pytest.mark.slow) for line in ["run gt 9 4 --json", "--help"])],
)
def test_a_full_standard_output_gets_one_line(line):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, *line.split()], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (
        2,
        "protile: cannot write the output: no space left on device\n",
    )


@needs_a_full_disk
def test_the_status_is_right_even_if_the_message_cannot_be_written():
    with open("/dev/full", "w") as full:
        assert subprocess.run([*COMMAND, "--version"], stdout=full, stderr=full).returncode == 2


def test_a_closed_standard_output_is_refused(protile, monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    assert protile("run", "gt", 9, 4).refused("standard output is closed")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("name", ["SIGTERM", pytest.param("SIGHUP", marks=pytest.mark.slow)])
def test_a_signal_during_a_save_leaves_the_old_file_and_no_other(tmp_path, name):
    program = f"""
import os, signal, sys
from experiments.cli import main
signal.signal(signal.{name}, signal.SIG_DFL)
os.fsync = lambda descriptor: signal.raise_signal(signal.{name})
sys.exit(main())
"""
    (path := tmp_path / "tiles.npz").write_text("old")
    done = subprocess.run([sys.executable, "-c", program, "inspect", "eq", "--n", "4", "--save", path])
    assert done.returncode == -getattr(signal, name)
    assert [*tmp_path.iterdir()] == [path] and path.read_text() == "old"


def test_a_star_stays_a_star_on_windows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.csv").write_text("1,2,3\n2,4,6\n3,6,*\n")
    monkeypatch.setattr("typer.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr("experiments.cli.app.one_thread_until_exit", lambda: None)
    monkeypatch.setattr(sys, "argv", ["protile", "fit", "data.csv", "-k", "1", "--missing", "*", "--json"])
    assert main() == 0 and '"observed": 8' in capsys.readouterr().out


@pytest.mark.parametrize("old_console", [False, True])
def test_an_old_windows_console_gets_no_escape_codes(monkeypatch, capsys, old_console):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: old_console)
    console().print(facts([("Verdict", "holds")]))
    assert ("\x1b" in capsys.readouterr().out) != old_console


@pytest.mark.parametrize("mask", ["banded:p=2", "banded2d:p=2"])
def test_the_least_eps_is_not_refused_for_the_share_of_it_that_a_comparison_gets(protile, mask):
    line = ["verify", "--mask", mask, "--n", 9, "-k", 1, "--protocol", "gt", "--json", "--eps"]
    assert protile(*line, 1e-9).json["eps1"] <= 1e-9
    assert protile(*line, 9e-10).refused("eps = 9e-10")
