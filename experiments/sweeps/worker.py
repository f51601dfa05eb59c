"""What happens inside a worker: one run becomes one row, whatever goes wrong."""

from __future__ import annotations

import importlib
import threading
from collections.abc import Mapping

from experiments.sweeps.provenance import SOURCE, VERSION, digest, script_of
from experiments.sweeps.result_rows import Row, cells_of
from experiments.sweeps.runs import Run
from protocols.support.errors import InputError
from protocols.support.options import options_as_flags
from protocols.support.threads import one_thread

DIED = "its worker died each time it was tried, perhaps for want of memory"

_IMPORTING = threading.Lock()


@options_as_flags(False)  # A row names the keys of the sweep's file, wherever it is computed.
def perform(run: Run) -> Row:
    """BLAS rounds differently on different numbers of threads, so every run gets one."""
    with _IMPORTING:  # A Dask worker has runs side by side, and none may meet SciPy half imported.
        importlib.import_module("scipy.sparse.linalg")
    try:
        with one_thread(strict=True):
            result, warnings = run.start()
            cells = cells_of(result)
    except InputError as error:
        return failed(run, str(error))
    except (Exception, SystemExit) as error:
        return failed(run, f"{type(error).__name__}: {error}")
    cells["warnings"] = "; ".join(filter(None, [*warnings, cells["warnings"]])) or None
    return cells | run.inputs | {"error": None, "version": VERSION}


def failed(run: Run, cause: str) -> Row:
    return run.inputs | {"verdict": "error", "error": " ".join(cause.split())[:1000], "version": VERSION}


def objection(version: str, source: str, scripts: Mapping[str, str]) -> str | None:
    """Why this worker might give another row than the sweep's own machine would, if it might.

    Other versions of protile call this, so its name and its arguments have to stay.
    """
    if version != VERSION:
        return f"it runs protile {VERSION}, not {version}"
    if source != SOURCE:
        return f"its copy of protile {VERSION} has other source code"
    for spec, expected in scripts.items():
        try:
            if digest(script_of(spec)) != expected:
                return f"it has another copy of {spec}, or of a file that this imports"
        except InputError as error:
            return f"it cannot read a Python file of the sweep ({error})"
    return None
