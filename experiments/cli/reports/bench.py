"""The report of `protile bench`: a few lines a row, printed as each one finishes."""

from __future__ import annotations

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from experiments.bench.results import Benchmark, MeasuredRow, Row
from experiments.bench.timing import Side

_STYLES = {"met": "bold green", "missed": "bold red", "skipped": "bold yellow", "measured": "bold"}


def row_report(outcome: MeasuredRow) -> RenderableType:
    row, pair = outcome.row, outcome.pair
    status = (outcome.status, _STYLES[outcome.status])
    if pair is None:
        return Text.assemble((row.name, "bold"), "  ", status, f": {outcome.note}\n")
    verdict = ("", "") if outcome.quick else (outcome.note or outcome.status, status[1])
    target = "" if outcome.quick else f" (target: {row.target}): "
    heading = Text.assemble((row.name, "bold"), f"  {row.measured(pair)}{target}", verdict)
    grid = Table.grid(padding=(0, 2))
    grid.add_column(width=56)
    grid.add_column(width=9, justify="right")
    grid.add_column(width=8, justify="right")
    grid.add_column()
    grid.add_row(f"{row.work}, {pair.size}", *_figures(pair.ours, row))
    grid.add_row(row.peer, *_figures(pair.peer, row))
    return Group(heading, Padding.indent(grid, 2), Text())


def footer(result: Benchmark) -> RenderableType:
    lines = [_machine(result)]
    if result.setting.quick:
        lines.append("These are the small sizes of --quick, at which no target applies.")
    return Text("\n".join(lines), style="dim")


def markdown(result: Benchmark) -> str:
    """The table of the manual's page on speed, and the machine under it."""
    lines = [
        ["Row", "Work", "Peer", "Target", "Measured", "Time, ours / peer", "Peak memory", "Error"],
        ["---"] * 8,
    ]
    for outcome in result.outcomes:
        row, pair = outcome.row, outcome.pair
        cells = [f"`{row.name}`", row.work, row.peer, row.target, outcome.status, "", "", ""]
        if pair:
            cells[1] += f", {pair.size}"
            cells[4] = ": ".join(filter(None, [row.measured(pair), outcome.note]))
            sides = zip(_figures(pair.ours, row), _figures(pair.peer, row), strict=True)
            cells[5:] = (_both(ours, peer).replace("error ", "") for ours, peer in sides)
        lines.append(cells)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines) + f"\nMachine: {_machine(result)}."


def _both(ours: str, peer: str) -> str:
    if not peer:
        return ours
    return f"{ours} / {peer}" if ours else f"peer {peer}"


def _machine(result: Benchmark) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in result.machine)


def _figures(side: Side, row: Row) -> tuple[str, str, str]:
    seconds = f"{side.seconds:.3g} s" if side.seconds >= 1 else f"{side.seconds * 1000:.3g} ms"
    memory = ""
    if side.peak_bytes is not None:
        megabytes = side.peak_bytes / 1e6
        memory = f"{megabytes:,.0f} MB" if megabytes > 10 else f"{megabytes:.1f} MB"
    error = f"error {side.error:.7g}" if row.error else ""
    return seconds, memory, error
