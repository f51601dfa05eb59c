"""Masks by name, such as `diagonal` or `blocks:size=32`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from protocols.limits import MAX_SIDE
from protocols.masks.bands import BandMask, GridBandMask
from protocols.masks.bitwise import FunctionMask
from protocols.masks.blocks import BlockMask
from protocols.masks.explicit import FullMask
from protocols.masks.mask import Mask
from protocols.masks.monotone import MonotoneMask
from protocols.masks.sparse import SparseMask
from protocols.support.arguments import (
    Seed,
    check_dense,
    check_kind,
    check_seed,
    stream,
    with_side,
)
from protocols.support.arrays import Ints, Shape, show_shape
from protocols.support.errors import InputError, suggestion
from protocols.support.options import in_words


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


def _diagonal(request: _Request) -> Mask:
    hint = in_words(shell=" (see --drop and --columns)", python="") if len(request.shape) == 2 else ""
    request.require(len(set(request.shape)) == 1, f"square data{hint}")
    return BlockMask(request.indices(), "diagonal")


def _blocks(request: _Request) -> Mask:
    if "size" in request.numbers:
        return BlockMask(tuple(index // request["size"] for index in request.indices()))
    ends = np.cumsum(request.numbers["sizes"])
    fits = ends[-1] >= max(request.shape) > ends[-1] - request.numbers["sizes"][-1]
    request.require(fits, f"a side of {ends[-1]}, the sum of its sizes")
    return BlockMask(tuple(np.searchsorted(ends, index, side="right") for index in request.indices()))


def _grid_band(request: _Request) -> Mask:
    side = math.isqrt(request.shape[0])
    request.require(request.shape == (side**2, side**2), "n x n data with n a perfect square")
    return GridBandMask(side, request["p"])


def _sparse(request: _Request) -> Mask:
    keys = tuple(index // request.numbers.get("size", [1])[0] for index in request.indices())
    rows, *face = (int(axis[-1]) + 1 for axis in keys)
    t, places = request["t"], math.prod(face)
    request.require(t <= places < 2**62, f"room for t = {t} hidden places in each row")
    check_dense((rows, t), "a list of hidden cells")
    chosen = np.empty((rows, t), dtype=np.int64)
    for taken, last in enumerate(range(places - t, places)):  # Floyd's sampling, for all rows at once
        draw = request.rng.integers(last + 1, size=rows)
        chosen[:, taken] = np.where((chosen[:, :taken] == draw[:, None]).any(axis=1), last, draw)
    return SparseMask(keys, np.stack(np.unravel_index(chosen, face), axis=-1), structure=request.name)


def _function(request: _Request) -> Mask:
    return FunctionMask(request.shape, request.name)


def _triangular(request: _Request) -> Mask:
    return MonotoneMask(request.indices()[0] + 1, request.indices()[1], "triangular")


def _greater(request: _Request) -> Mask:
    rows, columns = request.indices()
    return MonotoneMask(rows, columns, "gt")


def _monotone(request: _Request) -> Mask:
    return MonotoneMask(request.rng.integers(1, request.shape[1] + 1, request.shape[0]), request.indices()[1])


def _toeplitz(request: _Request) -> Mask:
    return BlockMask(tuple(index % request["p"] for index in request.indices()), "toeplitz")


def _band(request: _Request) -> Mask:
    return BandMask((request.indices()[0], request.indices()[1]), request["p"])


# How each name is written, whether it has a meaning for tensors, its builder, and what it hides.
_FAMILIES: tuple[tuple[str, bool, Callable[[_Request], Mask], str], ...] = (
    ("diagonal", True, _diagonal, "the cells with i = j"),
    ("blocks:size=32", True, _blocks, "equal blocks along the diagonal"),
    ("blocks:sizes=3+5+8", True, _blocks, "blocks of these sizes along the diagonal"),
    ("toeplitz:p=7", True, _toeplitz, "the cells with i = j modulo p"),
    ("banded:p=16", False, _band, "the cells with |i - j| < p"),
    ("banded2d:p=3", False, _grid_band, "the pairs of grid points at an L1 distance below p"),
    ("triangular", False, _triangular, "the cells with j > i"),
    ("monotone", False, _monotone, "all but a random prefix of each row"),
    ("sparse:t=3", True, _sparse, "t random cells in each row"),
    ("block-sparse:t=2,size=8", True, _sparse, "t random blocks in each row of blocks"),
    ("eq", True, _function, "all cells but those with i = j"),
    ("neq", True, lambda request: BlockMask(request.indices(), "neq"), "the cells with i = j, on any shape"),
    ("gt", False, _greater, "the cells with i <= j"),
    ("disj", False, _function, "the cells where i and j share a 1-bit"),
    ("not-disj", False, _function, "the cells where i and j share no 1-bit"),
    ("ip", False, _function, "the cells where i and j share an even number of 1-bits"),
    ("full", True, lambda request: FullMask(request.shape), "nothing"),
)
MASK_NAMES = tuple(dict.fromkeys(form.partition(":")[0] for form, *_ in _FAMILIES))


def mask_lines() -> dict[str, str]:
    """Each name as it is written, with a line on what it hides."""
    return {form: f"Hides {hidden}" for form, _, _, hidden in _FAMILIES}


def is_mask_name(spec: str) -> bool:
    """Whether the text starts with the name of a family, whatever its parameters."""
    return spec.partition(":")[0] in MASK_NAMES


def named_mask(spec: str, shape: Shape | None = None, seed: Seed = 0, *, n: int | None = None) -> Mask:
    """Build a mask from its name.

    Parameters
    ----------
    spec : str
        A name with its parameters, such as ``"diagonal"`` or ``"banded:p=16"``. ``protile list`` has all.
    shape : tuple of int, optional
        The length of each axis.
    seed : int, numpy.random.Generator or None, default 0
        Chooses the hidden cells of ``monotone``, ``sparse`` and ``block-sparse``.
    n : int, optional
        Short for ``shape=(n, n)``.

    Returns
    -------
    Mask
        It holds a formula, so its cells are built only when they are asked for.

    Raises
    ------
    InputError
        If the name is unknown or written wrongly, or has no meaning on this shape.

    Examples
    --------
    >>> named_mask("banded:p=2", (3, 4)).dense().astype(int)
    array([[0, 0, 1, 1],
           [0, 0, 0, 1],
           [1, 0, 0, 0]])
    """
    name, numbers = _parse(check_kind("a mask's name", spec, str, "a string"))
    shape = with_side(shape, n)
    if shape is None:
        raise InputError(f"the mask {spec} needs a size: give a shape, or n=")
    seed = check_seed(seed)
    request = _Request(name, tuple(map(int, shape)), numbers, stream(seed, name))
    forms = [family for family in _FAMILIES if family[0].partition(":")[0] == name]
    for form, any_order, build, _ in forms:
        if _parse(form)[1].keys() == numbers.keys():
            request.require(any_order or len(shape) == 2, "a matrix")
            return build(request)
    raise InputError(f"the mask {spec!r} must be written like {' or '.join(form for form, *_ in forms)}")


def own_side(spec: str) -> int | None:
    """The side that a name fixes by itself, as `blocks:sizes=3+5+8` does."""
    return sum(_parse(spec)[1].get("sizes", [])) or None


def _parse(spec: str) -> tuple[str, dict[str, list[int]]]:
    name, _, parameters = spec.partition(":")
    if name not in MASK_NAMES:
        hint = "read_table reads a file" if "." in name else suggestion(name, MASK_NAMES, "names")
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
