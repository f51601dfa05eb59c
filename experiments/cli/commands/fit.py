"""`protile fit`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from experiments.cli.file_options import with_data_options
from experiments.cli.options import Json, Masks, Panels, Plot, Save, Seed
from experiments.cli.outputs import Outputs, check_apart
from experiments.files import ReadOptions
from protocols.support.errors import InputError


@with_data_options
def command(
    data: Annotated[str, Argument(metavar="DATA", help="A matrix or a tensor; - is standard input.")],
    k: Annotated[str, Option("-k", "--k", metavar="K", help="The rank, or a range of ranks such as 1:5.")],
    mask: Masks = None,
    model: Annotated[str, Option(metavar="NAME", help="real, psd, nonnegative, binary or boolean.")] = "real",
    norm: Annotated[str, Option(metavar="NAME", help="For the real model: fro, l0, l1 or lp:P.")] = "fro",
    bound: Annotated[bool, Option("--bound/--no-bound", help="Prove a lower bound on the optimum.")] = True,
    standardize: Annotated[
        bool, Option("--standardize", help="Centre and scale each column. Costs are then in those units.")
    ] = False,
    shrink: Annotated[
        str, Option(metavar="X", help="A ridge on the factors, to fill cells better: a number, or auto.")
    ] = "0",
    holdout: Annotated[
        float | None,
        Option(
            metavar="SHARE", help="Also measure the error on this share of cells, hidden from a second fit."
        ),
    ] = None,
    starts: Annotated[
        int | None, Option(metavar="S", help="The number of starts, in place of the search's own budget.")
    ] = None,
    completed: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the table with its hidden cells filled: .csv, .tsv, .npy."),
    ] = None,
    apply: Annotated[
        str | None, Option(metavar="NEW", help="Apply the fit to the rows of this file, read like DATA.")
    ] = None,
    applied: Annotated[
        Path | None, Option(metavar="FILE", help="Write the rows of --apply with their missing cells filled.")
    ] = None,
    seed: Seed = 0,
    json: Json = False,
    save: Save = None,
    plot: Plot = None,
    panel: Panels = None,
    *,
    options: ReadOptions,
) -> None:
    """Find the best masked fit, and prove how far it can be from the optimum.

    $ protile fit networkx:karate_club --mask diagonal -k 1:3 --no-bound
    $ protile fit networkx:les_miserables -k 2 --standardize --shrink auto --holdout 0.15
    """
    from experiments.arguments import read_ranks
    from experiments.cli.terminal import working
    from experiments.files import check_writable, write_table
    from experiments.files.loading import load
    from lowrank.fitting import fit_ranks
    from protocols.support.arguments import check_dense
    from protocols.support.results import with_origin
    from rectangles.inputs.table import Table

    ranks, ranged = read_ranks("k", k)
    inputs = (data, *(mask or ()), apply)
    outputs = Outputs(json, save, plot, inputs=inputs, panels=panel)
    _check_options(ranged, completed, apply, applied, options)
    _check_files(inputs, paths := [path for path in (completed, applied) if path])
    loaded, new = load(data, mask, options), load(apply, None, options if apply else ReadOptions())
    assert loaded.table is not None
    for path in paths if loaded.table.values.ndim > 2 else ():
        check_writable(path, (".npy",))
    if completed:
        check_dense(loaded.table.values.shape, "a completed table")

    with working():
        fits = fit_ranks(
            loaded.table,
            loaded.mask,
            ranks,
            model,
            seed,
            norm=norm,
            bound=bound,
            standardize=standardize,
            shrink=_number_or_word(shrink),
            holdout=holdout,
            starts=starts,
        )
        first = fits.fits[0]
        if new.table:
            rows = first.apply(new.table)
            first = replace(first, applied=replace(rows, warnings=(*new.warnings, *rows.warnings)))
        if completed:
            first = replace(first, warnings=(*first.warnings, *first.completion_warnings()))
    source = "; ".join(loaded.notes)
    result = with_origin(fits if ranged else first, source, loaded.warnings)

    # Whatever may still be refused comes before the first file is touched.
    wanted = ((completed, first, loaded), (applied, first.applied, new))
    tables = [(path, Table(fit.completed(), fit.labels), read) for path, fit, read in wanted if path and fit]
    outputs.write(result)
    for path, table, read in tables:
        write_table(path, table, loaded.label_title, read.dialect)
    Outputs(json).deliver_summary(result, source, loaded.warnings)


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _check_options(
    ranged: bool, completed: Path | None, apply: str | None, applied: Path | None, options: ReadOptions
) -> None:
    if ranged and (completed or apply):
        raise InputError("--completed and --apply need one k, not a range")
    if applied and not apply:
        raise InputError("--applied writes the rows of --apply, which is not given")
    if apply and options.correlate:
        raise InputError("--apply cannot follow --correlate: the rows of a correlation matrix are variables")


def _check_files(inputs: tuple[str | None, ...], tables: list[Path]) -> None:
    from experiments.files.writing import TABLE_SUFFIXES, check_writable

    if inputs.count("-") > 1:
        raise InputError("only one input can come from standard input")
    for path in tables:
        check_writable(path, TABLE_SUFFIXES)
    check_apart(tables, inputs)
