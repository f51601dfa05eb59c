"""Which columns of a sweep's table a plot shows, and which rows share a panel or a line."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from experiments.sweeps.rows import COLUMNS, INPUTS
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import check_kind
from protocols.support.errors import InputError, suggestion
from protocols.support.options import option

Rows: TypeAlias = Sequence[Mapping[str, Any]]

SCALES = ("asked_rank", "eps", "n", "k", "order")
"""The inputs that make a horizontal axis, the likeliest first."""
_EXCESS = "excess"


@dataclass(frozen=True, eq=False, repr=False)
class SweepPlot(Pictured):
    """The rows of a sweep, with the columns to draw. `axes` are the inputs that vary among them."""

    rows: Rows
    axes: tuple[str, ...]
    x: str | None = None
    y: str | None = None
    colour: str | None = None
    facet: str | None = None

    def __post_init__(self) -> None:
        check_columns(self.x, self.y, self.colour, self.facet, self.rows[0] if self.rows else ())

    @property
    def step(self) -> str:
        """The input whose values are the points of a line. If x is a result, it follows from this input."""
        if self.x in INPUTS:
            return self.x
        free = [name for name in self.axes if name not in (self.colour, self.facet)]
        likely = (*SCALES, *(name for name in free if name != "seed"), "seed")
        return next((name for name in likely if name in free), "k")

    def layout(self) -> tuple[list[str], list[str]]:
        """The columns that tell panels apart, and those that tell lines apart.

        Only seeds are pooled. Any other input that varies gets panels, or lines if the panels are chosen.
        """
        chosen = [name for name in (self.step, self.colour, self.facet) if name]
        settings = len(grouped(self.rows, chosen))
        unseeded = [name for name in self.axes if name != "seed"]
        others = [name for name in unseeded if len(grouped(self.rows, [*chosen, name])) > settings]
        lines = [self.colour] if self.colour else []
        return ([self.facet], lines + others) if self.facet else (others, lines)


def check_columns(
    x: str | None, y: str | None, colour: str | None, facet: str | None, more: Iterable[str] = ()
) -> None:
    """Refuse a column that no table has. `more` are the user's own."""
    known = dict.fromkeys(more, str) | COLUMNS | {_EXCESS: float}
    for role, column in {"x": x, "y": y, "colour": colour, "facet": facet}.items():
        if check_kind(role, column, str | None, "the name of a column") is None:
            continue
        parts = [column] if column in known else str(column).split("/", 1)
        for part in parts:
            if part not in known:
                raise InputError(
                    f"{option(role)}: no column {part!r}: {suggestion(str(part), known, 'columns')}"
                )
            if (role == "y" or len(parts) > 1) and known[part] not in (int, float):
                raise InputError(f"{option(role)} needs numbers, and the column {part} holds none")


def value(row: Mapping[str, Any], column: str) -> Any:
    """A cell, the ratio `A/B` of two, or the heuristic's `excess` over the witness as a share of the mass.

    >>> value({"heuristic_cost": 3.0, "opt_upper": 1.0, "mass": 8.0}, "excess")
    0.25
    """
    if column in row:
        return row[column]
    if column == _EXCESS:
        return (row["heuristic_cost"] - row["opt_upper"]) / row["mass"] if row["mass"] else None
    if "/" not in column:
        return None
    above, below = (value(row, part) for part in column.split("/", 1))
    return above / below if above is not None and below else None


def grouped(rows: Rows, columns: Sequence[str]) -> dict[tuple[Any, ...], list[Mapping[str, Any]]]:
    """The rows by their values in these columns, in the order in which those first appear."""
    groups: dict[tuple[Any, ...], list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault(tuple(value(row, name) for name in columns), []).append(row)
    return groups
