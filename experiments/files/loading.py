"""Load a command's data and its masks."""

from __future__ import annotations

import difflib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from experiments.files.dialect import Dialect
from experiments.files.read_options import ReadOptions
from experiments.files.reader import Reading, read_table
from experiments.files.shipped import is_shipped
from experiments.files.sources import split_variable
from experiments.files.user_protocol import is_protocol_file, load_mask
from lowrank.data.labels import label_warnings
from protocols.gallery.names import is_gallery_name
from protocols.masks.named import MASK_NAMES, is_mask_name
from protocols.support.errors import InputError
from protocols.support.options import option
from rectangles.inputs.table import Table
from rectangles.synthesis.resolver import MISSING


@dataclass(frozen=True)
class Loaded:
    """A command's data and mask, ready for `as_problem`, with what the reader has to say about both.

    `mask` is None, a name, a `Table`, a user's function, or a tuple of two or more of those.
    """

    table: Table | None
    mask: Any
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    label_title: str = ""
    dialect: Dialect | None = None


def load(data: str | None, masks: str | Sequence[str] | None, options: ReadOptions) -> Loaded:
    """Read DATA and each `--mask`; either may be absent. Without DATA, the options describe the masks."""
    specs = [masks] if isinstance(masks, str) else list(masks or ())
    if [data, *specs].count("-") > 1:
        raise InputError("the data and a mask, or two masks, cannot both come from standard input")
    found = [_read_mask(spec, options if data is None else ReadOptions()) for spec in specs]
    files = [one for one in found if isinstance(one, Reading)]
    each = tuple(one.table if isinstance(one, Reading) else one for one in found)
    mask = each if len(each) > 1 else next(iter(each), None)
    warnings = tuple(warning for file in files for warning in file.warnings)
    if data is None:
        if not files and (given := options.first_given()):
            raise InputError(f"{option(given)} describes a data file, but none is given")
        return Loaded(None, mask, tuple(note for file in files for note in file.notes), warnings)
    reading = read_table(data, options)
    # What is said of the data's labels travels with them, and so comes back in the result's own warnings.
    own = [warning for warning in reading.warnings if warning not in label_warnings(reading.table.labels)]
    warnings = (*own, *(f"in the mask file, {warning}" for warning in warnings))
    return Loaded(reading.table, mask, reading.notes, warnings, reading.label_title, reading.dialect)


def _read_mask(spec: str, options: ReadOptions) -> Any:
    if spec == MISSING or is_mask_name(spec):
        return spec
    if is_protocol_file(spec) or is_gallery_name(spec):
        return load_mask(spec)
    if spec == "-" or is_shipped(spec) or os.path.exists(split_variable(spec)[0]):
        return read_table(spec, options)
    names = (*MASK_NAMES, MISSING)
    close = difflib.get_close_matches(spec.partition(":")[0].lower(), names, n=1, cutoff=0.75)
    hint = f" (did you mean {close[0]}?)" if close and "." not in spec else ""
    raise InputError(f"unknown mask {spec!r}{hint}: no such file, and the names are {', '.join(names)}")
