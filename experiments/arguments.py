"""Arguments that several commands, and sweeps, read in the same way."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from experiments.files import ReadOptions
from experiments.files.loading import Loaded, load
from experiments.files.user_protocol import is_protocol_file, load_target, protocol_for
from protocols.function import Function
from protocols.gallery.names import gallery_protocol, is_gallery_name
from protocols.limits import DEFAULT_EPS
from protocols.masks.mask import Mask
from protocols.protocol import Protocol
from protocols.support.arguments import cube
from protocols.support.arrays import show_shape
from protocols.support.errors import InputError
from protocols.support.options import option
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

    def protocols(self, specs: Sequence[str] | None, eps: float | None) -> list[str | Protocol]:
        """What a repeated `--protocol` names on this target. Files are loaded, and other names stay."""
        return [protocol_for(spec, self.target, DEFAULT_EPS if eps is None else eps) for spec in specs or ()]

    def check_side(self, n: int | None, order: int = 2) -> None:
        """Refuse an `n` that the target's own shape contradicts. The gallery's `n` is no side."""
        if not is_gallery_name(self.spec) and cube(n, order) not in (None, self.target.shape):
            shape = show_shape(self.target.shape)
            raise InputError(f"{self.spec} is {shape}, so it cannot go with {option('n', n)}")


class OpenedTarget(NamedTuple):
    """A mask or a function whose file, if it has one, has been read. A sweep sends it to its workers."""

    spec: str
    loaded: Loaded

    def resolve(
        self, n: int | None, default: int, seed: int, order: int = 2, eps: float | None = None
    ) -> Given:
        """`n`, or else `default`, sizes whatever has no shape."""
        given = gallery_protocol(self.spec, n, eps) if is_gallery_name(self.spec) else self.loaded.mask
        is_sized = not isinstance(given, str) and not callable(given)
        shape = None if is_sized else cube(n, order)
        warnings = list(self.loaded.warnings)
        try:
            target = as_target(given, shape, seed, default=cube(default, order), warn=warnings.append)
        except InputError as error:
            raise (InputError(f"{self.spec}: {error}") if is_sized else error) from None
        protocol = given if isinstance(given, Protocol) else None
        return Given(self.spec, target, protocol, self.loaded.notes, tuple(warnings))


def open_target(spec: str, options: ReadOptions) -> OpenedTarget:
    """Read or run the file that `spec` names. A name is left for `resolve`, which knows the size."""
    is_gallery = is_gallery_name(spec)
    is_code = is_gallery or is_protocol_file(spec)
    loaded = load(None, None if is_code else spec, options)
    if is_code:
        loaded = replace(loaded, mask=spec if is_gallery else load_target(spec))
    return OpenedTarget(spec, loaded)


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
    return open_target(spec, options).resolve(n, default, seed, order, eps)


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


def read_one_or_range(name: str, text: str | None, least: int = 1) -> int | range | None:
    """An option that is one number or a range, as the Python calls take it.

    >>> read_one_or_range("--tiles", "4"), read_one_or_range("--tiles", "4:4")
    (4, range(4, 5))
    """
    if text is None:
        return None
    numbers, ranged = read_ranks(name, text, least)
    return numbers if ranged else numbers[0]
