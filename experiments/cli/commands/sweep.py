"""`protile sweep`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from experiments.cli.options import Json
from experiments.cli.outputs import Outputs
from experiments.cli.progress import progress_bar
from protocols.support.errors import InputError


def _column(flag: str, shows: str) -> Any:
    return Option(flag, metavar="COLUMN", help=shows, rich_help_panel="Columns to plot")


def command(
    file: Annotated[
        Path | None, Argument(metavar="FILE.toml", help="Options of verify. A list is an axis.")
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
    x: Annotated[str | None, _column("--x", "The horizontal axis (default: an input that varies).")] = None,
    y: Annotated[
        str | None,
        _column("--y", "The vertical axis: a column, a ratio A/B or excess (default: cost and bound)."),
    ] = None,
    colour: Annotated[str | None, _column("--colour", "One line for each value of this column.")] = None,
    facet: Annotated[str | None, _column("--facet", "One panel for each value of this column.")] = None,
) -> None:
    """Run verify over a grid, one CSV row a run. Run it again to resume.

    $ protile sweep --set k=1 --set n=40 --set 'eps=[0.5,0.25]' --out table.csv --plot table.svg
    """
    from experiments.cli.reports.sweep import report
    from experiments.files import check_writable
    from experiments.sweeps import sweep
    from experiments.sweeps.grid import as_grid
    from experiments.sweeps.plot import check_columns

    columns = (x, y, colour, facet)
    if plot:
        check_writable(plot, (".svg", ".png", ".pdf", ".html"))
        check_columns(*columns)
    elif any(columns):
        raise InputError("--x, --y, --colour and --facet choose what to draw, so they need --plot")
    if file is None and not (lines and out):
        raise InputError("give a sweep file, FILE.toml, or else --set for each key and --out")
    if file and out is None and (str(file) == "-" or (file.exists() and not file.is_file())):
        raise InputError(f"{file} is not a file that the table could be named after; give --out")
    grid, table = as_grid(file or {}, lines or ()), out or Path(file or "").with_suffix(".csv")
    with progress_bar("Runs") as progress:
        result = sweep(grid, table, workers=workers, scheduler=scheduler, retry=retry, progress=progress)
    Outputs(plot=plot).write(result.plot(*columns))
    Outputs(json).deliver(result, lambda: report(result, table))
    if result.verdicts.keys() & {"fails", "error"}:
        raise Exit(1)
