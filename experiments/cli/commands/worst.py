"""`protile worst`."""

from typing import Annotated

from typer import Argument, Exit, Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import AlsoTried, Json, K, Panels, Plot, Save, Seed, Side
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
        str | None, Option("--rank", metavar="R", help="The rank of the heuristic, or a range such as 2:16.")
    ] = None,
    *,
    eps: Annotated[
        float | None,
        Option("--eps", help="In place of --rank: find the least rank at which no excess passes this."),
    ] = None,
    hidden_mass: Annotated[
        float | None,
        Option(
            "--hidden-mass",
            metavar="C",
            help="Admit only witnesses whose hidden cells hold at most C times the mass, such as 1.",
        ),
    ] = None,
    protocol: AlsoTried = None,
    n: Side = None,
    starts: Annotated[
        int, Option("--starts", help="Random starts for the worst data. With 0, nothing is searched for.")
    ] = 24,
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    panel: Panels = None,
    options: ReadOptions,
) -> None:
    """Find the rank that the heuristic needs under a mask, or the data on which it does worst at a rank.

    The excess is the heuristic's cost less that of a rank-k witness, as a share of the mass. The worst data
    is searched for, and a ceiling is proved that no data can pass.

    $ protile worst banded:p=2 --n 12 -k 1 --eps 0.2
    $ protile worst diagonal --n 32 -k 1 --rank 4
    $ protile worst triangular --n 16 -k 1 --rank 1:8 --starts 0 --plot worst.svg
    """
    from experiments.arguments import open_target, read_one_or_range
    from experiments.cli.progress import progress_bar
    from experiments.cli.terminal import working
    from experiments.worst import worst_inputs

    ranks = read_one_or_range("the rank", rank)
    outputs = Outputs(json, save, plot, inputs=(mask, *(protocol or ())), panels=panel)
    with working(), progress_bar("ranks" if eps is None else "stages") as progress:
        given, result = worst_inputs(
            open_target(mask, options),
            progress,
            n=n,
            k=k,
            rank=ranks,
            eps=eps,
            hidden_mass=hidden_mass,
            protocol=protocol,
            starts=starts,
            seed=seed,
        )
    outputs.deliver_summary(result, given.source, given.warnings)
    if not result.consistent:
        raise Exit(1)
