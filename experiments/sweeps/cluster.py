"""Runs on a Dask cluster, whose scheduler repeats the work of a lost worker."""

from __future__ import annotations

import itertools
import logging
import pickle
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from experiments.sweeps.provenance import SOURCE, VERSION
from experiments.sweeps.result_rows import Row
from experiments.sweeps.runs import Run
from experiments.sweeps.worker import DIED, failed
from protocols.support.errors import InputError
from protocols.support.options import option
from protocols.support.text import printable

_CONNECT_SECONDS = 10
_LOG = logging.getLogger(__name__)


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise InputError(f"{option('scheduler')} needs Dask: install protile[cluster]") from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"{option('scheduler')} takes an address such as tcp://127.0.0.1:8786")
    # The data goes with each run on purpose: scattered data would be lost with its worker.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1PB"}), _without_client_log():
        try:
            client = Client(address, timeout=_CONNECT_SECONDS)
        except Exception as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        with client:
            yield client


@contextmanager
def _without_client_log() -> Iterator[None]:
    """Dask logs the loss of a scheduler with a traceback. The sweep reports that itself, in one line."""

    def is_no_error(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR

    log = logging.getLogger("distributed.client")
    log.addFilter(is_no_error)
    try:
        yield
    finally:
        log.removeFilter(is_no_error)


def on_cluster(runs: Iterator[Run], client: Any, refused: dict[str, str]) -> Generator[Row, None, None]:
    """Rows as they finish. Only a few runs a thread are sent ahead, however the cluster grows or shrinks.

    Every run first checks the worker that it has come to, so a stale one gives no row whenever it joins.
    Its run goes to the others, and `refused` gets a sentence under its address.
    """
    import cloudpickle
    from distributed import KilledWorker, wait

    task, has_warned = _checked_task(), False
    running: dict[Any, tuple[Run, set[str] | None]] = {}  # With each run, the workers that may take it.
    unsent: list[Run] = []
    try:
        while True:
            threads = client.nthreads()
            usable = threads.keys() - refused.keys()
            for future, (run, allowed) in list(running.items()):
                if allowed is not None and not allowed & usable:  # It would wait for workers that are gone.
                    future.cancel()
                    unsent.append(run)
                    del running[future]
            room = 2 * sum(threads[address] for address in usable) + 2 - len(running)
            unsent += itertools.islice(runs, max(0, room - len(unsent)))
            if not running and not unsent:
                return
            if threads and not usable:
                reasons = "; ".join(refused[address] for address in threads)
                raise InputError(f"no worker is left to use: {reasons}")
            allowed = usable if refused and usable else None
            for run in unsent:
                expected = VERSION, SOURCE, run.scripts
                future = client.submit(task, expected, cloudpickle.dumps(run), pure=False, workers=allowed)
                running[future] = run, allowed
            unsent.clear()
            if not threads and not has_warned:
                _LOG.warning("the scheduler has no workers; waiting for one to join")
            has_warned = not threads
            with suppress(TimeoutError):
                wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                run, _ = running.pop(future)
                error = future.exception()
                if error is not None and not isinstance(error, KilledWorker):
                    raise InputError(f"a worker cannot run protile ({type(error).__name__}: {error})")
                answer = failed(run, DIED) if error else future.result()
                if isinstance(answer, dict):
                    yield answer
                else:
                    _refuse(refused, *answer)
                    unsent.append(run)
    except InputError:
        raise
    except (Exception, CancelledError) as error:
        cause = f"{type(error).__name__}: {error}" if client.status == "running" else "its scheduler is lost"
        raise InputError(f"the cluster failed ({cause}); run again to resume") from None


def _refuse(refused: dict[str, str], address: str, name: str, why: str) -> None:
    if address not in refused:
        worker = address if name == address else f"{name} at {address}"
        refused[address] = printable(f"the worker {worker} was refused: {why}")


def _checked_task() -> Callable[[tuple[Any, ...], bytes], Row | tuple[str, str, str]]:
    """A local function travels as code, so it runs on a worker whatever protile that has, or none."""

    def protile_run(expected: tuple[Any, ...], run: bytes) -> Row | tuple[str, str, str]:
        from distributed import get_worker

        try:
            from experiments.sweeps.worker import objection, perform

            why = objection(*expected)
        except Exception as error:
            why = f"it runs another version of protile than {expected[0]}, or none ({error})"
        worker = get_worker()
        if why:
            return worker.address, str(worker.name), why
        return perform(pickle.loads(run))

    return protile_run
