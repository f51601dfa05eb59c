"""A low-rank matrix or tensor, kept as its factors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from protocols.canvas.pictured import Pictured
from protocols.support.arguments import check_dense
from protocols.support.arrays import Floats, Ints, Shape, frozen
from protocols.support.errors import InputError
from protocols.support.labels import Labels
from protocols.support.matching import Axes, keeps_order, meeting
from rectangles.inputs.containers import is_more_than_cells, unpack
from rectangles.inputs.table import Table, align


@dataclass(frozen=True, eq=False)
class Factored(Pictured):
    """A sum of `rank` outer products, with one `length x rank` factor an axis.

    Parameters
    ----------
    factors : sequence of arrays
        One array for each axis, with a row for each index of that axis and a column for each term. The
        index of a DataFrame labels its axis.
    boolean : bool, default False
        Whether the factors hold 0 and 1, and the sum is an OR.

    Raises
    ------
    InputError
        If there are fewer than two factors, or they are not matrices with equally many columns.

    Examples
    --------
    >>> Factored((np.array([[1.0], [2.0]]), np.array([[3.0], [4.0]]))).dense()
    array([[3., 4.],
           [6., 8.]])
    """

    factors: tuple[Floats, ...]
    boolean: bool = False
    labels: Labels = field(default=(), init=False, repr=False)
    """The labels of the axes, if the factors came with any."""

    def __post_init__(self) -> None:
        if isinstance(self.factors, Sequence) and any(map(_has_labels, self.factors)):
            self._take_labels([unpack(factor, "a factor") for factor in self.factors])
        try:
            factors = tuple(frozen(np.asarray(factor, dtype=np.float64)) for factor in self.factors)
        except (TypeError, ValueError):
            raise InputError("factors must be a sequence of arrays of numbers, one for each axis") from None
        if len(factors) < 2 or any(f.ndim != 2 or f.shape[1] != factors[0].shape[1] for f in factors):
            raise InputError(f"factors must each be length x rank, not {[f.shape for f in factors]}")
        object.__setattr__(self, "factors", factors)

    def _take_labels(self, tables: list[Table]) -> None:
        """Keep the labels of each factor's rows, and pair the terms by name if they have the same names."""
        axes = [Axes(table.labels) for table in tables]
        if len({frozenset(one.spelled(1) or ()) for one in axes}) == 1:
            tables = [align(table, axes[0], "one factor", "another", first_axis=1) for table in tables]
        names, indexes, dims = zip(*((one[0], one.indexes[0], one.dims[0]) for one in axes), strict=True)
        vars(self).update(factors=[table.values for table in tables], labels=Axes(names, indexes, dims=dims))

    @staticmethod
    def zeros(shape: Shape, rank: int = 0, boolean: bool = False) -> Factored:
        """Make the matrix or tensor whose every cell is zero.

        Parameters
        ----------
        shape : tuple of int
            The length of each axis.
        rank : int, default 0
            The number of terms, all of them zero.
        boolean : bool, default False
            Whether the sum is an OR.

        Returns
        -------
        Factored
            Factors of zeros.
        """
        return Factored(tuple(np.zeros((side, rank)) for side in shape), boolean)

    @property
    def shape(self) -> Shape:
        """The length of each axis."""
        return tuple(len(factor) for factor in self.factors)

    @property
    def rank(self) -> int:
        """The number of terms, which bounds the true rank from above."""
        return int(self.factors[0].shape[1])

    @property
    def left(self) -> Floats:
        """The first factor, rows x rank. A matrix is `left @ right`."""
        return self.factors[0]

    @property
    def right(self) -> Floats:
        """The second factor transposed, rank x columns."""
        return self.factors[1].T

    def restrict(self, sides: Sequence[Ints | slice]) -> Factored:
        """Take the part on a rectangle.

        Parameters
        ----------
        sides : sequence of index arrays or slices
            The rectangle's indices on each axis.

        Returns
        -------
        Factored
            The same terms, on those indices.
        """
        return Factored(tuple(f[side] for f, side in zip(self.factors, sides, strict=True)), self.boolean)

    def dense(self) -> Floats:
        """Multiply the factors out.

        Returns
        -------
        numpy.ndarray
            Every cell.

        Raises
        ------
        InputError
            If there are more cells than a dense array may have.
        """
        check_dense(self.shape)
        *leading, last = self.factors
        if len(leading) == 1:
            total = leading[0] @ last.T
        else:
            total = np.stack([Factored((leading[1] * row, *self.factors[2:])).dense() for row in leading[0]])
        return np.minimum(total, 1) if self.boolean else total

    def at(self, *index: Ints) -> Floats:
        """Compute some of the cells, without the others.

        Parameters
        ----------
        *index : arrays of int
            One array for each axis, all of one length.

        Returns
        -------
        numpy.ndarray
            The cell at each listed place.
        """
        total = np.empty(len(index[0]))
        step = max(1, 2**18 // max(1, self.rank))
        for start in range(0, len(total), step):
            terms = self.factors[0].take(index[0][start : start + step], axis=0)
            for factor, where in zip(self.factors[1:], index[1:], strict=True):
                terms *= factor.take(where[start : start + step], axis=0)
            total[start : start + step] = terms.sum(axis=1)
        return np.minimum(total, 1) if self.boolean else total


def _has_labels(factor: Any) -> bool:
    return not isinstance(factor, np.ndarray) and is_more_than_cells(factor)


def factors_in_order(matrix: Factored, own: Labels, labels: Labels, what: str) -> Factored:
    """A matrix whose axes have the labels `own`, in the order of the data's. A refusal calls it `what`."""
    order, places = meeting(labels, own, "the data", what)
    if keeps_order(order, places):
        return matrix
    turned = Factored(tuple(matrix.factors[axis] for axis in order), matrix.boolean)
    return turned.restrict([slice(None) if at is None else np.asarray(at) for at in places])
