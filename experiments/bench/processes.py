"""Whole commands, from the start of the interpreter to its end."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from experiments.bench.results import Pair
from experiments.bench.solving import HEURISTIC_RANK, K, dense_svd, planted
from experiments.bench.timing import Setting, Side
from protocols.support.arrays import Floats
from protocols.support.threads import VARIABLES, usable_cores

_PROTILE = ("-m", "protile")


def run_against_imports(setting: Setting) -> Pair:
    with _folder(setting) as python:
        ours, peer = (
            setting.measure(python(words), lambda _: 0, traced=False, once=setting.quick)
            for words in ([*_PROTILE, "run", "gt", "9", "4"], ["-c", "import numpy, typer"])
        )
    return Pair("the whole process", ours, peer)


def verify_against_svd(setting: Setting) -> Pair:
    n = 256 if setting.quick else 4096
    data = planted(n, setting)
    with _folder(setting, data) as python:
        ours = setting.measure(
            python(_on_file("verify", setting)), _figure("heuristic_error"), traced=False, once=setting.quick
        )
    return Pair(f"n = {n}, k = {K}, k' = {HEURISTIC_RANK}", ours, dense_svd(data, setting))


def busy(command: str, n: int, cost: str, setting: Setting) -> Pair:
    """Two copies a core run at once, and the time is that of the last to end."""
    n, copies = (n // 4, 2) if setting.quick else (n, 2 * usable_cores())
    with _folder(setting, planted(n, setting)) as python:

        def side(variables: Mapping[str, str]) -> Side:
            work = python(_on_file(command, setting), copies, variables)
            return setting.measure(work, _figure(cost), traced=False, once=setting.quick)

        return Pair(f"n = {n}, {copies} copies", side({}), side(dict.fromkeys(VARIABLES, "1")))


def _on_file(command: str, setting: Setting) -> list[str]:
    return [*_PROTILE, *f"{command} data.npy --mask diagonal -k {K} --seed {setting.seed} --json".split()]


def _figure(key: str) -> Callable[[str], float]:
    return lambda printed: float(json.loads(printed)[key])


@contextmanager
def _folder(setting: Setting, data: Floats | None = None) -> Iterator[Callable[..., Callable[[], str]]]:
    """Gives a function that turns Python's arguments into work, to be run in a folder with the data.

    `variables`, if given, replace the user's choice of threads. The work returns what one copy printed.
    """

    def python(
        words: Sequence[str], copies: int = 1, variables: Mapping[str, str] | None = None
    ) -> Callable[[], str]:
        environment = dict(os.environ)
        if variables is None and setting.threads:
            variables = dict.fromkeys(VARIABLES, str(setting.threads))
        if variables is not None:
            environment = {name: environment[name] for name in environment.keys() - VARIABLES} | {**variables}
        if not setting.quick:  # Both sides get cached bytecode, even where the installation has none.
            environment |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": f"{folder}/bytecode"}
        return lambda: _together([sys.executable, *words], copies, folder, environment)

    with tempfile.TemporaryDirectory(prefix="protile-") as folder:
        if data is not None:
            np.save(Path(folder, "data.npy"), data)
        yield python


def _together(command: list[str], copies: int, folder: str, environment: dict[str, str]) -> str:
    with ExitStack() as stack:
        processes = []
        for _ in range(copies):
            process = subprocess.Popen(
                command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE
            )
            processes.append(stack.enter_context(process))
            stack.callback(process.kill)
        for process in processes:
            printed, complaint = (text.decode(errors="replace") for text in process.communicate())
            if process.returncode:
                raise RuntimeError(f"{command} ended with status {process.returncode}: {complaint}")
    return printed
