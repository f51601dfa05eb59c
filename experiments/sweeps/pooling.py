"""From the rows of a sweep to the figures that a plot or a table shows: medians over seeds, with ranges."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from experiments.sweeps.provenance import VERSION

Rows: TypeAlias = Sequence[Mapping[str, Any]]

EXCESS = "excess"

_SOUGHT_RANKS = {
    "least_rank": ("witness_bound", (None,)),
    "matching_rank": ("opt_upper", (None, "0.1.0")),
}
"""The ranks that `verify` seeks up to k': the cost to be met, and the versions that did not seek it."""


@dataclass(frozen=True)
class SweptValue:
    """A number, or one that the true value is known only to pass or to reach."""

    number: float
    relation: Literal["", "above", "at least"] = ""


@dataclass(frozen=True)
class Pooled:
    """One column over the runs that have a reading of it."""

    least: SweptValue
    median: SweptValue
    most: SweptValue


def value(row: Mapping[str, Any], column: str) -> Any:
    """A cell, the ratio `A/B` of two, or the heuristic's `excess` over the witness as a share of the mass.

    >>> value({"heuristic_cost": 3.0, "opt_upper": 1.0, "mass": 8.0}, "excess")
    0.25
    """
    if column in row:
        return row[column]
    if column == EXCESS:
        cost, witness, mass = (row.get(name) for name in ("heuristic_cost", "opt_upper", "mass"))
        return (cost - witness) / mass if mass and cost is not None and witness is not None else None
    if "/" not in column:
        return None
    above, below = (value(row, part) for part in column.split("/", 1))
    return above / below if above is not None and below else None


def reading(row: Mapping[str, Any], column: str) -> SweptValue | None:
    """What a run says of a column. A rank that was sought in vain is above k', the last that was tried."""
    if (number := value(row, column)) is not None:
        return SweptValue(number)
    name = column.partition("/")[0]
    if _was_sought_in_vain(row, name) and (number := value({**row, name: row["rank"]}, column)) is not None:
        return SweptValue(number, "above")
    return None


def may_be_above(column: str) -> bool:
    """Whether a run's reading of this column can be a lower bound."""
    return column.partition("/")[0] in _SOUGHT_RANKS


def _was_sought_in_vain(row: Mapping[str, Any], name: str) -> bool:
    """An empty cell may also mean that nothing was sought: for a tensor, in another norm, or long ago."""
    if name not in _SOUGHT_RANKS or name not in row or row[name] is not None or row.get("rank") is None:
        return False
    goal, earlier_versions = _SOUGHT_RANKS[name]
    has_svd = (row.get("model", "real"), row.get("norm", "fro")) == ("real", "fro")
    is_matrix = str(row.get("shape")).count("x") <= 1
    misses_at_the_last = (row.get("heuristic_cost") or 0) > (row.get(goal) or 0)
    return (
        has_svd and is_matrix and misses_at_the_last and row.get("version", VERSION) not in earlier_versions
    )


def pooled(rows: Rows, column: str) -> Pooled | None:
    """The median and the range. A run that is above its number keeps its place in the order, as far as known.

    >>> pooled([{"rank": 2}, {"rank": 3}, {"rank": None}], "rank").median
    SweptValue(number=2.5, relation='')
    """
    readings = [one for row in rows if (one := reading(row, column))]
    readings.sort(key=lambda one: (one.number, one.relation))
    if not readings:
        return None

    def at(first: int, last: int) -> SweptValue:
        """The mean of the readings at two places of the order."""
        low, high = readings[first], readings[last]
        number = low.number if low.number == high.number else (low.number + high.number) / 2
        if low.relation or high.relation:
            return SweptValue(number, "above")
        # A run that stands earlier, but is only known to be above its number, might belong later.
        return SweptValue(number, "at least" if any(one.relation for one in readings[:first]) else "")

    end = len(readings) - 1
    return Pooled(at(0, 0), at(end // 2, (end + 1) // 2), at(end, end))


def standing(row: Mapping[str, Any]) -> str:
    """The run's verdict. A protocol of `best` whose rank would fit any data is vacuous, too."""
    return "vacuous" if row["verdict"] == "done" and row.get("vacuous") else str(row["verdict"])


def grouped(rows: Rows, columns: Sequence[str]) -> dict[tuple[Any, ...], list[Mapping[str, Any]]]:
    """The rows by their values in these columns, in the order in which those first appear."""
    groups: dict[tuple[Any, ...], list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault(tuple(value(row, name) for name in columns), []).append(row)
    return groups


def count_above(rows: Rows, column: str) -> int:
    """How many runs are known only to be above k' in this column."""
    return sum(bool(one.relation) for row in rows if (one := reading(row, column)))


def count_empty(rows: Rows, column: str) -> int:
    """How many runs finished, and say nothing of this column."""
    return sum(row["verdict"] != "error" and reading(row, column) is None for row in rows)
