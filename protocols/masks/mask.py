"""What every mask can do, whether it is a formula or an array."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from protocols.arrays import Bools, Floats, Ints, Shape, frozen, show_shape
from protocols.combinators import map_inputs
from protocols.function import BITS, Function, Target
from protocols.labels import Labels
from protocols.limits import check_dense
from protocols.protocol import Protocol
from protocols.tree import Message

Menu: TypeAlias = dict[str, Callable[[], Protocol]]
"""The protocols that compute a mask, by name. Each is built only when it is asked for."""


class Mask(Target):
    """A 0/1 array W in which 1 means that the cell counts.

    A family with a formula overrides the methods that would otherwise build all of W.
    """

    shape: Shape
    structure: str
    answers = BITS
    labels: Labels = ()
    function: Function | None = None

    @abstractmethod
    def contains(self, *index: Ints) -> Bools:
        """W at the given index arrays, which broadcast against each other."""

    def protocols(self, eps: float) -> Menu:
        """The built-in protocols for this mask. The paper's, where it has one, is under "paper"."""
        return {}

    def dense(self) -> Bools:
        """All of W, read-only."""
        return self._dense

    @cached_property
    def _dense(self) -> Bools:
        check_dense(self.shape, "a mask")
        return frozen(self.block([np.arange(side) for side in self.shape]))

    def block(self, sides: Sequence[Ints]) -> Bools:
        """W on a rectangle, given as one index array an axis."""
        return np.broadcast_to(self.contains(*np.ix_(*sides)), [len(side) for side in sides])

    def times(self, columns: Floats, transposed: bool = False) -> Floats:
        """W @ columns, or W.T @ columns, for a matrix mask and a two-dimensional `columns`."""
        cells = self.dense()
        return (cells.T if transposed else cells).astype(np.float64) @ columns

    @cached_property
    def observed(self) -> int:
        """The number of ones."""
        return math.prod(self.shape) - self.hidden_in([np.arange(side) for side in self.shape])

    def hidden_in(self, sides: Sequence[Ints]) -> int:
        """The number of zeros on a rectangle."""
        lengths = tuple(len(side) for side in sides)
        implicit = type(self).times is not Mask.times and len(sides) == 2
        if implicit and math.prod(lengths) > 8 * sum(self.shape):
            chosen = np.zeros((self.shape[1], 1))
            chosen[sides[1]] = 1
            return math.prod(lengths) - round(float(self.times(chosen)[sides[0]].sum()))
        check_dense(lengths, "a part of the mask")
        return math.prod(lengths) - int(np.count_nonzero(self.block(sides)))

    def hidden_cells(self) -> tuple[Ints, ...]:
        """The zeros, as one index array an axis."""
        return np.nonzero(~self.dense())

    def row_order(self) -> Ints | None:
        """The rows in an order that makes neighbours alike, where the structure knows of one."""
        return None

    def answer_numbers(self, sides: Sequence[Ints]) -> Any:
        return self.block(sides).view(np.uint8)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return self.dense().astype(dtype or np.int64)

    def __repr__(self) -> str:
        return f"<{self.structure} mask, {show_shape(self.shape)}>"


def labelled(mask: Mask, labels: Labels, function: Function | None = None) -> Mask:
    """The same mask with names for its indices, and the function whose inputs they are."""
    if not any(labels) and function is None:
        return mask
    twin = object.__new__(type(mask))
    vars(twin).update(vars(mask), labels=tuple(labels) if any(labels) else (), function=function)
    return twin


def through_keys(protocol: Protocol, keys: Sequence[Ints]) -> Protocol:
    """The protocol in which each player first looks up the key of their index."""

    def lookup(table: Ints) -> Message | None:
        if np.array_equal(table, np.arange(len(table))):
            return None
        return lambda x: table.take(x) if isinstance(x, np.ndarray) else table.item(x)

    keyed = map_inputs(protocol, *map(lookup, keys), vectorized=True)
    return replace(keyed, indexed=True, side=min(map(len, keys)))
