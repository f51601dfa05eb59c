"""Run the chosen rows, and describe the machine."""

from __future__ import annotations

import os
import platform
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from importlib.util import find_spec
from numbers import Integral

from experiments.bench.results import Benchmark, MeasuredRow, Row
from experiments.bench.rows import ROWS
from experiments.bench.timing import Setting
from protocols.support.arguments import Seed, check_count, check_seed
from protocols.support.arrays import Bools
from protocols.support.errors import InputError
from protocols.support.threads import usable_cores
from rectangles.measures.measuring import check_matrix
from rectangles.synthesis.resolver import as_mask


def bench(
    names: Sequence[str] = (),
    *,
    quick: bool = False,
    seed: Seed = 0,
    threads: int | None = None,
    matrices: Sequence[Bools] = (),
    progress: Callable[[MeasuredRow], None] | None = None,
) -> Benchmark:
    """Time protile and a peer on the same input, for each row of the benchmark.

    Parameters
    ----------
    names : sequence of str, optional
        The rows to measure; by default, all. A name such as "fit" stands for the rows that begin with it.
    quick : bool, default False
        Use small sizes, at which no target applies.
    seed : int, numpy.random.Generator or None, default 0
        The seed of the inputs and of both sides.
    threads : int, optional
        The most threads that either side may use.
    matrices : sequence of 0/1 arrays, optional
        The inputs of the row "binary-rank", in place of generated ones.
    progress : callable, optional
        Called with each row's outcome as soon as it is measured.

    Returns
    -------
    Benchmark
        The time, memory and error of both sides of each row.

    Raises
    ------
    InputError
        If a name is unknown, or `threads` or `seed` is out of range.

    Examples
    --------
    >>> [row["name"] for row in bench(["compile-eq"], quick=True).rows]
    ['compile-eq']
    """
    import scipy.linalg  # noqa: F401  # SciPy has a BLAS of its own, which must be loaded to be limited.
    from threadpoolctl import threadpool_info, threadpool_limits

    seed = check_seed(seed) if isinstance(seed, Integral) else check_seed(seed) % 2**32
    if seed >= 2**32:
        raise InputError(f"the peers take a seed below 2^32, not {seed}")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {type(progress).__name__}")
    if threads is not None:
        check_count("the number of threads", threads)
    rows, setting = _chosen(names), Setting(quick, seed, _zeros_and_ones(matrices), threads)
    machine = {
        "system": platform.platform(terse=True),
        "cores": str(usable_cores()),
        "python": platform.python_version(),
    }
    if hasattr(os, "getloadavg"):
        machine["load_before"] = f"{os.getloadavg()[0]:.1f}"
    machine |= {name: version(name) for name in ("numpy", "scipy", "typer")}
    outcomes = []
    with threadpool_limits(threads):
        pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
        machine["blas"] = (
            " and ".join(
                sorted({f"{pool['internal_api']} {pool.get('architecture', '')}".strip() for pool in pools})
            )
            or "unknown"
        )
        machine["blas_threads"] = str(max((pool["num_threads"] for pool in pools), default="unknown"))
        for row in rows:
            installed = row.needs is None or find_spec(row.needs[0]) is not None
            if installed and row.needs:
                machine[row.needs[1]] = version(row.needs[1])
            outcomes.append(MeasuredRow(row, row.run(setting) if installed else None, quick))
            if progress:
                progress(outcomes[-1])
    return Benchmark(tuple(outcomes), setting, tuple(machine.items()))


def _zeros_and_ones(matrices: Sequence[Bools]) -> tuple[Bools, ...]:
    if not isinstance(matrices, Iterable):
        raise InputError(f"matrices must be a list of 0/1 matrices, not {type(matrices).__name__}")
    masks = [as_mask(matrix) for matrix in matrices]
    for mask in masks:
        check_matrix(mask)
    return tuple(mask.dense() for mask in masks)


def _chosen(names: Sequence[str]) -> list[Row]:
    """A name stands for its row, or for the rows that it begins, as `fit` does."""
    chosen: dict[str, Row] = {}
    for name in names if isinstance(names, Iterable) and not isinstance(names, str) else [names]:
        matches = {row.name: row for row in ROWS if f"{row.name}-".startswith(f"{name}-")}
        if not matches:
            raise InputError(f"unknown benchmark {name!r}: use {', '.join(row.name for row in ROWS)}")
        chosen |= matches
    return list(chosen.values() or ROWS)
