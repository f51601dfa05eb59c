"""The result of `sweep`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from experiments.sweeps.commands import COMMANDS, VERIFY
from experiments.sweeps.findings import outcomes, troubles
from experiments.sweeps.plot import SweepPlot
from experiments.sweeps.result_rows import FORMAT, command_of, inputs_of
from protocols.canvas.pictured import Pictured
from protocols.support.options import option
from protocols.support.results import Summarized
from protocols.support.summary import Section, Sentence, Summary
from protocols.support.text import counted


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Summarized, Pictured):
    """What `sweep` found. Each key of `to_json` is an attribute too.

    Attributes
    ----------
    rows : tuple of mappings
        One row a run, in the grid's order. ``pandas.DataFrame(result.rows)`` makes a frame of them.
    resumed : int
        How many of them were in the table already.
    others : int
        How many rows the table holds that are not in this grid.
    refused : tuple of str
        The cluster's workers that were not used, each with its name and the reason.

    Examples
    --------
    >>> Sweep(({"k": 1, "verdict": "holds"}, {"k": 9, "verdict": "vacuous"}))
    <2 runs: 1 holds, 1 vacuous>
    """

    rows: tuple[Mapping[str, Any], ...]
    resumed: int = 0
    others: int = 0
    refused: tuple[str, ...] = ()

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.verdicts.items())
        return f"<{len(self.rows)} runs: {counts}>"

    @property
    def format(self) -> int:
        """The version of the table and of the JSON."""
        return FORMAT

    @property
    def command(self) -> str:
        """The command that was run: ``verify``, ``best`` or ``worst``."""
        return (command_of(self.rows[0] if self.rows else ()) or VERIFY).name

    @property
    def runs(self) -> int:
        """The number of rows."""
        return len(self.rows)

    @property
    def verdicts(self) -> dict[str, int]:
        """How many runs have each verdict. A run that could not finish has the verdict `error`."""
        return dict(Counter(row["verdict"] for row in self.rows))

    @property
    def axes(self) -> tuple[str, ...]:
        """The columns of inputs that vary."""
        inputs = inputs_of(COMMANDS[self.command])
        return tuple(name for name in inputs if len({row.get(name) for row in self.rows}) > 1)

    def plot(
        self,
        x: str | None = None,
        y: str | Sequence[str] | None = None,
        colour: str | None = None,
        facet: str | None = None,
    ) -> SweepPlot:
        """Choose the columns to draw or to tabulate. Each may also be a ratio ``"A/B"`` of two.

        A sweep of `verify` also takes ``"excess"``: the heuristic's cost less the witness's, as a share of
        the mass. Each run is a mark, and a line joins the medians over the seeds.

        Parameters
        ----------
        x : str, optional
            The horizontal axis. The default is an input that varies, such as the rank, ``eps`` or ``n``.
        y : str or sequence of str, optional
            The vertical axis. For `verify`, the default is the heuristic's cost and its bound, as shares of
            the mass. For `best` and `worst`, it is their lower and upper bound, as a band.
        colour : str, optional
            Each value of this column gets a line of its own colour.
        facet : str, optional
            Each value of this column gets a panel.

        Returns
        -------
        SweepPlot
            It shows itself in Jupyter, its ``figure()`` is a matplotlib figure, and `write_plot` saves it.
            Its ``table(kind)`` gives the figures as ``"md"``, ``"tex"`` or ``"csv"``, and its ``gaps()``
            counts the runs that give no plain number.

        Raises
        ------
        InputError
            If there is no such column, or `y` holds no numbers.
        """
        return SweepPlot(self.rows, self.axes, x, y, colour, facet)

    def to_json(self) -> dict[str, Any]:
        """Give the result as ``protile sweep --json`` prints it.

        Returns
        -------
        dict
            The counts of runs and of verdicts, the refused workers, and every row.
        """
        return {
            "format": self.format,
            "command": self.command,
            "runs": self.runs,
            "resumed": self.resumed,
            "others": self.others,
            "refused": list(self.refused),
            "verdicts": self.verdicts,
            "rows": [dict(row) for row in self.rows],
        }

    def _summarize(self, source: str | None) -> Summary:
        axes = self.axes
        grid = f"{counted(self.runs, 'run')} of {self.command}"
        if axes:
            grid += f" over {', '.join(axes)}"
        if self.resumed:
            grid += f"; {self.resumed:,} already in the table"
        sentences = [Sentence("Grid", grid)]
        if source:
            kept = f", which keeps {counted(self.others, 'row')} of other grids" if self.others else ""
            sentences.append(Sentence("Table", source + kept))
        sentences += [*outcomes(self.rows, axes), *troubles(self.rows, axes, self.refused)]
        if "error" in self.verdicts:
            sentences.append(Sentence("Next", f"{option('retry', True)} runs the errors again"))
        return Summary(f"A sweep of {self.command}", [Section("sweep", sentences)])
