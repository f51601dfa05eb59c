"""`protile bounds`."""

from typing import Annotated

from typer import Argument, Exit, Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Json, Plot, Save, Seed, Side
from experiments.cli.outputs import Outputs
from experiments.cli.terminal import console, print_json
from experiments.files import ReadOptions
from experiments.files.loading import load
from lowrank import plant
from lowrank.data.inputs import mask_of
from lowrank.data.table import Table
from lowrank.proof.averaged import verify_averaged
from protocols.arrays import show_shape
from protocols.errors import InputError
from protocols.limits import check_count, check_dense, cube
from protocols.masks.mask import Mask
from protocols.masks.named import is_mask_name, own_side
from rectangles.measures import bounds
from rectangles.measures.brackets import MEASURES
from rectangles.measures.measuring import checked, matrix_mask

DEFAULT_SIDE = 8
_PUBLIC_COIN = "public_coin_partition_bound"


@with_data_options
def command(
    masks: Annotated[
        list[str], Argument(help="Masks' names, files of 0s and 1s, or data files with missing cells.")
    ],
    *,
    n: Side = None,
    only: Annotated[
        str | None, Option("--only", metavar="NAME,...", help=f"Some of {', '.join(MEASURES)}.")
    ] = None,
    eps: Annotated[float, Option("--eps", help="The error of the two partition bounds on any cell.")] = 0.1,
    one_sided: Annotated[
        bool, Option("--one-sided/--two-sided", help="Whether the partition bounds never answer 1 on a zero.")
    ] = False,
    time_limit: Annotated[float, Option("--time-limit", help="Seconds for each mask.")] = 300,
    k: Annotated[
        int | None,
        Option("-k", "--k", help="Plant rank-k data, and check the theorem at the public-coin bound's rank."),
    ] = None,
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    options: ReadOptions,
) -> None:
    """Give a mask's communication measures: exactly, or as proved brackets."""
    from experiments.cli.reports.bounds import report

    names, outputs = checked(only, eps, time_limit), Outputs(json, save, plot, inputs=tuple(masks))
    if (save or plot) and len(masks) > 1:
        raise InputError(f"--save and --plot take one mask, not {len(masks)}")
    if k is not None:
        check_count("k", k)
        names.append(_PUBLIC_COIN)
    # Every mask is read first, so that a bad one is refused before anything is printed.
    for_names = options if all(map(is_mask_name, masks)) else ReadOptions()
    loaded = [_read(spec, n, seed, for_names if is_mask_name(spec) else options) for spec in masks]
    planted = [k and plant(mask.shape, k, seed=seed) for mask, _, _ in loaded]
    failed = False
    for number, (spec, (mask, source, warnings), data) in enumerate(zip(masks, loaded, planted, strict=True)):
        result = bounds(mask, only=names, eps=eps, one_sided=one_sided, time_limit=time_limit, seed=seed)
        averaged = None
        if k and not result.interrupted:
            if (distribution := result.brackets[_PUBLIC_COIN].witness) is None:
                warnings += (
                    "the theorem is not checked, since no distribution is written down at this size",
                )
            else:
                averaged = verify_averaged(data, mask, distribution, k, seed)
                failed |= averaged.verdict == "fails"
        outputs.write(result)
        if json:
            chain = {"averaged": averaged.to_json()} if averaged else {}
            print_json(result.to_json() | {"mask": spec, "warnings": list(warnings)} | chain)
        else:
            console().print(*[""] * bool(number), report(source, result, averaged, warnings))
        if result.interrupted:
            raise Exit(130)
    if failed:
        raise Exit(1)


def _read(spec: str, n: int | None, seed: int, options: ReadOptions) -> tuple[Mask, str, tuple[str, ...]]:
    """A mask, what was read, and the warnings. `n` sizes only names, so that they can stand beside files."""
    loaded = load(None, spec, options)
    if not isinstance(loaded.mask, Table):
        side = (own_side(spec) or DEFAULT_SIDE) if n is None else n
        mask = matrix_mask(spec, cube(side, 2), seed)
        check_dense(mask.shape, "a mask")
        return mask, f"{spec}: {show_shape(mask.shape)}", ()
    try:
        mask, notes = mask_of(loaded.mask)
        check_dense(mask.shape, "a mask")
        return matrix_mask(mask), f"{spec}: {'; '.join(loaded.notes)}", (*loaded.warnings, *notes)
    except InputError as error:
        raise InputError(f"{spec}: {error}") from None
