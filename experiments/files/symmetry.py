"""The last stage: a table that is one triangle of a symmetric matrix, as papers print correlations."""

from __future__ import annotations

import re

import numpy as np

from experiments.files.cells import is_value
from experiments.files.read_options import ReadOptions, Remarks
from lowrank.data.correlation import within_one
from protocols.support.arrays import Bools, Floats, show_shape
from protocols.support.errors import InputError
from protocols.support.matching import Names
from protocols.support.options import option
from rectangles.inputs.table import Table

_NUMBERED = re.compile(r"\(?(\d+)(?:[.)]?|[.)] *\D.*| +\D.*)")


def from_triangle(
    table: Table, options: ReadOptions, remarks: Remarks, stairs: bool = False, dashes: Bools | None = None
) -> Table | None:
    """The whole matrix if the table is one triangle, or None.

    Blank cells alone do not prove symmetry, since dropout leaves them too. It takes `--symmetric`, short rows
    (`stairs`), the same names on both axes, or values like correlations.
    """
    values, wanted = table.values, options.symmetric or options.diagonal is False
    near_square = values.ndim == 2 and np.ptp(values.shape) <= 1
    printed_so = stairs or (dashes is not None and dashes.any())
    side = max(values.shape) if printed_so else min(values.shape)
    if not wanted and not (near_square and side > 2 and np.isnan(values).any()):
        return None
    if options.symmetric is False:
        return table if stairs else None
    oblong = InputError(f"{option('symmetric', True)} needs a square table, not {show_shape(values.shape)}")
    if not near_square:
        raise oblong
    rows, columns = table.labels
    names, places = _shared_names(rows, columns) if options.diagonal is not False else (None, ())
    worded, fractions = bool(names) and not all(map(is_value, names or ())), within_one(values)
    given = ~np.isnan(values) if dashes is None else ~np.isnan(values) | dashes
    upper = _moved_right(values, given) if all(side == sorted(side) for side in places) else None
    if upper is not None:
        if wanted or worded or (fractions and (names or not (rows and columns))):
            values = upper
        elif stairs:
            remarks.warnings.append(
                f"the short rows were read as ending in missing cells; see {option('symmetric', True)}"
            )
            return table
    if names:
        square = np.full((len(names),) * 2, np.nan)
        square[np.ix_(*places)] = values
        labels: tuple[Names, Names] = (names, names)
    else:
        square, labels = _squared(values, rows, columns, options.diagonal is False)
    if square.shape != square.T.shape:
        if wanted:
            raise oblong
        return None

    absent, diagonal = np.isnan(square), np.diagonal(square)
    twice, above = ~absent & ~absent.T & ~np.eye(len(square), dtype=bool), ~np.tri(len(square), dtype=bool)
    # Whether the diagonal holds one value throughout, as that of correlations does. All NaN count as one.
    even = len(np.unique(diagonal[:-1] if names else diagonal)) == 1
    if (clash := twice & (square != square.T)).any() and wanted:
        row, column = np.argwhere(clash)[0]
        fault = f"{option('symmetric', True)}: the cells ({row}, {column}) and ({column}, {row}) "
        fault += "(counting from 0) differ"
        if 0 in (square[row, column], square[column, row]):
            fault += f"; if zeros stand for blanks, give {option('missing', '0')}"
        raise InputError(fault)
    if not wanted:
        shuffled = names and sorted((~absent & (above | above.T)).sum(axis=1)) == list(range(len(square)))
        if twice.any() or not (shuffled or absent[above].all() != absent.T[above].all()):
            return None
        if not (stairs or worded or (fractions and (even or np.isnan(diagonal).all()))):
            warning = f"one triangle is missing; if it mirrors the other, give {option('symmetric', True)}"
            if not even and not names:
                warning += f", or {option('diagonal', False)} if it also lacks its diagonal"
            remarks.warnings.append(warning)
            return None
        if not stairs or (upper is not None and not worded):
            remarks.warnings.append(
                f"one triangle was mirrored; {option('symmetric', False)} leaves the other missing"
            )
    if not even and not twice.any() and options.diagonal is None and (fractions or not names):
        warning = "the triangle was read with its diagonal"
        if fractions:
            warning += ", and so is no correlation matrix"
        remarks.warnings.append(f"{warning}; if it has none, give {option('diagonal', False)}")
    remarks.notes.append("symmetric, from one triangle")
    return Table(np.where(absent, square.T, square), labels)


def _shared_names(rows: Names, columns: Names) -> tuple[Names, tuple[list[int], ...]]:
    """All the names, if the axes differ in at most one each, and where the rows and columns stand in them.

    A paper heads its columns 1, 2, ... for the rows `1. Anxiety`, `2. Sleep`, ...
    """
    if not rows or not columns:
        return None, ()
    numbered = {found[1]: row for row in rows if (found := _NUMBERED.fullmatch(row))}
    columns = tuple(numbered.get(name.strip("()."), name) for name in columns)
    names = tuple(dict.fromkeys(rows + columns if rows[0] not in columns else columns + rows))
    least = min(len(rows), len(columns))
    if len({*rows}) + len({*columns}) < len(rows) + len(columns) or not 1 < least >= len(names) - 1:
        return None, ()
    place = {name: index for index, name in enumerate(names)}
    return names, tuple([place[name] for name in side] for side in (rows, columns))


def _moved_right(values: Floats, given: Bools) -> Floats | None:
    """The upper triangle that rows which shrink may stand for, or None if they do not shrink."""
    rows, columns = np.nonzero(given)
    first = int((rows + columns).max(initial=0)) + 1  # how many cells the first row has
    if not max(values.shape) - 1 <= first <= min(values.shape) or first < 2:
        return None
    moved = np.full(values.shape, np.nan)
    moved[rows, columns + rows + values.shape[1] - first] = values[rows, columns]
    return moved


def _squared(
    values: Floats, rows: Names, columns: Names, no_diagonal: bool
) -> tuple[Floats, tuple[Names, Names]]:
    """Give a triangle the empty row and column that were not printed, where the labels do not show them."""
    absent = np.isnan(values)
    lower = not np.triu(~absent, 1).any()
    side = max(values.shape)
    if no_diagonal and np.ptp(values.shape) == 0 and not np.diagonal(absent).all():
        side += 1  # What was read as the diagonal lies beside it.
    height, width = (side - length for length in values.shape)
    if not height and not width:
        return values, (rows, columns)
    if not (no_diagonal or within_one(values)) or (height and not width and not columns):
        return values, (rows, columns)
    names = next((names for names in (rows, columns) if names and len(names) == side), None)
    gaps = ((height, 0), (0, width)) if lower else ((0, height), (width, 0))
    return np.pad(values, gaps, constant_values=np.nan), (names, names)
