"""What a sweep found, with the runs that need a look."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from experiments.cli.terminal import VERDICT_STYLES, facts
from experiments.sweeps import Sweep
from experiments.sweeps.provenance import VERSION
from protocols.support.text import counted

_MOST_SHOWN = 5


def report(result: Sweep, table: Path) -> RenderableType:
    axes = result.axes

    def where(row: Mapping[str, Any]) -> str:
        return ", ".join(f"{name} = {row[name]}" for name in axes) or "the one run"

    grid = counted(len(result.rows), "run")
    if axes:
        grid += f" over {', '.join(axes)}"
    if result.resumed:
        grid += f"; {result.resumed:,} already in the table"
    file = str(table)
    if result.others:
        file += f", which keeps {counted(result.others, 'row')} of other grids"
    counts = [
        Text(f"{count:,} {verdict}", VERDICT_STYLES.get(verdict, "bold red"))
        for verdict, count in result.verdicts.items()
    ]
    lines: list[tuple[str, RenderableType]] = [("Grid", grid), ("Table", file)]
    lines.append(("Verdicts", Text(", ").join(counts)))
    holding = [row for row in result.rows if row["verdict"] == "holds"]
    if any(map(_share, holding)):
        tightest = max(holding, key=_share)
        lines.append(
            ("Tightest", f"{where(tightest)}: the heuristic costs {_share(tightest):.0%} of the bound")
        )
    if ranked := [row for row in holding if row.get("least_rank")]:
        needed = sum(row["least_rank"] > row["k"] for row in ranked)
        lines.append(("Needed?", f"rank k was not enough in {needed:,} of {counted(len(ranked), 'run')}"))
    if older := sum(row.get("version") != VERSION for row in result.rows):
        made = f"{counted(older, 'row')} that another version of protile made; delete a row to redo it"
        lines.append(("Kept", made))
    notes = {
        "Refused": list(result.refused),
        "Fails": [where(row) for row in result.rows if row["verdict"] == "fails"],
        "Error": [f"{where(row)}: {row['error']}" for row in result.rows if row["verdict"] == "error"],
        "Warning": list(dict.fromkeys(row["warnings"] for row in result.rows if row["warnings"])),
    }
    for heading, texts in notes.items():
        lines += [(heading, text) for text in texts[:_MOST_SHOWN]]
        if len(texts) > _MOST_SHOWN:
            lines.append(("", f"and {len(texts) - _MOST_SHOWN:,} more in the table"))
    if notes["Error"]:
        lines.append(("", "--retry runs the errors again"))
    return facts(lines)


def _share(row: Mapping[str, Any]) -> float:
    """The heuristic's cost as a share of the bound."""
    return float((row["heuristic_cost"] or 0) / row["bound"]) if row["bound"] else 0.0
