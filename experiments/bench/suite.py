"""The rows of the benchmark, with their targets."""

from __future__ import annotations

import os
import platform
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec

from experiments.bench import compiling, ranking, solving
from experiments.bench.results import Benchmark, Outcome, Row
from experiments.bench.timing import Setting
from protocols.arrays import Bools
from protocols.errors import InputError
from protocols.limits import check_count, check_seed

_RUNS = "the step-by-step run on every cell (timed on a sample)"
_PARAFAC = "TensorLy masked parafac"
_TENSORLY = ("tensorly", "tensorly")

ROWS = (
    Row(
        "heuristic",
        "the heuristic",
        "scikit-learn randomized_svd",
        "|Z - L|",
        solving.heuristic,
        2,
        needs=("sklearn", "scikit-learn"),
    ),
    Row(
        "verify",
        "all of verify, diagonal",
        "one dense SVD",
        "|Z - L|",
        solving.verify_dense,
        10,
        no_higher_error=False,
    ),
    Row("compile-eq", "compile EQ", _RUNS, "share of wrong answers", compiling.compile_eq, 1000),
    Row("compile-gt", "compile GT", _RUNS, "share of wrong answers", compiling.compile_gt, 1000),
    Row(
        "compile-large",
        "compile EQ",
        "the same index sets from NumPy",
        "share of wrong answers",
        compiling.compile_large,
        1 / 3,
        most_bytes=10**9,
    ),
    Row(
        "fit-diagonal",
        "fit, diagonal",
        _PARAFAC,
        "cost",
        partial(solving.fit_against_parafac, "diagonal"),
        1,
        needs=_TENSORLY,
    ),
    Row(
        "fit-factor",
        "fit, diagonal, on correlations",
        "statsmodels Factor",
        "cost",
        solving.fit_against_factor,
        1,
        needs=("statsmodels", "statsmodels"),
    ),
    Row(
        "fit-triangular",
        "fit, triangular",
        _PARAFAC,
        "cost",
        partial(solving.fit_against_parafac, "triangular"),
        10,
        needs=_TENSORLY,
    ),
    Row(
        "sparse",
        "sparse verify, diagonal",
        "itself at a tenth of the size",
        "cost(L) / mass",
        solving.verify_sparse,
        1 / 13,
        no_higher_error=False,
        most_bytes=4 * 10**9,
    ),
    Row(
        "binary-rank",
        "binary rank",
        "a plain SAT encoding, same solver",
        "wrong or open ranks",
        ranking.binary_rank,
        10,
    ),
)


def bench(
    names: Sequence[str] = (),
    *,
    quick: bool = False,
    seed: int = 0,
    threads: int | None = None,
    matrices: Sequence[Bools] = (),
    progress: Callable[[Outcome], None] | None = None,
) -> Benchmark:
    """Measure the named rows, or all. `threads` limits BLAS on both sides; `matrices` feed `binary-rank`."""
    import scipy.linalg  # noqa: F401  # SciPy has a BLAS of its own, which must be loaded to be limited.
    from threadpoolctl import threadpool_info, threadpool_limits

    seed = check_seed(seed)
    if seed >= 2**32:
        raise InputError(f"the peers take a seed below 2^32, not {seed}")
    if threads is not None:
        check_count("the number of threads", threads)
    rows, setting = _chosen(names), Setting(quick, seed, tuple(matrices))
    machine = {
        "system": platform.platform(terse=True),
        "cores": str(os.cpu_count()),
        "python": platform.python_version(),
    }
    machine |= {name: version(name) for name in ("numpy", "scipy")}
    outcomes = []
    with threadpool_limits(threads):
        pools = [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]
        machine["blas_threads"] = str(max(pools, default="unknown"))
        for row in rows:
            installed = row.needs is None or find_spec(row.needs[0]) is not None
            if installed and row.needs:
                machine[row.needs[1]] = version(row.needs[1])
            outcomes.append(Outcome(row, row.run(setting) if installed else None, quick))
            if progress:
                progress(outcomes[-1])
    return Benchmark(tuple(outcomes), setting, tuple(machine.items()))


def _chosen(names: Sequence[str]) -> list[Row]:
    """A name stands for its row, or for the rows that it begins, as `fit` does."""
    chosen: dict[str, Row] = {}
    for name in [names] if isinstance(names, str) else names:
        matches = {row.name: row for row in ROWS if f"{row.name}-".startswith(f"{name}-")}
        if not matches:
            raise InputError(f"unknown benchmark {name!r}: use {', '.join(row.name for row in ROWS)}")
        chosen |= matches
    return list(chosen.values() or ROWS)
