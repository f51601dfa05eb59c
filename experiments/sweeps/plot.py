"""Which columns of a sweep's table a plot shows, and which rows share a panel or a line."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from experiments.sweeps.commands import BEST, VERIFY, SweptCommand
from experiments.sweeps.pooling import EXCESS, Rows, count_above, count_empty, grouped
from experiments.sweeps.result_rows import columns_of, command_of, inputs_of
from experiments.sweeps.tabulating import TABLE_KINDS, PlotTable
from protocols.canvas.pictured import Pictured
from protocols.support.arguments import check_kind
from protocols.support.errors import InputError, suggestion
from protocols.support.options import option

SCALES = ("asked_rank", "asked_tiles", "asked_bits", "eps", "n", "k", "order", "hidden_mass")
"""The inputs that make a horizontal axis, the likeliest first."""
COST = "heuristic_cost/mass"
SHARES = ("bound/mass", COST, "opt_lower/mass")
MOST_PANELS = 12
MOST_LINES = 10
_MOST_CURVES = 6


@dataclass(frozen=True, eq=False, repr=False)
class SweepPlot(Pictured):
    """The rows of a sweep, with the columns to draw. `axes` are the inputs that vary among them."""

    rows: Rows
    axes: tuple[str, ...]
    x: str | None = None
    y: str | Sequence[str] | None = None
    colour: str | None = None
    facet: str | None = None

    def __post_init__(self) -> None:
        check_columns(
            self.command, self.x, self.y, self.colour, self.facet, self.rows[0] if self.rows else ()
        )

    @property
    def command(self) -> SweptCommand:
        return command_of(self.rows[0] if self.rows else ()) or VERIFY

    @cached_property
    def curves(self) -> tuple[str, ...]:
        """The columns on the vertical axis. For `best` and `worst`, the default is their two bounds."""
        if self.y:
            return (self.y,) if isinstance(self.y, str) else tuple(dict.fromkeys(self.y))
        if self.command is VERIFY:
            return SHARES
        under_eps = all(row.get("eps") is not None for row in self.rows)
        if self.command is BEST:
            return ("tiles", "tiles_lower") if under_eps else ("protocol_error", "error_lower")
        return ("rank", "unsafe_rank") if under_eps else ("ceiling", EXCESS)

    @property
    def is_band(self) -> bool:
        """Whether the two curves are bounds on one unknown number."""
        return not self.y and self.command is not VERIFY

    @property
    def is_shares(self) -> bool:
        """Whether this is the default plot of `verify`."""
        return not self.y and self.command is VERIFY

    @cached_property
    def step(self) -> str:
        """The input whose values are the points of a line. If x is a result, it follows from this input."""
        if self.x in inputs_of(self.command):
            return self.x
        free = [name for name in self.axes if name not in (self.colour, self.facet)]
        likely = (*SCALES, *(name for name in free if name != "seed"))
        fixed = "k" if self.command is VERIFY else "mask"
        return next((name for name in likely if name in free), fixed)

    @property
    def horizontal(self) -> str:
        return self.x or self.step

    @cached_property
    def by_name(self) -> bool:
        """Whether the horizontal axis is one of settings, so that every run has its place on it."""
        kind = columns_of(self.command).get(self.horizontal, float)
        is_users = (
            bool(self.rows) and self.horizontal in self.rows[0].keys() - columns_of(self.command).keys()
        )
        return self.horizontal == self.step or kind in (str, bool) or is_users

    @property
    def figures(self) -> tuple[str, ...]:
        """The columns that are pooled over the seeds."""
        return self.curves if self.by_name else tuple(dict.fromkeys((self.horizontal, *self.curves)))

    @property
    def pooled_by(self) -> str:
        """The runs of one line that agree in this column make one point."""
        return self.horizontal if self.by_name else self.step

    def layout(self) -> tuple[list[str], list[str]]:
        """The columns that tell panels apart, and those that tell lines apart.

        Only seeds are pooled. Any other input that varies gets panels, or lines if the panels are chosen.
        """
        chosen = [name for name in (self.pooled_by, self.colour, self.facet) if name]
        settings = len(grouped(self.rows, chosen))
        unseeded = [name for name in self.axes if name != "seed"]
        others = [name for name in unseeded if len(grouped(self.rows, [*chosen, name])) > settings]
        lines = [self.colour] if self.colour else []
        return ([self.facet], lines + others) if self.facet else (others, lines)

    def gaps(self) -> list[str]:
        """A sentence for each kind of run that gives the plot no plain number."""
        of_all = f"of {len(self.rows):,} runs"
        sentences = []
        if errors := sum(row["verdict"] == "error" for row in self.rows):
            sentences.append(f"{errors:,} {of_all} ended in an error")
        for column in self.figures:
            if above := count_above(self.rows, column):
                sentences.append(f"{column} is above k' in {above:,} {of_all}; the key rank looks further")
            if empty := count_empty(self.rows, column):
                sentences.append(f"{column} has no value in {empty:,} {of_all}")
        return sentences

    def overflow(self) -> list[str]:
        """What the picture has no room for. A table has room for all."""
        panels, lines = (len(grouped(self.rows, columns)) for columns in self.layout())
        limits = ((MOST_PANELS, panels, "panels"), (MOST_LINES, lines, "lines"))
        return [f"the first {most} of {count:,} {noun}" for most, count, noun in limits if count > most]

    def table(self, kind: str = "md") -> str:
        """Give the plot's figures as a table: the medians over the seeds, with their range.

        Parameters
        ----------
        kind : str, default "md"
            ``"md"`` for Markdown, ``"tex"`` for a LaTeX ``tabular`` that needs booktabs, or ``"csv"``.

        Returns
        -------
        str
            The text that ``--table`` writes.
        """
        if kind not in TABLE_KINDS:
            raise InputError(f"unknown kind of table {kind!r}: the kinds are {', '.join(TABLE_KINDS)}")
        by_panel, by_line = self.layout()
        settings = list(dict.fromkeys([*by_panel, *by_line, self.pooled_by]))
        groups = [
            point
            for panel in grouped(self.rows, by_panel).values()
            for line in grouped(panel, by_line).values()
            for point in grouped(line, settings).items()
        ]
        return PlotTable(settings, self.figures, groups).text(kind)


def check_columns(
    command: SweptCommand,
    x: str | None,
    y: str | Sequence[str] | None,
    colour: str | None,
    facet: str | None,
    more: Iterable[str] = (),
) -> None:
    """Refuse a column that no table of this command has. `more` are the user's own."""
    known = dict.fromkeys(more, str) | dict(columns_of(command))
    if command is VERIFY:
        known[EXCESS] = float
    ys = list(y) if isinstance(y, list | tuple) else [y]
    if len(ys) > _MOST_CURVES:
        raise InputError(f"{option('y')} takes at most {_MOST_CURVES} columns, not {len(ys)}")
    for role, column in [("x", x), *(("y", one) for one in ys), ("colour", colour), ("facet", facet)]:
        if column is None and (role != "y" or y is None):
            continue
        check_kind(role, column, str, "the name of a column")
        parts = [str(column)] if column in known else str(column).split("/", 1)
        for part in parts:
            if part not in known:
                hint = suggestion(part, known, "columns")
                raise InputError(f"{option(role)}: a sweep of {command.name} has no column {part!r}: {hint}")
            if (role == "y" or len(parts) > 1) and known[part] not in (int, float):
                hint = "; a protocol's error is protocol_error" if (command, part) == (BEST, "error") else ""
                raise InputError(f"{option(role)} needs numbers, and the column {part} holds none{hint}")
