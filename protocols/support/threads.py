"""How many threads protile uses.

Idle BLAS threads spin, so on a busy machine they take the cores from the thread that they wait for. They also
change the rounding. BLAS therefore gets one thread, and large steps are cut into pieces for threads that
sleep when idle. The cut never depends on the number of cores, so neither does the result.

This module imports no NumPy, so that a command can set the limit before any BLAS starts its threads.
"""

from __future__ import annotations

import importlib
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

_Piece = TypeVar("_Piece")
_Answer = TypeVar("_Answer")

_READ_AT_LOAD = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS")
VARIABLES = (*_READ_AT_LOAD, "GOTO_NUM_THREADS", "OMP_NUM_THREADS")
"""The variables by which a user chooses the number of threads. The first that is set counts."""
_MOST_THREADS = 8
"""Pieces run at the speed of the memory, and each one under way holds arrays of its own."""

_in_piece = ContextVar("in_piece", default=False)


@contextmanager
def one_thread(*, strict: bool = False) -> Iterator[None]:
    """Limit BLAS to one thread, or to the number in the user's `*_NUM_THREADS`, and then put it back.

    It is also a decorator, and it may be nested or entered from several threads. With `strict`, there is one
    thread whatever the user asked for, and `in_parallel` starts none.
    """
    if not _LIMIT.in_environment:
        importlib.import_module("scipy.linalg")  # SciPy's own BLAS would escape the limit by loading later.
    holder = _Holder(threading.get_ident(), strict)
    try:
        _LIMIT.enter(holder)
        yield
    finally:
        _LIMIT.leave(holder)


def one_thread_until_exit() -> None:
    """The limit of `one_thread`, for a command that has the process to itself.

    It is put in the environment, so a BLAS that loads later never starts the threads that it would not use.
    """
    _LIMIT.enter(_Holder(threading.get_ident(), strict=False))
    os.environ.update(dict.fromkeys(_READ_AT_LOAD, str(_LIMIT.asked or 1)))
    _LIMIT.in_environment = True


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

    def run(piece: _Piece) -> _Answer:
        with one_thread():  # Some libraries keep a limit for each thread.
            return context.copy().run(work, piece)

    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(run, pieces))


def usable_cores() -> int:
    """The cores on which this process may run. A BLAS starts with as many threads when nothing limits it."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Holder(NamedTuple):
    """A call that is under way inside `one_thread`."""

    thread: int
    strict: bool


class _Limit:
    """The first call to enter saves the host program's settings, and the last to leave puts them back.

    A setting has a *scope*. Most builds of OpenBLAS have one setting for the process, and its scope is None.
    MKL, and OpenBLAS on OpenMP, have one for each thread, and then the scope is that thread.
    """

    def __init__(self) -> None:
        self.asked: int | None = None
        """The number in the user's `*_NUM_THREADS`."""
        self.in_environment = False
        self._lock = threading.Lock()
        self._holders: list[_Holder] = []
        self._allowed = 1
        self._is_shared: dict[str, bool] = {}
        """For the file of each library that was changed, whether its setting is one for the process."""
        self._changes: dict[tuple[str, int | None], tuple[int, int]] = {}
        """For a library's file and a scope, the host's number of threads and the one that was put there."""

    def enter(self, holder: _Holder) -> None:
        with self._lock:
            self._holders.append(holder)
            if len(self._holders) == 1:
                self.asked = _asked()
                self._allowed = min([_MOST_THREADS, *(blas.num_threads for blas in _loaded())])
            if self._holders.count(holder) == 1:
                self._apply(holder.thread)

    def leave(self, holder: _Holder) -> None:
        with self._lock:
            self._holders.remove(holder)
            if holder not in self._holders:
                self._apply(holder.thread)

    def spare(self) -> int:
        """How many threads a large step may use: no more than the host program had allowed its BLAS."""
        holders = list(self._holders)
        if not holders or self.asked or any(holder.strict for holder in holders):
            return 1
        return min(self._allowed, usable_cores())

    def _apply(self, thread: int) -> None:
        """Give each library the number of threads that the calls now under way ask for."""
        for blas in _loaded():
            present = blas.num_threads
            hosts, ours = self._changes.pop(self._key(blas, thread), (present, present))
            if present != ours:  # The host program has chosen another number since.
                hosts = present
            wanted = min(hosts, self._limit_in(self._key(blas, thread)[1]))
            if wanted != present:
                self._set(blas, wanted)
            if wanted != hosts:
                self._changes[self._key(blas, thread)] = hosts, wanted

    def _key(self, blas: Any, thread: int) -> tuple[str, int | None]:
        return blas.filepath, None if self._is_shared.get(blas.filepath) else thread

    def _limit_in(self, scope: int | None) -> int:
        holders = [holder for holder in self._holders if scope in (None, holder.thread)]
        if not holders:
            return sys.maxsize
        return 1 if any(holder.strict for holder in holders) else self.asked or 1

    def _set(self, blas: Any, number: int) -> None:
        # From threadpoolctl 3.8 on, the first thread to set OpenBLAS controls it, and the others are ignored.
        # Calls come from any thread, so control is taken for this one change and then given up.
        free_control = getattr(blas, "clear_controlling_thread", lambda force: None)
        is_new = blas.filepath not in self._is_shared
        before = _seen_by_another_thread(blas) if is_new else None
        free_control(force=True)
        blas.set_num_threads(number)
        free_control(force=True)
        if is_new:
            self._is_shared[blas.filepath] = _seen_by_another_thread(blas) != before


def _seen_by_another_thread(blas: Any) -> int:
    seen: list[int] = []
    other = threading.Thread(target=lambda: seen.append(blas.num_threads))
    other.start()
    other.join()
    return seen[0]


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
