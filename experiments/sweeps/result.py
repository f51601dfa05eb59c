"""The result of `sweep`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from experiments.sweeps.plot import SweepPlot
from experiments.sweeps.rows import FORMAT, INPUTS
from protocols.canvas.pictured import Pictured
from protocols.support.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result, Pictured):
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
    def verdicts(self) -> dict[str, int]:
        """How many runs have each verdict. A run that could not finish has the verdict `error`."""
        return dict(Counter(row["verdict"] for row in self.rows))

    @property
    def axes(self) -> tuple[str, ...]:
        """The columns of inputs that vary."""
        return tuple(name for name in INPUTS if len({row.get(name) for row in self.rows}) > 1)

    def plot(
        self, x: str | None = None, y: str | None = None, colour: str | None = None, facet: str | None = None
    ) -> SweepPlot:
        """Choose the columns to draw. Each may also be a ratio ``"A/B"`` of two, or ``"excess"``.

        The excess is the heuristic's cost less the witness's, as a share of the mass. Each run is a dot,
        and a line joins the medians over the seeds.

        Parameters
        ----------
        x : str, optional
            The horizontal axis. The default is the first of ``asked_rank``, ``eps``, ``n``, ``k`` and
            ``order`` that varies.
        y : str, optional
            The vertical axis. The default is the heuristic's cost and its bound, as shares of the mass.
        colour : str, optional
            Each value of this column gets a line of its own colour.
        facet : str, optional
            Each value of this column gets a panel.

        Returns
        -------
        SweepPlot
            It shows itself in Jupyter, its ``figure()`` is a matplotlib figure, and `write_plot` saves it.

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
            "format": FORMAT,
            "runs": len(self.rows),
            "resumed": self.resumed,
            "others": self.others,
            "refused": list(self.refused),
            "verdicts": self.verdicts,
            "rows": [dict(row) for row in self.rows],
        }
