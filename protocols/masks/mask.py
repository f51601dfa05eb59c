"""What every mask can do, whether it is a formula or an array."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from protocols.combinators import map_inputs
from protocols.function import BITS, Function, Target
from protocols.protocol import Protocol, lookup
from protocols.support.arguments import check_dense
from protocols.support.arrays import Bools, Floats, Ints, Shape, frozen, show_shape
from protocols.support.labels import Labels
from protocols.support.matching import has_labels

Menu: TypeAlias = dict[str, Callable[[], Protocol]]
"""The protocols that compute a mask, by name. Each is built only when it is asked for."""


class Mask(Target):
    """A 0/1 array W in which 1 means that the cell is observed. ``np.asarray(mask)`` is that array.

    `named_mask` and `recognize` make one. A family with a formula builds all of W only if it is asked to.

    Attributes
    ----------
    shape : tuple of int
        The length of each axis.
    structure : str
        The family, such as ``"diagonal"``.
    labels : tuple
        For each axis the names of its indices, or None. It is empty if no axis has any, not even a
        DataFrame's default index.
    function : Function or None
        The function that the mask was made from, whose inputs a protocol's messages see.

    Examples
    --------
    >>> from protocols import named_mask
    >>> mask = named_mask("triangular", (2, 3))
    >>> mask.observed, np.asarray(mask).tolist()
    (3, [[1, 0, 0], [1, 1, 0]])
    """

    shape: Shape
    structure: str
    answers = BITS
    labels: Labels = ()
    function: Function | None = None

    @abstractmethod
    def contains(self, *index: Ints) -> Bools:
        """Look up W in given cells.

        Parameters
        ----------
        *index : ndarray of int
            One array for each axis. They broadcast against each other.

        Returns
        -------
        ndarray of bool
            True where the cell is observed.
        """

    def protocols(self, eps: float) -> Menu:
        """List the built-in protocols for this mask.

        Parameters
        ----------
        eps : float
            The error that they may make.

        Returns
        -------
        dict
            For each name, a function that builds the protocol. The paper's, if it has one, is ``"paper"``.
        """
        return {}

    def dense(self) -> Bools:
        """Build all of W.

        Returns
        -------
        ndarray of bool
            It is read-only.

        Raises
        ------
        InputError
            If it has more than ``limits.MAX_DENSE_CELLS`` cells.
        """
        return self._dense

    @cached_property
    def _dense(self) -> Bools:
        check_dense(self.shape, "a mask")
        return frozen(self.block([np.arange(side) for side in self.shape]))

    def block(self, sides: Sequence[Ints]) -> Bools:
        """Look up W on a rectangle.

        Parameters
        ----------
        sides : sequence of ndarray of int
            One array of indices for each axis.

        Returns
        -------
        ndarray of bool
            It has the rectangle's shape.
        """
        return np.broadcast_to(self.contains(*np.ix_(*sides)), [len(side) for side in sides])

    def times(self, columns: Floats, transposed: bool = False) -> Floats:
        """Multiply by the mask of a matrix. A family with a formula does so in linear time.

        Parameters
        ----------
        columns : ndarray
            A matrix.
        transposed : bool, default False
            Whether to multiply by W.T.

        Returns
        -------
        ndarray
            ``W @ columns``, or ``W.T @ columns``.
        """
        cells = self.dense()
        return (cells.T if transposed else cells).astype(np.float64) @ columns

    @cached_property
    def observed(self) -> int:
        """The number of ones."""
        return math.prod(self.shape) - self.hidden_in([np.arange(side) for side in self.shape])

    def hidden_in(self, sides: Sequence[Ints]) -> int:
        """Count the hidden cells of a rectangle.

        Parameters
        ----------
        sides : sequence of ndarray of int
            One array of indices for each axis.

        Returns
        -------
        int
            The number of zeros of W there.

        Raises
        ------
        InputError
            If that would take building too many cells.
        """
        lengths = tuple(len(side) for side in sides)
        implicit = type(self).times is not Mask.times and len(sides) == 2
        if implicit and math.prod(lengths) > 8 * sum(self.shape):
            chosen = np.zeros((self.shape[1], 1))
            chosen[sides[1]] = 1
            return math.prod(lengths) - round(float(self.times(chosen)[sides[0]].sum()))
        check_dense(lengths, "a part of the mask")
        return math.prod(lengths) - int(np.count_nonzero(self.block(sides)))

    def hidden_cells(self) -> tuple[Ints, ...]:
        """List the hidden cells.

        Returns
        -------
        tuple of ndarray of int
            One array of indices for each axis.
        """
        return np.nonzero(~self.dense())

    def row_order(self) -> Ints | None:
        """Order the rows so that neighbours are alike.

        Returns
        -------
        ndarray of int or None
            The rows in that order, or None if the structure knows of none.
        """
        return None

    def answer_numbers(self, sides: Sequence[Ints]) -> Any:
        return self.block(sides).view(np.uint8)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return self.dense().astype(dtype or np.int64)

    def __repr__(self) -> str:
        return f"<{self.structure} mask, {show_shape(self.shape)}>"


def labelled(mask: Mask, labels: Labels, function: Function | None = None) -> Mask:
    """The same mask with names for its indices, and the function whose inputs they are."""
    if not has_labels(labels):
        labels = ()
    if not labels and function is None:
        return mask
    twin = object.__new__(type(mask))
    vars(twin).update(vars(mask), labels=labels, function=function)
    return twin


def through_keys(protocol: Protocol, keys: Sequence[Ints]) -> Protocol:
    """The protocol in which each player first looks up the key of their index."""

    keyed = map_inputs(protocol, *map(lookup, keys), vectorized=True)
    return replace(keyed, indexed=True, side=min(map(len, keys)))
