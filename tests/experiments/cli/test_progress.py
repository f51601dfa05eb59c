"""The status line and Ctrl-C, in real processes on a pseudo-terminal."""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib.util import find_spec

import pytest

from experiments.cli.progress import FINISHING, WRITING
from experiments.cli.steps import STEPS, describe

pty = pytest.importorskip("pty")

PRELUDE = """
import hashlib, sys, time
from experiments.cli import progress
progress.PATIENCE, progress.GRACE, progress._TICK = 0.1, 0.2, 0.02

def inside(module, code):
    exec(code, globals() | {"__name__": module})

def deaf():
    "Like LAPACK, this lets other threads run, and does not look for signals for many minutes."
    hashlib.pbkdf2_hmac("sha256", b"", b"", 2**31 - 1)
"""


class Terminal:
    def __init__(self, process, descriptor):
        self.process, self.descriptor, self.text = process, descriptor, ""

    def read(self, until=None):
        """Read until these words come, or else until the process ends."""
        while until is None or until not in self.text:
            assert select.select([self.descriptor], [], [], 60)[0], f"stuck after {self.text!r}"
            try:
                self.text += os.read(self.descriptor, 4096).decode()
            except OSError:
                assert until is None, self.text
                return self.process.wait(60)
        return None

    @property
    def screen(self):
        """The lines that a person sees once each carriage return has done its work."""
        lines = []
        for written in self.text.split("\n"):
            line = ""
            for part in written.split("\r"):
                line = part + line[len(part) :]
            lines.append(line.rstrip())
        return lines


@contextmanager
def on_terminal(*arguments):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [sys.executable, *arguments],
        stdout=theirs,
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    ) as process:
        os.close(theirs)
        try:
            yield Terminal(process, ours)
        finally:
            process.kill()
            os.close(ours)


def watched(*lines):
    return "-c", PRELUDE + "\n    ".join(["with progress.watching():", *lines])


def test_every_module_that_is_named_exists():
    assert [name for name in (*STEPS, *WRITING, *FINISHING) if not find_spec(name)] == []


def test_a_slow_step_is_named_and_leaves_the_output_clean():
    with on_terminal(
        *watched(
            "print('first')",
            "inside('lowrank.lower_bounds.bound', 'time.sleep(0.6)')",
            "print('half', end='', flush=True); time.sleep(0.3); print(' a line', file=sys.stderr)",
            "time.sleep(0.3)",
        )
    ) as terminal:
        assert terminal.read() == 0
    assert "  bounding the optimum from below" in terminal.text
    assert terminal.screen == ["first", "half a line", ""]


def test_a_bar_shares_the_line_with_the_step():
    with on_terminal(
        *watched(
            "with progress.progress_bar('Claims') as advance:",
            "    advance(1, 4); inside('lowrank.proof.coin', 'time.sleep(0.5)')",
            "print('done')",
        )
    ) as terminal:
        assert terminal.read() == 0
    assert "Claims [###---------] 1/4  looking for a good coin" in terminal.text
    assert terminal.screen == ["done", ""]


def test_nothing_is_shown_in_a_pipe():
    done = subprocess.run([sys.executable, *watched("time.sleep(0.3)")], capture_output=True, check=True)
    assert done.stdout == done.stderr == b""


@pytest.mark.parametrize(
    ("module", "ends_after"), [("lowrank.solvers.svd", 1), (FINISHING[0], 2), (WRITING[0], None)]
)
def test_ctrl_c_ends_a_call_that_does_not_return_unless_something_would_be_lost(module, ends_after):
    with on_terminal(*watched(f"inside({module!r}, 'deaf()')")) as terminal:
        terminal.read(until=describe([module]))
        for _ in range(ends_after or 2):
            assert terminal.process.poll() is None
            terminal.process.send_signal(signal.SIGINT)
            time.sleep(0.5)
        if ends_after:
            assert terminal.read() == 130
            assert terminal.screen == [""]
        else:
            assert terminal.process.poll() is None


def test_bounds_is_left_to_give_its_brackets():
    with on_terminal(
        *watched(
            f"inside({FINISHING[0]!r}, 'try: time.sleep(60)\\nexcept KeyboardInterrupt: time.sleep(0.6)')",
            "print('brackets')",
        )
    ) as terminal:
        terminal.read(until="working")
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.read() == 0
    assert terminal.screen == ["brackets", ""]


@pytest.mark.slow
def test_ctrl_c_ends_the_command_inside_lapack(tmp_path):
    words = f"verify --n 6000 -k 1 --rank 1 --save {tmp_path / 'proof.npz'}".split()
    with on_terminal("-m", "protile", *words) as terminal:
        while terminal.text.count("verifying: taking an SVD") < 3:
            terminal.text += os.read(terminal.descriptor, 4096).decode()
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.read() == 130
    assert terminal.screen == [""] and not [*tmp_path.iterdir()]
