"""`protile best`."""

import warnings
from typing import Annotated

from typer import Argument, Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import AlsoTried, Json, Panels, Plot, Save, Seed, Side
from experiments.cli.outputs import Outputs
from experiments.files import ReadOptions


@with_data_options
def command(
    mask: Annotated[
        str,
        Argument(help="A mask's name, a file of 0s and 1s, a data file with missing cells, or file.py:name."),
    ],
    *,
    n: Side = None,
    eps: Annotated[
        float | None,
        Option("--eps", help="Seek the fewest tiles with this error. It is the default, at 0.1."),
    ] = None,
    tiles: Annotated[
        str | None,
        Option(
            "--tiles", metavar="T", help="Seek the least error with T tiles, or with a range such as 2:16."
        ),
    ] = None,
    bits: Annotated[
        str | None, Option("--bits", metavar="B", help="Seek the least error with B bits, or with a range.")
    ] = None,
    two_sided: Annotated[
        bool, Option("--two-sided", help="Let the protocol also answer 1 on a hidden cell.")
    ] = False,
    one_way: Annotated[
        bool, Option("--one-way", help="Alice speaks, and Bob then gives the output.")
    ] = False,
    protocol: AlsoTried = None,
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    panel: Panels = None,
    options: ReadOptions,
) -> None:
    """Find the best public-coin protocol for a mask, and prove how much better any protocol can be.

    A tile is a rectangle on which the protocol answers 1. A one-sided protocol with T tiles makes the rank
    k T safe for all data. The panels of the picture are curve, hard and mask.

    $ protile best diagonal --n 32 --eps 0.1
    $ protile best eq --n 4 --bits 2 --two-sided
    $ protile best banded:p=3 --tiles 8 --protocol paper
    $ protile best triangular --n 16 --tiles 1:16 --plot best.svg
    """
    from experiments.arguments import open_target, read_one_or_range
    from experiments.best import best_inputs
    from experiments.cli.progress import progress_bar
    from experiments.cli.terminal import working
    from rectangles.optimal.call import checked_budgets
    from rectangles.optimal.results import BestCurve

    most_tiles = read_one_or_range("--tiles", tiles, least=0)
    most_bits = read_one_or_range("--bits", bits, least=0)
    checked_budgets(eps, most_tiles, most_bits)
    outputs = Outputs(json, save, plot, inputs=(mask, *(protocol or ())), panels=panel)
    with working(), progress_bar("budgets") as progress:
        given, result = best_inputs(
            open_target(mask, options),
            progress,
            n=n,
            eps=eps,
            tiles=most_tiles,
            bits=most_bits,
            two_sided=two_sided,
            one_way=one_way,
            protocol=protocol,
            seed=seed,
        )
    points = result.points if isinstance(result, BestCurve) else (result,)
    unsaved = list(dict.fromkeys(sentence for point in points for sentence in point.unsaved)) if save else []
    notes = (*given.warnings, *unsaved)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* to save$")  # the report says so
        outputs.deliver_summary(result, given.source, notes)
