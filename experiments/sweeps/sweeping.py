"""Plan the grid, skip what the table has, and hand the rest to the workers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from types import MappingProxyType
from typing import Any

from experiments.sweeps.cluster import connected, on_cluster
from experiments.sweeps.grid import as_grid
from experiments.sweeps.local import on_processes
from experiments.sweeps.result import Sweep
from experiments.sweeps.results_table import ResultsTable
from experiments.sweeps.rows import Row, header_for
from experiments.sweeps.runs import Planner, Run
from protocols.errors import InputError
from protocols.limits import check_count

MAX_WORKERS = 256


def sweep(
    grid: str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Sweep:
    """Run `verify` at every point of a grid: a TOML file, or a mapping with the same keys.

    Each row goes to the CSV file `out` as it finishes, and a row that is there already is not run again,
    unless it is an error and `retry` is set. The runs go to `workers` local processes (by default one a
    core), or to the Dask scheduler at the address `scheduler`. The table is the same either way.
    """
    _check_workers(workers, scheduler)
    points = as_grid(grid)
    planner = Planner(points.folder)
    plan = {(run := planner.run(point)).key: (point, run.inputs) for point in points}
    columns = dict.fromkeys(name for _, inputs in plan.values() for name in inputs)

    def planned(keys: list[str]) -> Iterator[Run]:
        for key in keys:
            if (run := planner.run(plan[key][0])).key != key:
                raise InputError("a file that the sweep reads has changed; run again to use its new content")
            yield run

    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        ledger = None if out is None else stack.enter_context(closing(ResultsTable(out, columns)))
        rows: dict[str, Row] = dict(ledger.rows) if ledger else {}
        todo = [key for key in plan if key not in rows or (retry and rows[key]["verdict"] == "error")]
        resumed = len(plan) - len(todo)
        progress(resumed, len(plan))
        finished = on_cluster(planned(todo), client) if client else on_processes(planned(todo), workers)
        for done, row in enumerate(stack.enter_context(closing(finished)), start=resumed + 1):
            if ledger:
                ledger.append(row)
            rows[row["run"]] = rows.get(row["run"], {}) | row
            progress(done, len(plan))
        # Runs finish in any order. The inputs are set afresh, since a spreadsheet may have changed them.
        ours = [rows.pop(key) | inputs for key, (_, inputs) in plan.items()]
        if ledger:
            ledger.rewrite([*rows.values(), *ours])
    header = ledger.header if ledger else header_for(columns)
    return Sweep(
        tuple(MappingProxyType({name: row.get(name) for name in header}) for row in ours), resumed, len(rows)
    )


def _check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is None:
        return
    check_count("the number of workers", workers)
    if workers > MAX_WORKERS:
        raise InputError(
            f"{workers:,} workers are above the limit of {MAX_WORKERS}; --scheduler takes any number"
        )
    if scheduler is not None:
        raise InputError("--workers counts local processes, so it cannot go with --scheduler")
