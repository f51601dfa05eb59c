"""`protile inspect`."""

from typing import Annotated

from typer import Argument, Exit

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Json, Order, OwnEps, Panels, Plot, ProtocolSpec, Save, Seed, Side
from experiments.cli.outputs import Outputs
from experiments.cli.terminal import working
from experiments.files.options import ReadOptions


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
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    panel: Panels = None,
    options: ReadOptions,
) -> None:
    """Show a protocol's tree, rectangles, cost and errors, and check what it declares.

    The panels of its picture are textbook, table, tree, tiles, regrouped, mask and error.

    $ protile inspect diagonal --n 8 --eps 0.25
    $ protile inspect karchmer-wigderson --plot game.svg --panel textbook
    """
    from experiments.cli.arguments import read_target
    from experiments.cli.reports.inspection import report
    from experiments.files.user_protocol import is_protocol_file, protocol_for
    from protocols.limits import DEFAULT_EPS, DEFAULT_SIDE
    from rectangles.inspecting.inspection import inspect

    outputs = Outputs(json, save, plot, inputs=(mask,), panels=panel)
    with working():
        given = read_target(mask, n, DEFAULT_SIDE, seed, options, order, eps)
        given.check_side(n, order)
        chosen = given.protocol if given.protocol and protocol == "auto" else protocol
        if is_protocol_file(protocol):
            chosen = protocol_for(protocol, given.target, DEFAULT_EPS if eps is None else eps)
        result = inspect(given.target, eps=eps, protocol=chosen, seed=seed)
    source = given.source if given.notes else None
    outputs.deliver(result, lambda: report(result, source, given.warnings), given.warnings)
    if result.false_claims:
        raise Exit(1)
