"""`protile inspect`."""

from typing import Annotated, Any

from typer import Argument, Exit

from experiments.cli.commands.run import OwnEps
from experiments.cli.file_options import with_data_options
from experiments.cli.options import Json, Order, Panels, Plot, ProtocolSpec, Save, Seed, Side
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
    from experiments.cli.reports.inspection import report
    from experiments.files.user_protocol import is_protocol_file, protocol_for
    from protocols.limits import DEFAULT_EPS
    from rectangles.inspection import inspect

    outputs = Outputs(json, save, plot, inputs=(mask,), panels=panel)
    with working():
        target, own, source, warnings = _read(mask, n, order, eps, seed, options)
        chosen = own if own and protocol == "auto" else protocol
        if is_protocol_file(protocol):
            chosen = protocol_for(protocol, target, DEFAULT_EPS if eps is None else eps)
        result = inspect(target, eps=eps, protocol=chosen, seed=seed)
    outputs.deliver(result, lambda: report(result, source, warnings), warnings)
    if result.false_claims:
        raise Exit(1)


def _read(
    spec: str, n: int | None, order: int, eps: float | None, seed: int, options: ReadOptions
) -> tuple[Any, Any, str | None, tuple[str, ...]]:
    """The mask or function, the protocol that came with it, what the reader says, and its warnings."""
    from experiments.files.user_protocol import is_protocol_file, load_target
    from protocols.gallery.names import gallery_protocol, is_gallery_name
    from protocols.limits import DEFAULT_SIDE, cube
    from protocols.masks.named import is_mask_name, own_side
    from protocols.protocol import Protocol
    from rectangles.synthesis.recognition import as_target

    if not (is_gallery_name(spec) or is_protocol_file(spec) or is_mask_name(spec)) or options.first_given():
        from experiments.files.loading import load
        from lowrank.data.inputs import mask_of

        loaded = load(None, spec, options)
        mask, guesses = mask_of(loaded.mask, cube(n, order), seed)
        return (
            mask,
            None,
            f"{spec}: {'; '.join(loaded.notes)}" if loaded.notes else None,
            (*loaded.warnings, *guesses),
        )
    given = (
        spec
        if is_mask_name(spec)
        else gallery_protocol(spec, n, eps)
        if is_gallery_name(spec)
        else load_target(spec)
    )
    if isinstance(given, Protocol):
        return given.function, given, None, ()
    if n is None and (isinstance(given, str) or callable(given)):
        n = (isinstance(given, str) and own_side(given)) or DEFAULT_SIDE
    return as_target(given, cube(n, order), seed), None, None, ()
