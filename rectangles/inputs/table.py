"""A table of numbers with labelled axes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from protocols.support.labels import Labels
from rectangles.inputs.matching import Axes, Places, match_axes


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

    Those axes get the labels `to`, and any guess joins the labels' warnings. In messages, `we` is the
    owner of `to`, and `they` is the table. A table that still has the wrong shape is the caller's to refuse.

    >>> align(Table(np.array([[1, 2]]), (None, ("b", "a"))), (None, ("a", "b")), "the fit", "the row").values
    array([[2, 1]])
    """
    ours, theirs = Axes(to), Axes(table.labels)
    if len(ours) != len(theirs):
        return table
    places, guesses = match_axes(ours, theirs, we, they, first_axis)
    indexes = theirs.indexes[:first_axis] + ours.indexes[first_axis:]
    labels = Axes(theirs[:first_axis] + ours[first_axis:], indexes, guesses)
    return Table(taken(table, places).values, labels)


def taken(table: Table, places: Sequence[Places]) -> Table:
    """The table with these places of each axis. If no axis has any, it holds the very same array."""
    values, axes, names = table.values, Axes(table.labels), []
    for axis, chosen in enumerate(places):
        if chosen is None:
            names.append(axes[axis])
        else:
            values = values[(slice(None),) * axis + (chosen,)]
            names.append(picked(axes.spelled(axis) or (), chosen))
    return Table(values, tuple(names))


def picked(items: Sequence[Any], places: Places) -> tuple[Any, ...]:
    """The items at these places, or all of them."""
    return tuple(items) if places is None else tuple(items[place] for place in places)
