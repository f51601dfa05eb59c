"""A table of numbers with labelled axes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from protocols.support.labels import Labels
from protocols.support.matching import Axes, Places, axis_order, match_axes, picked


@dataclass(frozen=True, eq=False)
class Table:
    """Real numbers, with NaN in the missing cells, and the labels of each axis that has them.

    Parameters
    ----------
    values : numpy.ndarray or scipy.sparse.csr_array
        The cells, of any order from 2.
    labels : tuple, optional
        For each axis a tuple of strings, or None.

    Examples
    --------
    >>> Table(np.eye(2), (("a", "b"), None)).labels
    (('a', 'b'), None)
    """

    values: Any
    labels: Labels = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", Axes(self.labels or (None,) * np.ndim(self.values)))


def align(table: Table, to: Labels, we: str, they: str, first_axis: int = 0) -> Table:
    """The table in the order of the labels `to`, on each axis from `first_axis` on that both have labelled.

    Axes that have names are first put in the order of ours. Those from `first_axis` on get the labels `to`,
    and any guess joins the labels' warnings. In messages, `we` is the
    owner of `to`, and `they` is the table. A table that still has the wrong shape is the caller's to refuse.

    >>> align(Table(np.array([[1, 2]]), (None, ("b", "a"))), (None, ("a", "b")), "the fit", "the row").values
    array([[2, 1]])
    """
    ours = Axes(to)
    if len(ours) != len(table.labels):
        return table
    table = turned(table, axis_order(ours, Axes(table.labels), we, they, first_axis))
    theirs = Axes(table.labels)
    places, guesses = match_axes(ours, theirs, we, they, first_axis)
    labels = Axes(
        theirs[:first_axis] + ours[first_axis:],
        theirs.indexes[:first_axis] + ours.indexes[first_axis:],
        (*theirs.warnings, *guesses),
        theirs.dims[:first_axis] + ours.dims[first_axis:],
    )
    return Table(taken(table, places).values, labels)


def turned(table: Table, order: Sequence[int]) -> Table:
    """The table with its axes in another order."""
    if list(order) == sorted(order):
        return table
    values = table.values.transpose(order)
    values = np.ascontiguousarray(values) if isinstance(values, np.ndarray) else values.tocsr()
    return Table(values, Axes(table.labels).turned(order))


def taken(table: Table, places: Sequence[Places]) -> Table:
    """The table with these places of each axis. If no axis has any, it holds the very same array."""
    values, axes = table.values, Axes(table.labels)
    names, indexes = list(axes), list(axes.indexes)
    for axis, chosen in enumerate(places):
        if chosen is not None:
            values = values[(slice(None),) * axis + (chosen,)]
            names[axis] = picked(axes.spelled(axis) or (), chosen)
            indexes[axis] = None if indexes[axis] is None else indexes[axis].take(chosen)
    return Table(values, Axes(names, indexes, dims=axes.dims))
