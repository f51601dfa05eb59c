"""`protile verify`."""

from typing import Annotated

from typer import Argument, Exit, Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Eps, Json, K, MaskSpec, Order, Plot, ProtocolSpec, Save, Seed
from experiments.cli.outputs import Outputs
from experiments.cli.terminal import working
from experiments.files import ReadOptions
from experiments.files.loading import load
from experiments.verify import DEFAULT_SIDE, verify_inputs


@with_data_options
def command(
    data: Annotated[
        str | None, Argument(help="A data file, - for standard input, or none to plant one.")
    ] = None,
    *,
    mask: MaskSpec = None,
    k: K,
    eps: Eps = 0.1,
    protocol: ProtocolSpec = "auto",
    n: Annotated[
        int | None, Option("--n", help=f"The side of planted data (default {DEFAULT_SIDE}).")
    ] = None,
    order: Order = 2,
    norm: Annotated[str, Option(help="fro (squared), l0, l1 or lp:P.")] = "fro",
    model: Annotated[str, Option(help="real, nonnegative, binary or boolean.")] = "real",
    rank: Annotated[int | None, Option(help="Use this rank in place of the theorem's k'.")] = None,
    project: Annotated[
        bool, Option("--project", help="For a tensor, the provable, dearer heuristic.")
    ] = False,
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    options: ReadOptions,
) -> None:
    """Check the theorem on a matrix, link by link."""
    from experiments.cli.reports.verification import report

    outputs = Outputs(json, save, plot, inputs=(data, mask))
    loaded = load(data, mask, options)
    with working():
        result = verify_inputs(
            loaded.table,
            loaded.mask,
            k,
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
    outputs.deliver(result, lambda: report(result, source, loaded.warnings), loaded.warnings)
    if result.verdict == "fails":
        raise Exit(1)
