"""Load a command's data and its mask."""

from __future__ import annotations

import difflib
import os
import re
from dataclasses import dataclass

from experiments.files.graphs import NETWORKX
from experiments.files.numbering import are_placeholders
from experiments.files.options import ReadOptions
from experiments.files.reader import Reading, read_table, split_variable
from lowrank.data.table import Table
from protocols.errors import InputError
from protocols.masks.named import MASK_NAMES, is_mask_name


@dataclass(frozen=True)
class Loaded:
    """A command's data and mask, ready for `as_problem`, with what the reader has to say about both."""

    table: Table | None
    mask: str | Table | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    label_title: str = ""


def load(data: str | None, mask: str | None, options: ReadOptions) -> Loaded:
    """Read DATA and `--mask`, either of which may be absent. Without DATA, the options describe the mask."""
    if data == mask == "-":
        raise InputError("the data and the mask cannot both come from standard input")
    if data is None:
        found = None if mask is None else _read_mask(mask, options)
        if isinstance(found, Reading):
            return Loaded(None, found.table, found.notes, found.warnings)
        if given := options.first_given():
            raise InputError(f"--{given} describes a data file, but none is given")
        return Loaded(None, found, (), ())
    found = None if mask is None else _read_mask(mask, ReadOptions())
    reading = read_table(data, options)
    if not isinstance(found, Reading):
        return Loaded(reading.table, found, reading.notes, reading.warnings, reading.label_title)
    matched, guesses = _reconciled(found.table, reading.table)
    warnings = tuple(f"in the mask file, {warning}" for warning in found.warnings)
    return Loaded(
        reading.table, matched, reading.notes, reading.warnings + warnings + guesses, reading.label_title
    )


def _read_mask(spec: str, options: ReadOptions) -> str | Reading:
    if is_mask_name(spec):
        return spec
    if spec == "-" or spec.startswith(NETWORKX) or os.path.exists(split_variable(spec)[0]):
        return read_table(spec, options)
    close = difflib.get_close_matches(spec.partition(":")[0].lower(), MASK_NAMES, n=1, cutoff=0.75)
    hint = f" (did you mean {close[0]}?)" if close and "." not in spec else ""
    raise InputError(f"unknown mask {spec!r}{hint}: no such file, and the names are {', '.join(MASK_NAMES)}")


def _reconciled(mask: Table, data: Table) -> tuple[Table, tuple[str, ...]]:
    """Undo what saving does to labels: R and pandas make them up, and R turns `a b` into `a.b`."""
    labels, warnings = list(mask.labels), []
    for axis, (kind, theirs, ours) in enumerate(
        zip(("rows", "columns"), mask.labels, data.labels, strict=False)
    ):
        if not theirs or not ours or len(theirs) != len(ours) or set(theirs) == set(ours):
            continue
        made_up = are_placeholders(theirs), are_placeholders(ours)
        spelled = {_loosely(name): name for name in ours}
        if len(spelled) == len(ours) and set(map(_loosely, theirs)) == set(spelled):
            labels[axis], how = (
                tuple(spelled[_loosely(name)] for name in theirs),
                "ignoring case and punctuation",
            )
        elif all(made_up) or (any(made_up) and set(theirs).isdisjoint(ours)):
            labels[axis], how = None, "by position, not by label"
        else:
            continue
        warnings.append(f"the {kind} of the data and the mask were matched {how}")
    return Table(mask.values, tuple(labels)), tuple(warnings)


def _loosely(name: str) -> str:
    return re.sub(r"[\W_]", ".", name.casefold())
