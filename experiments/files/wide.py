"""From a frame to a matrix: the row labels, the columns that hold data, and what is left out."""

from __future__ import annotations

import dataclasses

import numpy as np

from experiments.files.cells import EMPTY, NUMBER, TEXT, TRUTH, UNREADABLE, label
from experiments.files.frame import Frame
from experiments.files.numbering import (
    IDENTIFIER,
    ROW_NAMES,
    counts,
    identifies,
    increases,
    is_binary,
    stands_out,
)
from experiments.files.options import ReadOptions, Remarks, brief, some
from experiments.files.selection import select
from experiments.files.triangle import mirrored
from lowrank.data.table import Table
from protocols.arrays import Bools
from protocols.errors import InputError
from protocols.text import counted

_TOTALS = ("total", "totals", "sum", "grand total")


def wide_table(frame: Frame, options: ReadOptions, remarks: Remarks) -> Table:
    """Columns of text are left out. A column that mixes text with numbers is refused, naming the cell."""
    width = frame.values.shape[1]
    asked = select(options, frame.names, width)
    blank = (frame.kinds == EMPTY).all(axis=1)
    key = _label_column(_rows(frame, ~blank), options, remarks)
    if key is not None:
        frame = _without_total(_rows(frame, ~blank), key, remarks)
    elif blank.any():
        line = frame.grid.lines[frame.rows[blank.argmax()]]
        remarks.warnings.append(f"line {line} holds separators alone and was read as a row of missing cells")
    row_labels = None if key is None else frame.column(key)

    wanted = np.isin(np.arange(width), asked) & (np.arange(width) != key)
    unused = np.zeros(width, dtype=bool) if options.columns else _unused_columns(frame, wanted, remarks)
    columns = [column for column in asked if wanted[column] and not unused[column]]
    if not columns:
        raise InputError("no column of numbers is left" + "; see --no-labels" * (key is not None))
    if (words := (frame.kinds >= TEXT)[:, columns]).any():
        row, place = np.unravel_index(words.argmax(), words.shape)
        raise frame.not_a_number(int(row), columns[place])

    names = frame.names and tuple(frame.names[column] for column in columns)
    if frame.staircase:  # mirrored whole, since a column that is kept needs cells of those that are not
        whole = (row_labels, frame.names and frame.names[key is not None :])
        square = mirrored(frame.values[:, key is not None :], whole, True, options.symmetric, remarks)
        values = square[:, [column - (key is not None) for column in columns]]
    else:
        values = np.take(frame.values, columns, axis=1) if columns != list(range(width)) else frame.values
        values = mirrored(values, (row_labels, names), False, options.symmetric, remarks)

    remarks.notes.append("a header" if names else "no header")
    if key is not None:
        remarks.notes.append(f"row labels from {frame.title(key)}")
        remarks.label_title = frame.names[key] if frame.names else ""
    if left_out := sorted(set(range(width)) - {key, *columns}):
        remarks.notes.append(f"left out {some([frame.title(column) for column in left_out])}")
    if (frame.kinds == TRUTH)[:, columns].any():
        remarks.notes.append("yes/no or true/false as 1/0")
    _warn_of_bookkeeping(frame, columns, options, remarks)
    return Table(values, (row_labels, names))


def _rows(frame: Frame, kept: Bools) -> Frame:
    if kept.all():
        return frame
    return dataclasses.replace(
        frame, rows=frame.rows[kept], values=frame.values[kept], kinds=frame.kinds[kept]
    )


def _label_column(frame: Frame, options: ReadOptions, remarks: Remarks) -> int | None:
    if options.labels is not None or frame.kinds.shape[1] == 1:
        return 0 if options.labels else None
    kinds, first, rest = frame.kinds[:, 0], frame.values[:, 0], frame.values[:, 1:]
    name = frame.names[0] if frame.names else None
    if (kinds == EMPTY).all():
        return None
    if frame.labelled or frame.grid.quoted_labels or (name is not None and ROW_NAMES.fullmatch(name)):
        if name == "" and (kinds == NUMBER).all() and not identifies(first):
            remarks.warnings.append(
                "the first column has no name and was read as row labels; see --no-labels"
            )
        return 0
    for column, other in enumerate(frame.names or ()):
        if other and ROW_NAMES.fullmatch(other):
            return column
    identifier = name is not None and IDENTIFIER.fullmatch(name) is not None
    words = (kinds >= TEXT).sum()
    if words > (kinds <= TRUTH).sum() or (identifier and words):
        if not identifier and (kinds == UNREADABLE).any():
            return None
        if not identifier and ((kinds == NUMBER).any() or not (kinds == TEXT).any()):
            remarks.warnings.append(f"{frame.title(0)} is not plainly numbers and was read as row labels")
        return 0
    if identifier and identifies(first):
        if not counts(first):
            remarks.warnings.append(
                f"{frame.title(0)} was read as row labels; if it is data, give --no-labels"
            )
        return 0
    if (moved := _moved_labels(frame)) is not None:
        return moved
    resaved = name == "X" and counts(first) and len(first) > 4  # R's name for row numbers that it read back
    if resaved or (stands_out(first, rest) and (is_binary(rest[:200]) if name else counts(first))):
        remarks.warnings.append(f"{frame.title(0)} was read as row numbers; if it is data, give --no-labels")
        return 0
    return None


def _moved_labels(frame: Frame) -> int | None:
    """A later column of text that has no name, or that lists the names of the other columns."""
    if not frame.names or frame.staircase:
        return None
    for column in map(int, np.flatnonzero((frame.kinds >= TEXT).all(axis=0))):
        if frame.names[column] and len(frame.rows) >= len(frame.names):
            continue  # too many rows to be the other names, and reading a column splits the whole file again
        cells, others = set(frame.column(column)), {*frame.names[:column], *frame.names[column + 1 :]}
        if len(cells) == len(frame.rows) > 1 and (not frame.names[column] or cells <= others):
            return column
    return None


def _without_total(frame: Frame, key: int, remarks: Remarks) -> Frame:
    """A last row that is called Total is left out if it is the sum of the others."""
    name = label(frame.grid.column(key, frame.rows[-1:])[0])
    if name.lower().rstrip(":") not in _TOTALS or len(frame.rows) < 3:
        return frame
    given = np.isfinite(frame.values[-1])
    with np.errstate(all="ignore"):
        adds_up = np.allclose(np.nansum(frame.values[:-1, given], axis=0), frame.values[-1, given], 1e-3, 0)
    fate = "is the sum of the others and was left out" if adds_up else "was read as data"
    remarks.warnings.append(f"the last row, {name!r}, {fate}")
    return _rows(frame, np.arange(len(frame.rows)) < len(frame.rows) - adds_up)


def _unused_columns(frame: Frame, wanted: Bools, remarks: Remarks) -> Bools:
    """Text, row numbers under a name that says so, and the empty column that a last separator makes."""
    kinds = frame.kinds
    numbers, truths, words = (kinds == NUMBER).sum(0), (kinds == TRUTH).sum(0), (kinds >= TEXT).sum(0)
    if frame.staircase:
        return np.zeros(len(wanted), dtype=bool)
    # A column of cells such as 12% or 1,5 was meant as data. It stays, to be refused.
    unused = wanted & (words > numbers + truths) & ((kinds == TEXT).sum(0) * 2 >= words)
    for column in np.flatnonzero(unused & (numbers > 0))[:3]:
        cell = frame.grid.cells(frame.rows[(kinds[:, column] >= TEXT).argmax()])[column].strip()
        remarks.warnings.append(
            f"{frame.title(column)} was left out: most of it is text, as {brief(cell)!r} is"
        )
    for column, name in enumerate(frame.names or ()):
        if not wanted[column] or (column == 0 and numbers[0]):  # the first has been judged as labels
            continue
        if name and ROW_NAMES.fullmatch(name):
            unused[column] = True
        elif not name or IDENTIFIER.fullmatch(name):
            unused[column] |= len(kinds) > 2 and counts(frame.values[:, column])
    measured = np.flatnonzero(wanted & ~unused & (numbers > 0))
    if (wanted & (truths > 0)).any() and len(measured) and not is_binary(frame.values[:, measured]):
        answers = wanted & (truths > 0) & (numbers == 0)  # among measurements, yes and no are text
        if answers.sum() >= len(measured):
            remarks.warnings.append(
                f"{counted(int(answers.sum()), 'column')} of yes/no left out beside columns of numbers; "
                "--columns or --drop chooses"
            )
        unused |= answers
    return np.asarray(unused | (wanted & _padding(frame, remarks, wanted)))


def _padding(frame: Frame, remarks: Remarks, wanted: Bools) -> Bools:
    empty = (frame.kinds == EMPTY).all(axis=0)
    if frame.names:
        return np.asarray(empty & np.array([not name for name in frame.names]))
    outer = wanted & (np.logical_and.accumulate(empty) | np.logical_and.accumulate(empty[::-1])[::-1])
    if not outer.any():
        return np.asarray(outer)
    number = int(outer.argmax()) + 1
    if (frame.kinds[:, ~outer] == EMPTY).any():  # this file writes its missing cells so
        remarks.warnings.append(
            f"column {number} is empty and was kept as missing cells; see --drop {number}"
        )
        return np.zeros_like(outer)
    remarks.warnings.append(
        f"column {number} is empty and was left out; --columns 1: keeps it as missing cells"
    )
    return np.asarray(outer)


def _warn_of_bookkeeping(frame: Frame, columns: list[int], options: ReadOptions, remarks: Remarks) -> None:
    """Columns that were read as data, but look like row numbers, totals or the keys of the long form."""
    values, height = frame.values, len(frame.rows)
    if height < 3:
        return
    first = values[:, columns[0]]
    numbered = counts(np.sort(first)) or (height > 4 and identifies(first) and increases(first))
    suspects = [columns[0]] if numbered and (columns[0] or options.labels is None) else []
    if height > 4:
        suspects += [c for c in columns[1:] if height - 1 <= values[-1, c] <= height and counts(values[:, c])]
    if suspects:
        remarks.warnings.append(
            f"{frame.title(suspects[0])} looks like row numbers but was read as data; "
            f"if it is not, give {'--drop' if suspects[0] else '--labels'}"
        )
    if frame.names and frame.names[columns[-1]].lower() in _TOTALS and not options.columns:
        remarks.warnings.append(f"the column {frame.title(columns[-1])} was read as data; see --drop")
    if values.shape[1] in (3, 4) and height > 5 and not options.columns and _lists_cells(frame):
        keys = ",".join((frame.names or ("1", "2", "3"))[:3])
        remarks.warnings.append(f"if each line gives one cell of a matrix, give --long {keys}")


def _lists_cells(frame: Frame) -> bool:
    """The first two columns repeat their own values, but never a pair."""
    if np.isfinite(frame.values[:, :2]).any() and (np.nan_to_num(frame.values[:, :2]) % 1).any():
        return False
    rows, columns = frame.column(0), frame.column(1)
    repeats = 2 * max(len(set(rows)), len(set(columns))) <= len(rows)
    return repeats and len(set(zip(rows, columns, strict=True))) == len(rows)
