"""The checks of arguments that every entry point shares."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import islice
from numbers import Integral, Real
from typing import Any, TypeAlias, TypeVar

import numpy as np

from protocols.limits import MAX_DENSE_CELLS, MAX_ORDER, MAX_SIDE, MIN_EPS
from protocols.support.arrays import Shape, show_shape
from protocols.support.errors import InputError
from protocols.support.options import option

Seed: TypeAlias = "int | np.random.Generator | None"
_Value = TypeVar("_Value")


def check_shape(shape: Shape) -> None:
    """Refuse a shape that not even an implicit mask or sparse data may have."""
    if not isinstance(shape, tuple | list) or not all(isinstance(side, Integral) for side in shape):
        raise InputError(f"the shape must be a tuple of whole numbers, such as (8, 8), not {shape!r:.60}")
    if not 2 <= len(shape) <= MAX_ORDER:
        raise InputError(f"the order (number of axes) must be from 2 to {MAX_ORDER}, not {len(shape)}")
    if min(shape) < 1:
        raise InputError(f"the shape {show_shape(shape)} has no cells")
    if max(shape) > MAX_SIDE:
        raise InputError(f"a side of {max(shape):,} is above the limit of {MAX_SIDE:,} (2^22)")


def check_dense(shape: Shape, what: str = "a dense array") -> None:
    """Refuse to hold more than `MAX_DENSE_CELLS` cells."""
    if math.prod(shape) > MAX_DENSE_CELLS:
        raise InputError(
            f"{what} of {show_shape(shape)} is above the limit of {MAX_DENSE_CELLS:,} (2^28) dense cells"
        )


def check_eps(eps: float) -> float:
    """Refuse an error probability outside (0, 1). Any kind of number comes back as a Python float."""
    if not isinstance(eps, Real) or not 0 < float(eps) < 1:
        raise InputError(f"eps must lie strictly between 0 and 1, not {eps}")
    if eps < MIN_EPS:
        raise InputError(f"eps = {eps} is below the limit of {MIN_EPS}; the protocol `exact` has no error")
    return float(eps)


def check_count(name: str, value: int, least: int = 1) -> int:
    """Refuse anything but a whole number of at least `least`. It comes back as an int, which cannot wrap."""
    if not isinstance(value, Integral) or isinstance(value, bool) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value}")
    return int(value)


def one_or_several(given: Any, most: int, plural: str) -> tuple[list[Any], bool]:
    """The values of an argument that may be one number or an iterable of them, and whether it is the latter.

    >>> one_or_several(3, 9, "ranks"), one_or_several(range(2), 9, "ranks")
    (([3], False), ([0, 1], True))
    """
    if not isinstance(given, Iterable) or isinstance(given, str) or getattr(given, "shape", None) == ():
        return [given], False
    values = list(islice(given, most + 1))
    if not 1 <= len(values) <= most:
        raise InputError(f"give from 1 to {most:,} {plural}")
    return values, True


def check_kind(name: str, value: _Value, kind: Any, wanted: str = "") -> _Value:
    """Refuse an argument of the wrong kind, by its name. `wanted` says the right kind in words."""
    if not isinstance(value, kind):
        found = "None" if value is None else f"a value of type {type(value).__name__}"
        raise InputError(f"{name} must be {wanted or f'a {kind.__name__}'}, not {found}")
    return value


def check_inputs(inputs: Sequence[Any]) -> Sequence[Any]:
    """Refuse anything that does not hold one input after another."""
    return check_kind(
        "the inputs", inputs, (tuple, list, range, np.ndarray), "a tuple, with one for each player"
    )


def check_seed(seed: Seed) -> int:
    """The whole number that a run draws from, and records. None and a generator each give a new one."""
    if seed is None or hasattr(seed, "bit_generator"):
        return int(np.random.default_rng(seed).integers(2**53))  # JSON readers hold 53 bits
    return check_count("the seed", seed, least=0)


def stream(seed: int, purpose: str = "") -> np.random.Generator:
    """The random numbers of one step. Each purpose has its own, so none depends on how much another drew.

    With no purpose they are NumPy's own numbers for that seed, which suits a call that has one random step.
    """
    return np.random.default_rng([seed, *purpose.encode()])


def check_rank(name: str, value: int) -> int:
    """Refuse a rank below 1, or one that no array within the limits could have."""
    if check_count(name, value) > MAX_DENSE_CELLS:
        raise InputError(f"{name} is above the limit of {MAX_DENSE_CELLS:,} (2^28)")
    return int(value)


def cube(n: int | None, order: int) -> Shape | None:
    """The shape that a side and an order give, or None where there is no side."""
    if not isinstance(order, Integral) or not 2 <= order <= MAX_ORDER:
        raise InputError(f"the order (number of axes) must be from 2 to {MAX_ORDER}, not {order}")
    if n is None:
        return None
    check_count("n", n)
    check_shape((n,) * order)
    return (int(n),) * order


def with_side(shape: Shape | None, n: int | None) -> Shape | None:
    """The shape, or else n x n. Refuse an `n` that the shape contradicts."""
    if shape is None:
        return cube(n, 2)
    check_shape(shape)
    if n is not None and set(shape) != {check_count("n", n)}:
        raise InputError(f"the shape is {show_shape(shape)}, so it cannot go with {option('n', int(n))}")
    return shape
