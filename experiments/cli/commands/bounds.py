"""`protile bounds`."""

from dataclasses import replace
from typing import Annotated

from typer import Argument, Exit, Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Json, Panels, Plot, Save, Seed, Side
from experiments.cli.outputs import Outputs
from experiments.cli.terminal import console, print_json, rendered, working
from experiments.files import ReadOptions
from experiments.files.interrupts import ONCE, spared
from protocols.support.errors import InputError
from rectangles.measures.brackets import MEASURES

DEFAULT_SIDE = 8
_PUBLIC_COIN = "public_coin_partition_bound"


@with_data_options
@spared(ONCE)
def command(
    masks: Annotated[
        list[str],
        Argument(
            help="Names of masks or of the gallery's protocols (see protile list), files of 0s and 1s, "
            "data files with missing cells, or file.py:name for a function of your own."
        ),
    ],
    *,
    n: Side = None,
    only: Annotated[
        str | None, Option("--only", metavar="NAME,...", help=f"Some of {', '.join(MEASURES)}.")
    ] = None,
    eps: Annotated[float, Option("--eps", help="The error that coins may cause in any cell.")] = 0.1,
    one_sided: Annotated[
        bool, Option("--one-sided/--two-sided", help="Whether the error may never be a 1 on a zero.")
    ] = False,
    time_limit: Annotated[float, Option("--time-limit", help="Seconds for each mask.")] = 300,
    steps: Annotated[
        int | None, Option("--steps", help="The most steps for each measure: a limit that no clock affects.")
    ] = None,
    k: Annotated[
        int | None,
        Option("-k", "--k", help="Plant rank-k data, and check the theorem at the public-coin bound's rank."),
    ] = None,
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    panel: Panels = None,
    options: ReadOptions,
) -> None:
    """Give the communication measures of a mask, a function or a relation: exactly, or as proved brackets.

    The panels of its picture are measures, fooling-set, cover, binary-rank, partition, protocol and tree.

    $ protile bounds eq gt --n 4
    $ protile bounds karchmer-wigderson --plot game.svg --panel protocol
    """
    from experiments.arguments import read_target
    from experiments.cli.reports.averaged_chain import chain_summary
    from lowrank.instances.planted import plant
    from lowrank.proof.averaged import verify_averaged
    from protocols.masks.named import is_mask_name
    from protocols.support.arguments import check_count, check_seed
    from protocols.support.results import with_origin
    from rectangles.measures.measuring import applicable, bounds, check_matrix, checked
    from rectangles.synthesis.resolver import as_mask

    names, outputs = checked(only, eps, time_limit), Outputs(json, save, plot, tuple(masks), panel)
    check_seed(seed)
    if (save or plot) and len(masks) > 1:
        raise InputError(f"--save and --plot take one mask, not {len(masks)}")
    if k is not None:
        check_count("k", k)
        names.append(_PUBLIC_COIN)
    # Every mask is read first, so that a bad one is refused before anything is printed.
    for_names = options if all(map(is_mask_name, masks)) else ReadOptions()
    with working():
        loaded = [
            read_target(spec, n, DEFAULT_SIDE, seed, for_names if is_mask_name(spec) else options)
            for spec in masks
        ]
    targets = [given.target for given in loaded]
    for target in targets:
        check_matrix(target)
        applicable(names, target)
    planted = [k and plant(as_mask(target).shape, k, seed=seed) for target in targets]
    failed = False
    for number, (given, mask, data) in enumerate(zip(loaded, targets, planted, strict=True)):
        spec, warnings = given.spec, given.warnings
        result = bounds(mask, only=names, eps=eps, one_sided=one_sided, time_limit=time_limit, steps=steps)
        averaged = None
        if k and not result.interrupted:
            if (distribution := result.brackets[_PUBLIC_COIN].witness) is None:
                warnings += (
                    "the theorem is not checked, since no distribution is written down at this size",
                )
            else:
                averaged = verify_averaged(data, mask, distribution, k, seed)
                failed |= averaged.verdict == "fails"
        result = with_origin(replace(result, mask=spec, warnings=tuple(warnings)), given.source)
        outputs.write(result)
        if json:
            chain = {"averaged": averaged.to_json()} if averaged else {}
            print_json(result.to_json() | chain)
        else:
            if number:
                console().print()
            console().print(rendered(result.summary()))
            if averaged:
                console().print("", rendered(chain_summary(averaged)))
        if result.interrupted:
            raise Exit(130)
    if failed:
        raise Exit(1)
