"""The result of `sweep`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from experiments.sweeps.rows import FORMAT, INPUTS
from protocols.canvas.pictured import Pictured
from protocols.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result, Pictured):
    """One row a run, in the grid's order. `pandas.DataFrame(result.rows)` makes a frame of them.

    `resumed` of the rows were in the table already, and it holds `others` that are not in this grid.
    """

    rows: tuple[Mapping[str, Any], ...]
    resumed: int = 0
    others: int = 0

    def __repr__(self) -> str:
        return (
            f"<{len(self.rows)} runs: {', '.join(f'{n} {verdict}' for verdict, n in self.verdicts.items())}>"
        )

    @property
    def verdicts(self) -> dict[str, int]:
        """How many runs have each verdict. A run that could not finish has the verdict `error`."""
        return dict(Counter(row["verdict"] for row in self.rows))

    @property
    def axes(self) -> tuple[str, ...]:
        """The columns of inputs that vary."""
        return tuple(name for name in INPUTS if len({row.get(name) for row in self.rows}) > 1)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "runs": len(self.rows),
            "resumed": self.resumed,
            "others": self.others,
            "verdicts": self.verdicts,
            "rows": [dict(row) for row in self.rows],
        }
