"""The status line and Ctrl-C, in real processes on a pseudo-terminal.

No test depends on how fast anything runs. The watcher's clock gains a second each time that it is read, and
each step of the command lasts until the watcher has looked at it, or until the test lets it go on.
"""

import ast
import os
import select
import signal
import subprocess
import sys
import threading
import types
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import pytest

from experiments.cli.steps import describe, headline, modules_on_stack
from experiments.files.interrupts import ALWAYS, ONCE, times_spared

pty = pytest.importorskip("pty")

PRELUDE = """
import signal, sys, threading, types
from experiments.cli import progress
from experiments.files.interrupts import ALWAYS, ONCE, spared

class Clock(threading.Condition):
    seconds = 0

    def read(self):
        with self:
            self.seconds += 1
            self.notify_all()
            return self.seconds

    def pass_by(self, seconds=10):
        with self:
            end = self.seconds + seconds
            self.wait_for(lambda: self.seconds >= end)

BEGUN, clock = "begun", Clock()
progress.time, progress._TICK = types.SimpleNamespace(monotonic=clock.read), 0.01

def inside(docstring, code):
    sys.modules["lowrank.new"] = types.ModuleType("lowrank.new", docstring)
    exec(code, globals() | {"__name__": "lowrank.new"})

# Like a call to LAPACK, a step goes on after Ctrl-C. Only the watcher can cut it short.
signal.signal(signal.SIGINT, lambda number, frame: None)
"""
STOPPING = "stopping (Ctrl-C again to force it)"


class Terminal:
    def __init__(self, process, descriptor):
        self.process, self.descriptor, self.text = process, descriptor, ""

    def read(self, until=None, times=1):
        """Read until these words have come so many more times, or else until the process ends."""
        start = len(self.text)
        while until is None or self.text.count(until, start) < times:
            assert select.select([self.descriptor], [], [], 300)[0], f"stuck after {self.text!r}"
            try:
                self.text += os.read(self.descriptor, 4096).decode()
            except OSError:
                assert until is None, self.text
                return self.process.wait(300)
        return None

    def interrupt_in_vain(self, times):
        """Once the step has begun, press Ctrl-C so many times, and see the command outlast each."""
        self.read(until="begun")
        for _ in range(times):
            self.process.send_signal(signal.SIGINT)
            self.read(until=STOPPING, times=10)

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
        stdin=subprocess.PIPE,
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


def test_every_module_opens_with_words_for_its_step(monkeypatch):
    root = Path(__file__).parents[3]
    packages = [marker.parent for marker in root.glob("*/__init__.py") if marker.parent.name != "tests"]
    assert len(packages) == 4
    for file in (file for package in packages for file in package.rglob("*.py")):
        name = ".".join(file.relative_to(root).with_suffix("").parts)
        source = file.read_text(encoding="utf-8")
        docstring = ast.get_docstring(ast.parse(source[: source.find('"""', 3) + 3]))
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, name, types.ModuleType(name, docstring))
            words = headline(name)
        assert words and docstring.replace("`", "").startswith(words), name


@pytest.mark.parametrize(
    ("words", "folder", "step"),
    [
        ("best banded:p=2 --n 5 --tiles 2", "rectangles.synthesis.game.", "Seeking the best protocol"),
        ("worst diagonal --n 4 -k 1 --rank 2 --starts 0", "lowrank.worst_case.", "Bounding the worst case"),
    ],
)
def test_each_module_of_a_search_is_named(protile, words, folder, step):
    said = {}

    def look(frame, event, argument):
        module = frame.f_globals.get("__name__", "")
        if module.startswith(folder) and said.get(module, "Loading a library") == "Loading a library":
            said[module] = describe(modules_on_stack(threading.main_thread())[:-2])

    sys.setprofile(look)
    try:
        assert protile(*words.split()).status == 0
    finally:
        sys.setprofile(None)
    run = {module: words for module, words in said.items() if words != "Loading a library"}
    assert len(run) >= 3 and run == {module: f"{step}: {headline(module)}" for module in run}


@pytest.mark.parametrize(
    ("words", "module", "function", "times"),
    [
        ("inspect eq --n 2 --save {}.npz", "os", "fsync", ALWAYS),
        ("inspect eq --n 2", "rectangles.inspecting.inspection", "inspect", 0),
        ("bounds eq --n 2 --only real_rank", "rectangles.measures.measuring", "bounds", ONCE),
        ("sweep --set k=1 --set n=4 --out {}.csv", "experiments.sweeps", "sweep", ONCE),
        pytest.param("sweep --set k=1 --set n=4 --out {}.csv", "os", "fsync", ALWAYS, marks=pytest.mark.slow),
    ],
)
def test_the_commands_mark_what_must_be_finished(
    protile, monkeypatch, tmp_path, words, module, function, times
):
    seen = []

    def look(*arguments, **options):
        seen.append(times_spared())
        if function != "fsync":
            raise KeyboardInterrupt

    monkeypatch.setattr(import_module(module), function, look)
    protile(*(word.format(tmp_path / "out") for word in words.split()))
    assert set(seen) == {times} and times_spared() == 0


def test_a_slow_step_is_named_and_leaves_the_output_clean():
    with on_terminal(
        *watched(
            "print('first')",
            "inside('The `new` bound, from below.', 'clock.pass_by()')",
            "print('half', end='', flush=True); clock.pass_by(); print(' a line', file=sys.stderr)",
            "clock.pass_by()",
        )
    ) as terminal:
        assert terminal.read() == 0
    assert "  The new bound\r" in terminal.text
    assert terminal.screen == ["first", "half a line", ""]


def test_a_bar_shares_the_line_with_the_step():
    with on_terminal(
        *watched(
            "with progress.progress_bar('Claims') as advance:",
            "    advance(1, 4); inside('Look for a coin.', 'clock.pass_by()')",
            "print('done')",
        )
    ) as terminal:
        assert terminal.read() == 0
    assert "Claims [###---------] 1/4  Look for a coin" in terminal.text
    assert terminal.screen == ["done", ""]


def test_nothing_is_shown_in_a_pipe():
    done = subprocess.run([sys.executable, *watched("clock.pass_by()")], capture_output=True, check=True)
    assert done.stdout == done.stderr == b""


@pytest.mark.parametrize(("mark", "outlasts"), [("if True", 0), ("with spared(ONCE)", 1)])
def test_ctrl_c_ends_a_call_that_does_not_return(mark, outlasts):
    with on_terminal(*watched(f"{mark}: print(BEGUN); sys.stdin.read()")) as terminal:
        terminal.interrupt_in_vain(outlasts)
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.read() == 130
    assert terminal.screen == ["begun", ""]


@pytest.mark.parametrize(("times", "outlasts"), [("ONCE", 1), ("ALWAYS", 2)])
def test_brackets_and_files_are_left_to_be_finished(times, outlasts):
    # The step itself prints and exits, so that the watcher never sees the command outside it.
    step = "print(BEGUN); sys.stdin.read(); clock.pass_by(); print('finished'); import os; os._exit(0)"
    with on_terminal(*watched(f"with spared({times}): {step}")) as terminal:
        terminal.interrupt_in_vain(outlasts)
        terminal.process.stdin.close()
        assert terminal.read() == 0
    assert terminal.screen[:2] == ["begun", "finished"]


@pytest.mark.slow
def test_ctrl_c_ends_the_command_inside_lapack(tmp_path):
    words = f"verify --n 6000 -k 1 --rank 1 --save {tmp_path / 'proof.npz'}".split()
    with on_terminal("-m", "protile", *words) as terminal:
        terminal.read(until="Taking an SVD", times=3)
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.read() == 130
    assert terminal.screen == [""] and not [*tmp_path.iterdir()]
