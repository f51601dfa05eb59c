"""A thread that watches the command: it shows the present step on a terminal, and sees that Ctrl-C acts.

Python raises `KeyboardInterrupt` only between two instructions, and one call to LAPACK can take minutes.
The signal also writes a byte to a socket, which wakes the watcher. If the command has not ended a second
later, the watcher ends the process, unless the work is marked as `spared`.
"""

from __future__ import annotations

import math
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from experiments.cli.steps import describe, lasting, modules_on_stack
from experiments.files.interrupts import times_spared

PATIENCE = 2.0
"""Seconds without output, after which the step is shown."""
GRACE = 1.0
"""Seconds that a step has to answer Ctrl-C."""
_TICK = 0.2
_BAR_WIDTH = 12

_bars: list[str] = []


@contextmanager
def watching() -> Iterator[None]:
    """Watch the main thread while it runs a command. This may end the process, so no library calls it."""
    typed_in = "-" in sys.argv and os.isatty(0)  # The status line would overwrite data as it is typed.
    line = _StatusLine(2 if os.isatty(2) and not typed_in else None)
    with ExitStack() as stack:
        alarm, listener = map(stack.enter_context, socket.socketpair())
        watcher = threading.Thread(target=_watch, args=(listener, line), daemon=True)
        watcher.start()
        stack.callback(watcher.join)
        stack.callback(alarm.shutdown, socket.SHUT_WR)
        alarm.setblocking(False)
        stack.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(alarm.fileno()))
        if line.terminal:
            stack.enter_context(redirect_stdout(sys.stdout and _Clearing(sys.stdout, line)))
            stack.enter_context(redirect_stderr(_Clearing(sys.stderr, line)))
        yield


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function of (done, total), whose bar stands before the step that `watching` shows."""

    def advance(done: int, total: int) -> None:
        filled = "#" * (_BAR_WIDTH * done // max(1, total))
        _bars[place] = f"{title} [{filled:-<{_BAR_WIDTH}}] {done}/{total}"

    place = len(_bars)
    _bars.append(title)
    try:
        yield advance
    finally:
        _bars.pop()


def _watch(listener: socket.socket, line: _StatusLine) -> None:
    listener.settimeout(_TICK)
    started, deadline, interrupts = time.monotonic(), math.inf, 0
    modules: list[str] = []
    while (signals := _received(listener)) is not None:
        now, earlier, modules = time.monotonic(), modules, modules_on_stack(threading.main_thread())
        interrupts += signals.count(signal.SIGINT)
        if interrupts:
            deadline = min(deadline, now + GRACE)
        if now >= deadline and interrupts > times_spared():
            line.show("")
            with suppress(OSError, AttributeError):
                sys.stdout.flush()
            os._exit(130)
        if _bars or now - line.last_output >= PATIENCE:
            minutes, seconds = divmod(int(now - started), 60)
            step = (
                "stopping (Ctrl-C again to force it)" if interrupts else describe(lasting(earlier, modules))
            )
            line.show("  ".join([f"{minutes}:{seconds:02}", *_bars, step]))
    line.show("")


def _received(listener: socket.socket) -> bytes | None:
    """The numbers of the signals that came within one tick, or None once the command has ended."""
    try:
        return listener.recv(64) or None
    except TimeoutError:
        return b""


class _StatusLine:
    """The last line of the terminal. It is plain ASCII, rewritten after a carriage return."""

    def __init__(self, terminal: int | None) -> None:
        self.terminal, self._shown = terminal, ""
        self.lock = threading.RLock()
        self.last_output = time.monotonic()
        self.free = True
        """False while the command's own output has left a line unfinished."""

    def show(self, text: str) -> None:
        if (terminal := self.terminal) is None:
            return
        with self.lock, suppress(OSError):  # The terminal may be gone.
            text = text[: (os.get_terminal_size(terminal).columns or 80) - 1]
            if text != self._shown and self.free and _in_foreground(terminal):
                os.write(terminal, f"\r{text:{len(self._shown)}}\r".encode("ascii", "replace"))
                self._shown = text


def _in_foreground(terminal: int) -> bool:
    try:
        return sys.platform == "win32" or os.tcgetpgrp(terminal) == os.getpgrp()
    except OSError:  # It is not the controlling terminal, so there are no background jobs on it.
        return True


class _Clearing:
    """A stream that takes the status line away before it writes."""

    def __init__(self, stream: TextIO, line: _StatusLine) -> None:
        self._stream, self._line = stream, line

    def write(self, text: str) -> int:
        with self._line.lock:
            self._line.show("")
            written = self._stream.write(text)
            if text and self._stream.isatty():
                self._line.free, self._line.last_output = text.endswith("\n"), time.monotonic()
        return written

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
