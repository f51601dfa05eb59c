"""`protile worst`."""

from typing import Annotated

from typer import Argument, Exit, Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Json, K, Panels, Plot, Save, Seed, Side
from experiments.cli.outputs import Outputs
from experiments.files import ReadOptions


@with_data_options
def command(
    mask: Annotated[
        str,
        Argument(help="A mask's name, a file of 0s and 1s, a data file with missing cells, or file.py:name."),
    ],
    k: K,
    rank: Annotated[
        str, Option("--rank", metavar="R", help="The rank of the heuristic, or a range such as 2:16.")
    ],
    *,
    n: Side = None,
    starts: Annotated[
        int, Option("--starts", help="Random starts of the search. With 0, only known patterns are tried.")
    ] = 24,
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    panel: Panels = None,
    options: ReadOptions,
) -> None:
    """Find the data on which the heuristic does worst under a mask, and prove a ceiling on all data.

    The excess is the heuristic's cost less that of a rank-k witness, as a share of the mass.

    $ protile worst diagonal --n 32 -k 1 --rank 4
    $ protile worst triangular --n 16 -k 1 --rank 1:8 --starts 0 --plot worst.svg
    """
    from experiments.arguments import open_target, read_ranks
    from experiments.cli.progress import progress_bar
    from experiments.cli.reports.worst import report
    from experiments.cli.terminal import working
    from experiments.worst import worst_inputs
    from lowrank.worst_case.results import WorstCases

    ranks, ranged = read_ranks("the rank", rank)
    outputs = Outputs(json, save, plot, inputs=(mask,), panels=panel)
    with working(), progress_bar("ranks") as progress:
        given, result = worst_inputs(
            open_target(mask, options),
            progress,
            n=n,
            k=k,
            rank=ranks if ranged else ranks[0],
            starts=starts,
            seed=seed,
        )
    cases = result.cases if isinstance(result, WorstCases) else (result,)
    outputs.deliver(result, lambda: report(given.source, cases, given.warnings), given.warnings)
    if not all(case.consistent for case in cases):
        raise Exit(1)
