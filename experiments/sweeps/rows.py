"""The columns of a sweep's table: the inputs, the scalar results, and last the hash of the run."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias

from experiments.sweeps.grid import FILE_KEYS, KEYS

FORMAT = 1

Row: TypeAlias = dict[str, Any]


def column_of(key: str) -> str:
    """Results keep their JSON names, so the two inputs that share a name with a result give way."""
    return f"asked_{key}" if key in ("protocol", "rank") else key


RESULTS: dict[str, type] = {
    **dict.fromkeys(("verdict", "shape", "structure", "protocol"), str),
    **dict.fromkeys(("one_sided", "proved"), bool),
    **dict.fromkeys(("observed", "tries", "one_rectangles", "overlap", "rank", "heuristic_rank"), int),
    **dict.fromkeys(("paper_rank", "least_rank", "matching_rank"), int),
    **dict.fromkeys(("eps1", "eps2", "mass", "missed", "leaked", "inside", "witness_hidden", "delta"), float),
    **dict.fromkeys(("heuristic_cost", "heuristic_error", "comparison_cost"), float),
    **dict.fromkeys(("opt_lower", "opt_upper", "bound", "witness_bound"), float),
    **dict.fromkeys(("vacuous_because", "warnings", "error"), str),
}
INPUTS = {column_of(name): key.kind for name, key in KEYS.items()}
COLUMNS = INPUTS | RESULTS | {"version": str, "content": str, "format": int, "run": str}
ADDED = ("instance", "least_rank", "matching_rank", "witness_bound", "version")
"""Columns that a table of format 1 may lack. It gains them only with a new row, and else stays as it is."""


def header_for(used: Iterable[str]) -> list[str]:
    """File options and `ADDED` columns appear only where they are `used`. The user's own are kept."""
    present = dict.fromkeys(used)
    *ours, last = (name for name in COLUMNS if name in present or name not in (*FILE_KEYS, *ADDED))
    return [*ours, *(name for name in present if name not in COLUMNS), last]
