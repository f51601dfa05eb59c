"""What happens inside a worker: one run becomes one row, whatever goes wrong."""

from __future__ import annotations

import importlib
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from experiments.sweeps.rows import RESULTS, Row
from experiments.sweeps.runs import Run
from experiments.verify import verify_inputs
from protocols.arrays import show_shape
from protocols.errors import InputError

DIED = "its worker died each time it was tried, perhaps for want of memory"


def perform(run: Run) -> Row:
    try:
        with _ONE_THREAD.held():
            result = verify_inputs(run.loaded.table, run.loaded.mask, **run.options).to_json()
    except InputError as error:
        return failed(run, str(error))
    except (Exception, SystemExit) as error:
        return failed(run, f"{type(error).__name__}: {error}")
    result["shape"] = show_shape(result["shape"])
    result["warnings"] = "; ".join([*run.loaded.warnings, *result["warnings"]]) or None
    return run.inputs | {name: result.get(name) for name in RESULTS}


def failed(run: Run, cause: str) -> Row:
    return run.inputs | {"verdict": "error", "error": " ".join(cause.split())[:1000]}


class _OneThread:
    """BLAS rounds differently on different numbers of threads, so every run gets one.

    The limit belongs to the process, and a Dask worker has runs side by side: the last to leave lifts it.
    """

    def __init__(self) -> None:
        self._lock, self._limit, self._users = threading.Lock(), ExitStack(), 0

    @contextmanager
    def held(self) -> Iterator[None]:
        from threadpoolctl import threadpool_limits

        with self._lock:
            if not self._users:
                # SciPy brings its own BLAS, and no other thread may meet its modules half imported.
                importlib.import_module("scipy.sparse.linalg")
                self._limit.enter_context(threadpool_limits(1))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.close()


_ONE_THREAD = _OneThread()
