"""Runs on local processes."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from typing import Any

from experiments.sweeps.result_rows import Row
from experiments.sweeps.runs import Run
from experiments.sweeps.worker import DIED, failed, perform

_TRIES = 2


def on_processes(runs: Iterator[Run], workers: int | None) -> Generator[Row, None, None]:
    """Rows as they finish. Each worker is a pool of its own, so that its death touches only its own run."""
    # Unlike multiprocessing, loky does not run the caller's script again in each worker.
    from joblib.externals.loky import ProcessPoolExecutor, cpu_count

    running: dict[Future[Row], tuple[Any, Run, int]] = {}
    pools: set[Any] = set()
    lifeline, our_end = multiprocessing.Pipe(duplex=False)

    def start(run: Run, pool: Any = None, tries: int = 1) -> None:
        pool = pool or ProcessPoolExecutor(1, initializer=_follow, initargs=(lifeline,))
        pools.add(pool)
        try:
            running[pool.submit(perform, run)] = pool, run, tries
        except BrokenExecutor:  # it died between two runs
            start(run)

    try:
        for _, run in zip(range(workers or cpu_count()), runs, strict=False):
            start(run)
        while running:
            future = wait(running, return_when=FIRST_COMPLETED).done.pop()
            pool, run, tries = running.pop(future)
            if not isinstance(future.exception(), BrokenExecutor):
                yield future.result()
            else:
                pools.remove(pool)
                pool.shutdown()
                pool = None
                if tries < _TRIES:
                    start(run, tries=tries + 1)
                    continue
                yield failed(run, DIED)
            if following := next(runs, None):
                start(following, pool)
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=bool(running))
        lifeline.close()
        our_end.close()


def _follow(lifeline: Any) -> None:
    """Leave Ctrl-C to the sweep, and end with it even if it is killed outright.

    `lifeline` is one end of a pipe on which nothing is sent. Only the sweep holds the other end, and every
    system closes that when the sweep dies.
    """

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
