"""`protile sweep`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from experiments.cli.options import Json
from experiments.cli.outputs import Outputs, check_apart
from experiments.cli.progress import progress_bar
from experiments.files.interrupts import ONCE, spared
from protocols.support.errors import InputError

if TYPE_CHECKING:
    from rich.console import RenderableType

    from experiments.sweeps import Sweep


def _column(flag: str, shows: str) -> Any:
    return Option(flag, metavar="COLUMN", help=shows, rich_help_panel="Columns to plot or tabulate")


def command(
    file: Annotated[
        Path | None,
        Argument(
            metavar="FILE.toml", help="A command (verify, best or worst) and its options. A list is an axis."
        ),
    ] = None,
    lines: Annotated[
        list[str] | None,
        Option(
            "--set", metavar="KEY=VALUE", help="One line of the file, which it overrides. May be repeated."
        ),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.csv", help="The table (default: beside FILE.toml, with its name).")
    ] = None,
    workers: Annotated[int | None, Option(help="Local processes (default: one a core).")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None,
    retry: Annotated[bool, Option("--retry", help="Run the rows that ended in an error again.")] = False,
    json: Json = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the result as .svg, .png, .pdf or .html.")
    ] = None,
    table: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Write the plot's figures as .md, .tex or .csv: medians, with their range."
        ),
    ] = None,
    x: Annotated[str | None, _column("--x", "The horizontal axis (default: an input that varies).")] = None,
    y: Annotated[
        list[str] | None,
        _column("--y", "The vertical axis: a column, or a ratio A/B of two. May be repeated."),
    ] = None,
    colour: Annotated[str | None, _column("--colour", "One line for each value of this column.")] = None,
    facet: Annotated[str | None, _column("--facet", "One panel for each value of this column.")] = None,
) -> None:
    """Run verify, best or worst over a grid, one CSV row a run. Run it again to resume.

    $ protile sweep --set k=1 --set n=40 --set 'eps=[0.5,0.25]' --out runs.csv --plot runs.svg --table runs.md
    """
    from experiments.files import check_writable, write_atomically
    from experiments.sweeps import sweep
    from experiments.sweeps.plot import check_columns
    from experiments.sweeps.sweep_grid import as_grid
    from experiments.sweeps.tabulating import TABLE_KINDS

    columns = (x, y, colour, facet)
    if plot:
        check_writable(plot, (".svg", ".png", ".pdf", ".html"))
    if table:
        check_writable(table, [f".{kind}" for kind in TABLE_KINDS])
    if any(columns) and not (plot or table):
        raise InputError("--x, --y, --colour and --facet choose what to show, so they need --plot or --table")
    if file is None and not (lines and out):
        raise InputError("give a sweep file, FILE.toml, or else --set for each key and --out")
    if file and out is None and (str(file) == "-" or (file.exists() and not file.is_file())):
        raise InputError(f"{file} is not a file that the table could be named after; give --out")
    grid, out = as_grid(file or {}, lines or ()), out or Path(file or "").with_suffix(".csv")
    check_columns(grid.command, *columns)
    if table:
        check_apart([table], [str(out), *grid.paths()])
    with spared(ONCE), progress_bar("Runs") as progress:
        result = sweep(grid, out, workers=workers, scheduler=scheduler, retry=retry, progress=progress)
    chosen, notes = result.plot(*columns), []
    Outputs(plot=plot).write(chosen)
    if table:
        write_atomically(table, chosen.table(table.suffix.lower()[1:]))
    if plot or table:
        notes += chosen.gaps()
    if plot:
        notes += [f"the picture has room for {part}; --table gives all" for part in chosen.overflow()]
    Outputs(json).deliver(result, lambda: _report(result, out, notes))
    if result.verdicts.keys() & {"fails", "error"}:
        raise Exit(1)


def _report(result: "Sweep", out: Path, notes: list[str]) -> "RenderableType":
    """The sweep's own summary, and then the `notes` on its plot."""
    from experiments.cli.terminal import rendered
    from protocols.support.results import with_origin
    from protocols.support.summary import Sentence

    summary = with_origin(result, str(out)).summary()
    [section] = summary.sections
    parts = [*section.parts, *(Sentence("Plot", note) for note in notes)]
    return rendered(replace(summary, sections=[replace(section, parts=parts)]))
