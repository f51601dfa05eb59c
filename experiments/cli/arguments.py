"""Arguments that several commands read in the same way."""

from __future__ import annotations

import re
from typing import NamedTuple

from experiments.files import ReadOptions
from experiments.files.loading import load
from experiments.files.user_protocol import is_protocol_file, load_target
from protocols.function import Function
from protocols.gallery.names import gallery_protocol, is_gallery_name
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.arguments import cube
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from rectangles.synthesis.resolver import as_target


class Given(NamedTuple):
    """A mask or a function, the protocol that came with it, and the reader's notes and warnings."""

    spec: str
    target: Mask | Function
    protocol: Protocol | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def source(self) -> str:
        """A line that says what was read."""
        return f"{self.spec}: {'; '.join(self.notes) or show_shape(self.target.shape)}"

    def check_side(self, n: int | None, order: int = 2) -> None:
        """Refuse an `n` that the target's own shape contradicts. The gallery's `n` is no side."""
        if not is_gallery_name(self.spec) and cube(n, order) not in (None, self.target.shape):
            raise InputError(f"{self.spec} is {show_shape(self.target.shape)}, so it cannot go with --n {n}")


def read_target(
    spec: str,
    n: int | None,
    default: int,
    seed: int,
    options: ReadOptions,
    order: int = 2,
    eps: float | None = None,
) -> Given:
    """Open what `spec` names, and resolve it. `n`, or else `default`, sizes whatever has no shape."""
    is_code = is_gallery_name(spec) or is_protocol_file(spec)
    loaded = load(None, None if is_code else spec, options)
    given = loaded.mask
    if is_code:
        given = gallery_protocol(spec, n, eps) if is_gallery_name(spec) else load_target(spec)
    is_sized = not isinstance(given, str) and not callable(given)
    shape = None if is_sized else cube(n, order)
    warnings = list(loaded.warnings)
    try:
        target = as_target(given, shape, seed, default=cube(default, order), warn=warnings.append)
    except InputError as error:
        raise (InputError(f"{spec}: {error}") if is_sized else error) from None
    protocol = given if isinstance(given, Protocol) else None
    return Given(spec, target, protocol, loaded.notes, tuple(warnings))


def read_ranks(name: str, text: str, least: int = 1) -> tuple[range, bool]:
    """The ranks, and whether they were written as a range.

    >>> read_ranks("k", "2:4")
    (range(2, 5), True)
    """
    match = re.fullmatch(r"\s*([0-9]{1,18})(?:(?::|\.\.|-)([0-9]{1,18}))?\s*", text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise InputError(
            f"{name} must be a whole number of at least {least}, or a rising range such as 1:5, not {text!r}"
        )
    return range(int(match[1]), int(match[2] or match[1]) + 1), bool(match[2])
