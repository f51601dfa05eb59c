"""`protile bench`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from experiments.cli.options import Json, Seed
from experiments.cli.terminal import console, print_json
from protocols.support.errors import InputError


def command(
    rows: Annotated[
        list[str] | None,
        Argument(
            metavar="[ROW]...",
            help="heuristic, verify, command, busy, compile, fit, fill, sparse or binary-rank, or one row "
            "such as fit-triangular. By default, all.",
        ),
    ] = None,
    *,
    quick: Annotated[bool, Option("--quick", help="Small sizes: seconds, not minutes.")] = False,
    threads: Annotated[int | None, Option("--threads", help="Limit both sides to this many threads.")] = None,
    matrices: Annotated[
        Path | None,
        Option(
            "--matrices",
            metavar="FILE.jsonl",
            help="For binary-rank: one object a line, whose `rows` are strings of 0s and 1s.",
        ),
    ] = None,
    seed: Seed = 0,
    json: Json = False,
    markdown: Annotated[bool, Option("--markdown", help="Print the rows as one Markdown table.")] = False,
) -> None:
    """Measure speed, error and memory against peers, in one run.

    $ protile bench compile-eq --quick
    """
    from experiments.bench import bench
    from experiments.bench.binary_rank import read_matrices
    from experiments.cli.reports import bench as reports

    if json and markdown:
        raise InputError("--json and --markdown cannot go together")
    progress = None if json or markdown else lambda outcome: console().print(reports.row_report(outcome))
    result = bench(
        rows or (),
        quick=quick,
        seed=seed,
        threads=threads,
        matrices=read_matrices(matrices) if matrices else (),
        progress=progress,
    )
    if json:
        print_json(result.to_json())
    elif markdown:
        print(reports.markdown(result))
    else:
        console().print(reports.footer(result))
