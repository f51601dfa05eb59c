"""Arguments that several commands read in the same way."""

from __future__ import annotations

import re
from typing import NamedTuple

from experiments.files import ReadOptions
from experiments.files.loading import load
from lowrank.data.inputs import mask_of
from lowrank.data.table import Table
from protocols.arrays import show_shape
from protocols.errors import InputError
from protocols.function import Function
from protocols.gallery.names import gallery_protocol, is_gallery_name
from protocols.limits import cube
from protocols.masks.mask import Mask
from protocols.masks.named import own_side
from rectangles.synthesis.recognition import as_target


class Given(NamedTuple):
    """A mask or a function, a line that says what was read, and the reader's warnings."""

    target: Mask | Function
    source: str
    warnings: tuple[str, ...]


def read_target(spec: str, n: int | None, default: int, seed: int, options: ReadOptions) -> Given:
    """A mask that comes without data. `n`, or else `default`, sizes whatever has no shape of its own."""
    loaded = load(None, spec if not is_gallery_name(spec) else None, options)
    given = gallery_protocol(spec, n) if is_gallery_name(spec) else loaded.mask
    guesses: tuple[str, ...] = ()
    if isinstance(given, str) or callable(given):
        side = n if n is not None else (isinstance(given, str) and own_side(given)) or default
        target = as_target(given, cube(side, 2), seed)
    else:
        try:
            target, guesses = mask_of(given) if isinstance(given, Table) else (as_target(given), ())
        except InputError as error:
            raise InputError(f"{spec}: {error}") from None
    source = f"{spec}: {'; '.join(loaded.notes) or show_shape(target.shape)}"
    return Given(target, source, (*loaded.warnings, *guesses))


def read_ranks(name: str, text: str) -> tuple[range, bool]:
    """The ranks, and whether they were written as a range.

    >>> read_ranks("k", "2:4")
    (range(2, 5), True)
    """
    match = re.fullmatch(r"\s*([0-9]{1,18})(?:(?::|\.\.|-)([0-9]{1,18}))?\s*", text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise InputError(
            f"{name} must be a whole number of at least 1, or a rising range such as 1:5, not {text!r}"
        )
    return range(int(match[1]), int(match[2] or match[1]) + 1), bool(match[2])
