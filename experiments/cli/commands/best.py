"""`protile best`."""

import warnings
from typing import Annotated, Any

from typer import Argument, Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Json, Panels, Plot, Save, Seed, Side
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
    $ protile best triangular --n 16 --tiles 1:16 --plot best.svg
    """
    from experiments.cli.arguments import read_ranks, read_target
    from experiments.cli.progress import progress_bar
    from experiments.cli.reports.best import report
    from experiments.cli.terminal import working
    from rectangles.optimal.call import DEFAULT_SIDE, best, checked_budgets
    from rectangles.optimal.results import BestCurve

    budget: dict[str, Any] = {"eps": eps, "tiles": None, "bits": None}
    for unit, text in (("tiles", tiles), ("bits", bits)):
        if text is not None:
            amounts, ranged = read_ranks(f"--{unit}", text, least=0)
            budget[unit] = amounts if ranged else amounts[0]
    checked_budgets(**budget)
    outputs = Outputs(json, save, plot, inputs=(mask,), panels=panel)
    with working(), progress_bar("budgets") as progress:
        given = read_target(mask, n, DEFAULT_SIDE, seed, options)
        given.check_side(n)
        one_sided = False if two_sided else None
        result = best(
            given.target, **budget, one_sided=one_sided, one_way=one_way, seed=seed, progress=progress
        )
    points = result.points if isinstance(result, BestCurve) else (result,)
    unsaved = list(dict.fromkeys(sentence for point in points for sentence in point.unsaved)) if save else []
    notes = (*given.warnings, *unsaved)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* to save$")  # the report says so
        outputs.deliver(result, lambda: report(given.source, points, notes), notes)
