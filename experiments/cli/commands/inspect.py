"""`protile inspect`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Json, Order, OwnEps, Panels, Plot, ProtocolSpec, Seed, Side
from experiments.cli.outputs import Outputs
from experiments.cli.terminal import working
from experiments.files.read_options import ReadOptions


@with_data_options
def command(
    mask: Annotated[
        str,
        Argument(
            help="The name of a mask or of a protocol in the gallery (see protile list), a file of 0s and "
            "1s, a data file with missing cells, or file.py:name for a function of your own."
        ),
    ],
    *,
    n: Side = None,
    order: Order = 2,
    eps: OwnEps = None,
    protocol: ProtocolSpec = "auto",
    compare: Annotated[
        list[str] | None,
        Option(metavar="PROTOCOL", help="Set another protocol beside the first. May be repeated."),
    ] = None,
    coin: Annotated[
        int | None,
        Option(metavar="N", help="Show this coin, counted from 0, and not the one that the seed draws."),
    ] = None,
    cell: Annotated[
        str | None,
        Option(metavar="ROW,COLUMN", help="Follow one cell, named by its labels, or else by numbers from 0."),
    ] = None,
    seed: Seed = 0,
    json: Json = False,
    save: Annotated[
        Path | None,
        Option(metavar="FILE", help="Save the coin's rectangles as arrays (.npz) or a table (.csv)."),
    ] = None,
    plot: Plot = None,
    panel: Panels = None,
    options: ReadOptions,
) -> None:
    """Show a protocol's tree, rectangles, cost and errors, and check what it declares.

    The panels of its picture are textbook, table, tree, tiles, regrouped, mask and error.
    With --plot FILE.html and no --panel, it writes a page on which to explore them.

    $ protile inspect diagonal --n 8 --eps 0.25
    $ protile inspect diagonal --n 8 --eps 1/3 --cell 2,5 --coin 7 --compare exact
    $ protile inspect karchmer-wigderson --plot game.svg --panel textbook
    """
    from experiments.arguments import read_target
    from experiments.files.user_protocol import is_protocol_file, protocol_for
    from protocols.limits import DEFAULT_EPS, DEFAULT_SIDE
    from rectangles.inspecting.inspection import inspect

    outputs = Outputs(json, save, plot, inputs=(mask,), panels=panel, save_suffixes=(".npz", ".csv"))
    with working():
        given = read_target(mask, n, DEFAULT_SIDE, seed, options, order, eps)
        given.check_side(n, order)

        def loaded(spec: str) -> Any:
            if is_protocol_file(spec):
                return protocol_for(spec, given.target, DEFAULT_EPS if eps is None else eps)
            return given.protocol if given.protocol and spec == "auto" else spec

        first, *others = map(loaded, [protocol, *(compare or ())])
        result = inspect(
            given.target, eps=eps, protocol=first, seed=seed, coin=coin, cell=cell, compare=others
        )
    source = given.source if given.notes else None
    outputs.deliver_summary(result, source, given.warnings)
    if any(found.false_claims for found in (result, *result.compared)):
        raise Exit(1)
