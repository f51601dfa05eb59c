"""What the labels of one table show about it: columns in another order than the rows, and margins."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import is_dataclass
from typing import Any

from protocols.support.labels import Labels
from protocols.support.matching import Axes, Names
from protocols.support.options import in_words
from rectangles.inputs.containers import is_more_than_cells, unpack
from rectangles.inputs.table import Table, align

_MARGIN = re.compile(r"All|\(.*'All'(, '')*\)")  # as pandas names it, on an axis of one level or more
_MARGINS = "the last row or column is called All, as a pivot table's margin is, but was taken as data"


def carried_labels(given: Any) -> Labels:
    """The labels of data or of an answer, in any form. They are empty for a form that holds none."""
    if is_dataclass(given):  # what another call returned
        labels: Labels = getattr(getattr(given, "table", given), "labels", ())
        return labels
    return unpack(given, "the matrix").labels if is_more_than_cells(given) else ()


def label_warnings(labels: Sequence[Names], numbers_too: bool = False) -> tuple[str, ...]:
    """All there is to say about the labels of a table or a problem, from a file or a frame alike.

    With `numbers_too`, a default index counts as labels.

    >>> label_warnings((("a", "b"), ("b", "a")))[0][:44]
    'the rows and the columns have the same names'
    """
    axes = Axes(labels)
    warnings = []
    if is_shuffled(axes if numbers_too else tuple(axes)):
        remedy = in_words(shell="--columns", python="frame[frame.index], or columns= for a file,")
        warnings.append(
            "the rows and the columns have the same names in different orders, so the cells (i, i) "
            f"do not pair a name with itself; {remedy} orders the columns"
        )
    if any(names and _MARGIN.fullmatch(names[-1]) for names in axes):
        warnings.append(_MARGINS)
    return Axes(axes, warnings=warnings).warnings


def is_shuffled(labels: Sequence[Names]) -> bool:
    """Whether the columns have the rows' names in another order. A default index counts as names."""
    rows, columns, *_ = *map(Axes(labels).spelled, range(len(labels))), None, None
    if not rows or not columns or len(rows) != len(columns):
        return False
    return rows != columns and sorted(rows) == sorted(set(columns))


def with_columns_as_rows(table: Table) -> Table:
    """The table with its columns in the order of its rows, if they have the same names."""
    if not is_shuffled(table.labels):
        return table
    rows, columns = map(Axes(table.labels).spelled, (0, 1))
    return align(Table(table.values, (rows, columns)), (rows, rows), "the rows", "the columns")
