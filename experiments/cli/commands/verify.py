"""`protile verify`."""

import os
from typing import Annotated

from typer import Argument, Exit, Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Eps, Json, K, Masks, Order, Panels, Plot, ProtocolSpec, Save, Seed
from experiments.cli.outputs import Outputs
from experiments.cli.terminal import working
from experiments.files import ReadOptions
from protocols.support.errors import InputError


@with_data_options
def command(
    data: Annotated[
        str | None, Argument(help="A data file, - for standard input, or none to make an instance.")
    ] = None,
    *,
    mask: Masks = None,
    k: K,
    eps: Eps = 0.1,
    protocol: ProtocolSpec = "auto",
    instance: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Without DATA, the data to make: planted (the default), noisy, heavy-tailed, power-law, "
            "kernel, or the hard crossed, tight-block, identity or worst.",
        ),
    ] = None,
    n: Annotated[int | None, Option("--n", help="The side of the instance (default 256).")] = None,
    order: Order = 2,
    norm: Annotated[str, Option(help="fro (squared), l0, l1 or lp:P.")] = "fro",
    model: Annotated[str, Option(help="real, nonnegative, binary or boolean.")] = "real",
    rank: Annotated[int | None, Option(help="Use this rank in place of the theorem's k'.")] = None,
    project: Annotated[
        bool, Option("--project", help="For a tensor, the slower, provable heuristic.")
    ] = False,
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    panel: Panels = None,
    options: ReadOptions,
) -> None:
    """Check the theorem on a matrix, link by link.

    $ protile verify matplotlib:elevation --mask toeplitz:p=3 -k 2
    $ protile verify --instance crossed --mask banded:p=4 --n 100 -k 2
    """
    from experiments.files.loading import load
    from experiments.verify import verify_inputs
    from protocols.masks.named import is_mask_name

    if data and is_mask_name(data) and not os.path.exists(data.partition(":")[0]):
        raise InputError(f"{data}: no such file; for the mask of that name, write --mask {data}")
    outputs = Outputs(json, save, plot, inputs=(data, *(mask or ())), panels=panel)
    with working():
        loaded = load(data, mask, options)
        result = verify_inputs(
            loaded.table,
            loaded.mask,
            k=k,
            instance=instance,
            n=n,
            order=order,
            eps=eps,
            protocol=protocol,
            norm=norm,
            model=model,
            rank=rank,
            project=project,
            seed=seed,
        )
    source = f"{data}: {'; '.join(loaded.notes)}" if data else None
    outputs.deliver_summary(result, source, loaded.warnings)
    if result.verdict == "fails":
        raise Exit(1)
