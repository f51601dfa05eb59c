"""Plan the grid, skip what the table has, and hand the rest to the workers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any

from experiments.sweeps.cluster import connected, on_cluster
from experiments.sweeps.local import on_processes
from experiments.sweeps.result import Sweep
from experiments.sweeps.result_rows import Row, full_header, in_order
from experiments.sweeps.results_table import ResultsTable
from experiments.sweeps.runs import Planner, Run
from experiments.sweeps.sweep_grid import SweepGrid, as_grid
from protocols.support.arguments import check_count, check_kind
from protocols.support.errors import InputError
from protocols.support.options import option

MAX_WORKERS = 256


def sweep(
    grid: str | Path | Mapping[str, Any] | SweepGrid,
    out: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Sweep:
    """Run `verify`, `best` or `worst` at every point of a grid: a TOML file, or a mapping with the same keys.

    The table is the same, byte for byte, on any number of local processes or on a cluster.

    Parameters
    ----------
    grid : str, pathlib.Path or mapping
        The key ``command`` is ``"verify"`` (the default), ``"best"`` or ``"worst"``. Any other key is an
        option of that command, and a list is an axis. In a mapping, ``data`` and ``mask`` may be arrays.
    out : str or pathlib.Path, optional
        A CSV file that gets each row as it finishes. A row that is there already is not run again.
    workers : int, optional
        The number of local processes. The default is one a core.
    scheduler : str, optional
        The address of a Dask scheduler to run on instead. A worker with another version of protile, or
        another copy of the protocol file, is refused, and its runs go to the others.
    retry : bool, default False
        Run the rows that ended in an error again.
    progress : callable, optional
        It is called with the number of finished runs and the number of all runs.

    Returns
    -------
    Sweep
        One row a run, in the grid's order.

    Raises
    ------
    InputError
        If the grid or the table is not understood, the table is of another command, another sweep is writing
        it, the cluster fails, or all its workers are refused.

    Examples
    --------
    >>> grid = {"instance": ["planted", "crossed"], "mask": "diagonal", "n": 40, "k": 1}
    >>> [row["least_rank"] for row in sweep(grid, workers=1).rows]
    [1, 2]
    >>> grid = {"command": "best", "mask": "triangular", "n": 4, "tiles": "1:3"}
    >>> [row["protocol_error"] for row in sweep(grid, workers=1).rows]
    [0.75, 0.5, 0.25]
    """
    check_kind("out", out, str | PathLike | None, "a file's path")
    check_kind("the scheduler", scheduler, str | None, "an address")
    check_kind("progress", progress, Callable, "a function of (done, total)")
    _check_workers(workers, scheduler)
    points = as_grid(grid)
    command = points.command
    planner = Planner(points.folder, command)
    plan: dict[str, tuple[dict[str, Any], Row]] = {}
    for point in points:
        run = planner.run(point)
        plan[run.key] = point, run.inputs
    columns = dict.fromkeys(name for _, inputs in plan.values() for name in inputs)
    refused: dict[str, str] = {}

    def planned(keys: list[str]) -> Iterator[Run]:
        for key in keys:
            if (run := planner.run(plan[key][0])).key != key:
                raise InputError("a file that the sweep reads has changed; run again to use its new content")
            yield run

    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        table = None if out is None else stack.enter_context(closing(ResultsTable(out, columns, command)))
        rows: dict[str, Row] = dict(table.rows) if table else {}
        todo = [key for key in plan if key not in rows or (retry and rows[key]["verdict"] == "error")]
        resumed = len(plan) - len(todo)
        progress(resumed, len(plan))
        finished = (
            on_cluster(planned(todo), client, refused) if client else on_processes(planned(todo), workers)
        )
        for done, row in enumerate(stack.enter_context(closing(finished)), start=resumed + 1):
            if table:
                table.append(row)
            rows[row["run"]] = rows.get(row["run"], {}) | row
            progress(done, len(plan))
        # Runs finish in any order. The inputs are set afresh, since a spreadsheet may have changed them.
        ours = [rows.pop(key) | inputs for key, (_, inputs) in plan.items()]
        if table:
            table.rewrite([*rows.values(), *ours])
    header = in_order(command, [*table.header, *columns]) if table else full_header(command, columns)
    frozen = tuple(MappingProxyType({name: row.get(name) for name in header}) for row in ours)
    return Sweep(frozen, resumed, len(rows), tuple(refused.values()))


def _check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is None:
        return
    check_count("the number of workers", workers)
    if workers > MAX_WORKERS:
        raise InputError(
            f"{workers:,} workers are above the limit of {MAX_WORKERS}; "
            f"{option('scheduler')} takes any number"
        )
    if scheduler is not None:
        raise InputError(
            f"{option('workers')} counts local processes, so it cannot go with {option('scheduler')}"
        )
