"""Masks by name, such as `diagonal` or `blocks:size=32`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from protocols.arrays import Ints, Shape, show_shape
from protocols.errors import InputError, suggestion
from protocols.limits import MAX_SIDE, check_dense, check_seed, check_shape
from protocols.masks.bands import BandMask, GridBandMask
from protocols.masks.bitwise import FunctionMask
from protocols.masks.blocks import BlockMask
from protocols.masks.explicit import FullMask
from protocols.masks.mask import Mask
from protocols.masks.monotone import MonotoneMask
from protocols.masks.sparse import SparseMask


@dataclass(frozen=True)
class _Request:
    name: str
    shape: Shape
    numbers: dict[str, list[int]]
    rng: Generator

    def __getitem__(self, parameter: str) -> int:
        return self.numbers[parameter][0]

    def indices(self) -> tuple[Ints, ...]:
        return tuple(np.arange(side) for side in self.shape)

    def require(self, condition: bool, need: str) -> None:
        if not condition:
            raise InputError(f"the mask {self.name} needs {need}, but the shape is {show_shape(self.shape)}")


def _diagonal(r: _Request) -> Mask:
    r.require(len(set(r.shape)) == 1, "square data" + " (see --drop and --columns)" * (len(r.shape) == 2))
    return BlockMask(r.indices(), "diagonal")


def _blocks(r: _Request) -> Mask:
    if "size" in r.numbers:
        return BlockMask(tuple(index // r["size"] for index in r.indices()))
    ends = np.cumsum(r.numbers["sizes"])
    fits = ends[-1] >= max(r.shape) > ends[-1] - r.numbers["sizes"][-1]
    r.require(fits, f"a side of {ends[-1]}, the sum of its sizes")
    return BlockMask(tuple(np.searchsorted(ends, index, side="right") for index in r.indices()))


def _grid_band(r: _Request) -> Mask:
    side = math.isqrt(r.shape[0])
    r.require(r.shape == (side**2, side**2), "n x n data with n a perfect square")
    return GridBandMask(side, r["p"])


def _sparse(r: _Request) -> Mask:
    keys = tuple(index // r.numbers.get("size", [1])[0] for index in r.indices())
    rows, *face = (int(axis[-1]) + 1 for axis in keys)
    t, places = r["t"], math.prod(face)
    r.require(t <= places < 2**62, f"room for t = {t} hidden places in each row")
    check_dense((rows, t), "a list of hidden cells")
    chosen = np.empty((rows, t), dtype=np.int64)
    for taken, last in enumerate(range(places - t, places)):  # Floyd's sampling, for all rows at once
        draw = r.rng.integers(last + 1, size=rows)
        chosen[:, taken] = np.where((chosen[:, :taken] == draw[:, None]).any(axis=1), last, draw)
    return SparseMask(keys, np.stack(np.unravel_index(chosen, face), axis=-1), structure=r.name)


def _function(r: _Request) -> Mask:
    return FunctionMask(r.shape, r.name)


# How each name is written, whether it has a meaning for tensors, and its builder.
_FAMILIES: tuple[tuple[str, bool, Callable[[_Request], Mask]], ...] = (
    ("diagonal", True, _diagonal),
    ("blocks:size=32", True, _blocks),
    ("blocks:sizes=3+5+8", True, _blocks),
    ("toeplitz:p=7", True, lambda r: BlockMask(tuple(i % r["p"] for i in r.indices()), "toeplitz")),
    ("banded:p=16", False, lambda r: BandMask((r.indices()[0], r.indices()[1]), r["p"])),
    ("banded2d:p=3", False, _grid_band),
    ("triangular", False, lambda r: MonotoneMask(r.indices()[0] + 1, r.indices()[1], "triangular")),
    (
        "monotone",
        False,
        lambda r: MonotoneMask(r.rng.integers(1, r.shape[1] + 1, r.shape[0]), r.indices()[1]),
    ),
    ("sparse:t=3", True, _sparse),
    ("block-sparse:t=2,size=8", True, _sparse),
    ("eq", True, _function),
    ("neq", True, lambda r: BlockMask(r.indices(), "neq")),
    ("gt", False, lambda r: MonotoneMask(r.indices()[0], r.indices()[1], "gt")),
    ("disj", False, _function),
    ("not-disj", False, _function),
    ("ip", False, _function),
    ("full", True, lambda r: FullMask(r.shape)),
)
MASK_NAMES = tuple(dict.fromkeys(form.partition(":")[0] for form, _, _ in _FAMILIES))


def is_mask_name(spec: str) -> bool:
    """Whether the text starts with the name of a family, whatever its parameters."""
    return spec.partition(":")[0] in MASK_NAMES


def named_mask(spec: str, shape: Shape, seed: int = 0) -> Mask:
    """Build a mask from its name. `seed` matters to the random families: monotone and the sparse ones.

    >>> named_mask("banded:p=2", (3, 4)).dense().astype(int)
    array([[0, 0, 1, 1],
           [0, 0, 0, 1],
           [1, 0, 0, 0]])
    """
    name, numbers = _parse(spec)
    check_shape(shape)
    seed = check_seed(seed)
    request = _Request(name, tuple(map(int, shape)), numbers, np.random.default_rng([seed, *name.encode()]))
    forms = [family for family in _FAMILIES if family[0].partition(":")[0] == name]
    for form, any_order, build in forms:
        if _parse(form)[1].keys() == numbers.keys():
            request.require(any_order or len(shape) == 2, "a matrix")
            return build(request)
    raise InputError(f"the mask {spec!r} must be written like {' or '.join(form for form, _, _ in forms)}")


def own_side(spec: str) -> int | None:
    """The side that a name fixes by itself, as `blocks:sizes=3+5+8` does."""
    return sum(_parse(spec)[1].get("sizes", [])) or None


def _parse(spec: str) -> tuple[str, dict[str, list[int]]]:
    name, _, parameters = spec.partition(":")
    if name not in MASK_NAMES:
        hint = suggestion(name, MASK_NAMES, "names")
        raise InputError(f"unknown mask {spec!r}: {hint}")
    numbers: dict[str, list[int]] = {}
    for parameter in filter(None, parameters.replace(" ", "").split(",")):
        key, _, text = parameter.partition("=")
        pattern = r"[0-9]{1,9}(\+[0-9]{1,9})*" if key == "sizes" else "[0-9]{1,9}"
        values = [int(part) for part in text.split("+")] if re.fullmatch(pattern, text) else [0]
        if key in numbers or not 1 <= min(values) <= max(values) <= MAX_SIDE:
            raise InputError(
                f"in the mask {spec!r}, write each parameter once, as name=N with N from 1 to {MAX_SIDE:,}"
            )
        numbers[key] = values
    return name, numbers
