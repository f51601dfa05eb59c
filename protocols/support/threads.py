"""How many threads protile uses.

Idle BLAS threads spin, so on a busy machine they take the cores from the thread that they wait for. They also
change the rounding. BLAS therefore gets one thread, and large steps are cut into pieces for threads that
sleep when idle. The cut never depends on the number of cores, so neither does the result.

This module imports no NumPy, so that a command can set the limit before any BLAS starts its threads.
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import lru_cache
from typing import Any, TypeVar

_Piece = TypeVar("_Piece")
_Answer = TypeVar("_Answer")

_READ_AT_LOAD = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS")
VARIABLES = (*_READ_AT_LOAD, "GOTO_NUM_THREADS", "OMP_NUM_THREADS")
"""The variables by which a user chooses the number of threads. The first that is set counts."""
_MOST_THREADS = 8
"""Pieces run at the speed of the memory, and each one under way holds arrays of its own."""

_in_piece = ContextVar("in_piece", default=False)


@contextmanager
def one_thread(*, strict: bool = False, restore: bool = True) -> Iterator[None]:
    """Limit BLAS to one thread, or to the number in the user's `*_NUM_THREADS`, and then put it back.

    It is also a decorator, and it may be nested or entered from several threads. With `strict`, there is one
    thread whatever the user asked for, and `in_parallel` starts none. A process that is about to end need not
    `restore`, which would start the threads that it has done without.
    """
    _LIMIT.enter(strict)
    try:
        yield
    finally:
        if restore:
            _LIMIT.leave(strict)


def in_parallel(work: Callable[[_Piece], _Answer], pieces: Iterable[_Piece]) -> list[_Answer]:
    """`[work(piece) for piece in pieces]`, on the usable cores if this runs inside `one_thread`.

    It pays where each piece spends a millisecond or more in NumPy or SciPy.

    >>> with one_thread():
    ...     in_parallel(abs, [-1, -2, 3])
    [1, 2, 3]
    """
    pieces = list(pieces)
    workers = 1 if len(pieces) < 2 or _in_piece.get() else min(len(pieces), _LIMIT.spare())
    if workers == 1:
        return [work(piece) for piece in pieces]
    from concurrent.futures import ThreadPoolExecutor

    context = copy_context()  # It carries NumPy's `errstate`.
    context.run(_in_piece.set, True)
    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(lambda piece: context.copy().run(work, piece), pieces))


def usable_cores() -> int:
    """The cores on which this process may run. A BLAS starts with as many threads when nothing limits it."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Limit:
    """The limit belongs to the process, so the first to enter saves the settings and the last restores them.

    SciPy brings a BLAS of its own, which may load at any time. It takes the limit from the environment.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders: list[bool] = []
        self._environment: dict[str, str | None] = {}
        self._before: dict[str, int] = {}
        self._asked: int | None = None

    def enter(self, strict: bool) -> None:
        with self._lock:
            if not self._holders:
                self._environment = {name: os.environ.get(name) for name in _READ_AT_LOAD}
                self._before = {blas.filepath: blas.num_threads for blas in _loaded()}
                self._asked = _asked()
            self._holders.append(strict)
            if self._holders.count(strict) == 1:
                self._apply()

    def leave(self, strict: bool) -> None:
        with self._lock:
            self._holders.remove(strict)
            if strict not in self._holders:
                self._apply()

    def spare(self) -> int:
        """How many threads a large step may use: no more than the host program had allowed its BLAS."""
        if not self._holders or any(self._holders) or self._asked:
            return 1
        return min([_MOST_THREADS, usable_cores(), *self._before.values()])

    def _apply(self) -> None:
        limit = 1 if any(self._holders) else self._asked or 1
        for name, value in self._environment.items():
            if self._holders:
                os.environ[name] = str(limit)
            elif value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
        for blas in _loaded():
            own = self._before.get(blas.filepath) or min(self._asked or sys.maxsize, usable_cores())
            blas.set_num_threads(min(own, limit) if self._holders else own)


def _asked() -> int | None:
    numbers = (os.environ.get(name, "").partition(",")[0].strip() for name in VARIABLES)
    return next((int(number) for number in numbers if number.isdecimal() and int(number)), None)


def _loaded() -> list[Any]:
    return _libraries(len(sys.modules)) if "numpy" in sys.modules else []


@lru_cache(maxsize=1)
def _libraries(modules: int) -> list[Any]:
    """The search takes milliseconds, and can find something new only after an import."""
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


_LIMIT = _Limit()
