"""The array types that every package shares."""

import math
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Bools: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Shape: TypeAlias = tuple[int, ...]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Return a read-only view, so that a frozen object stays frozen."""
    view = array.view()
    view.flags.writeable = False
    return view


def full_rank(shape: Shape) -> int:
    """The rank that fits any array of this shape, so that a theorem which allows it says nothing."""
    return math.prod(shape) // max(shape)


def show_shape(shape: Shape) -> str:
    """Write a shape as people do.

    >>> show_shape((200, 350))
    '200 x 350'
    """
    return " x ".join(map(str, shape))
