"""`protile inspect`."""

from typing import Annotated

from typer import Argument, Exit

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Eps, Json, Order, Plot, ProtocolSpec, Save, Seed, Side
from experiments.cli.outputs import Outputs
from experiments.cli.terminal import working
from experiments.files import ReadOptions
from experiments.files.loading import load
from experiments.files.user_protocol import protocol_for
from lowrank.data.inputs import mask_of
from lowrank.data.table import Table
from protocols.limits import cube
from protocols.masks.named import own_side
from rectangles import inspect
from rectangles.synthesis.recognition import as_mask

DEFAULT_SIDE = 16


@with_data_options
def command(
    mask: Annotated[
        str, Argument(help="A mask's name, a file of 0s and 1s, or a data file with missing cells.")
    ],
    *,
    n: Side = None,
    order: Order = 2,
    eps: Eps = 0.1,
    protocol: ProtocolSpec = "auto",
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    options: ReadOptions,
) -> None:
    """Show a mask's protocol, tree, rectangles and errors."""
    from experiments.cli.reports.inspection import report

    outputs = Outputs(json, save, plot, inputs=(mask,))
    loaded = load(None, mask, options)
    if isinstance(loaded.mask, Table):
        resolved, guesses = mask_of(loaded.mask)
        resolved, warnings = as_mask(resolved, cube(n, order)), (*loaded.warnings, *guesses)
    else:
        side = (own_side(mask) or DEFAULT_SIDE) if n is None else n
        resolved, warnings = as_mask(mask, cube(side, order), seed), loaded.warnings
    with working():
        result = inspect(resolved, eps=eps, protocol=protocol_for(protocol, resolved, eps), seed=seed)
    source = f"{mask}: {'; '.join(loaded.notes)}" if loaded.notes else None
    outputs.deliver(result, lambda: report(result, source, warnings), warnings)
    if result.false_claims:
        raise Exit(1)
