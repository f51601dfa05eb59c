"""The long form: one line a cell, giving its row, its column and its value."""

from __future__ import annotations

import numpy as np

from experiments.files.cells import EMPTY, NUMBER, TEXT
from experiments.files.frame import Frame
from experiments.files.options import Remarks, brief
from experiments.files.selection import resolve
from lowrank.data.table import Table
from protocols.errors import InputError
from protocols.limits import check_dense, check_shape


def long_table(frame: Frame, spec: str, remarks: Remarks) -> Table:
    """A cell that no line gives is missing. More keys than two make a tensor."""
    *keys, value = resolve("--long", spec, frame.names, frame.values.shape[1])
    if len({*keys, value}) <= max(2, len(keys)):
        raise InputError(f"--long takes three different columns, as ROW,COLUMN,VALUE, not {brief(spec)!r}")
    rows = np.flatnonzero((frame.kinds != EMPTY).any(axis=1))
    lines = frame.grid.lines[frame.rows[rows]]
    if (words := frame.kinds[:, value] >= TEXT).any():
        raise frame.not_a_number(int(words.argmax()), value)

    entries, axes, numeric = [], [], []
    for key in keys:
        if (empty := frame.kinds[rows, key] == EMPTY).any():
            raise InputError(f"line {lines[empty.argmax()]} has nothing in {frame.title(key)}")
        numeric.append(bool((frame.kinds[rows, key] == NUMBER).all()))
        cells = frame.column(key)
        names = [cells[row] for row in rows.tolist()]
        if numeric[-1]:  # in order of size, and 1981.0 is 1981
            _, firsts, places = np.unique(frame.values[rows, key], return_index=True, return_inverse=True)
            names = [names[first] for first in firsts[places].tolist()]
            axes.append(tuple(names[first] for first in firsts.tolist()))
        else:
            axes.append(tuple(dict.fromkeys(names)))
        entries.append(names)
    if len(keys) == 2 and not any(numeric):
        axes = _one_order(axes[0], axes[1], remarks)

    shape = tuple(map(len, axes))
    check_shape(shape)
    check_dense(shape, "a table")
    positions = [{name: place for place, name in enumerate(axis)} for axis in axes]
    indices = [[position[name] for name in names] for position, names in zip(positions, entries, strict=True)]
    flat = np.ravel_multi_index(indices, shape)
    order = np.argsort(flat, kind="stable")
    if len(twice := np.flatnonzero(np.diff(flat[order]) == 0)):
        first, second = order[twice[0] : twice[0] + 2]
        cell = ", ".join(brief(names[first]) for names in entries)
        raise InputError(f"lines {lines[first]} and {lines[second]} both give the cell ({cell})")
    values = np.full(shape, np.nan)
    values.flat[flat] = frame.values[rows, value]
    remarks.notes.append(f"long form, {frame.title(value)} by {' and '.join(map(frame.title, keys))}")
    return Table(values, tuple(axes))


def _one_order(rows: tuple[str, ...], columns: tuple[str, ...], remarks: Remarks) -> list[tuple[str, ...]]:
    """Pairs from one set of names need one order on both axes, or the diagonal would be the wrong cells."""
    both = tuple(dict.fromkeys(rows + columns))
    if len(both) > min(len(rows), len(columns)) + 1 or len(both) == len(rows) + len(columns):
        return [rows, columns]
    if len(both) == len(rows) == len(columns):
        return [rows, rows]
    if len(rows) != len(columns):
        return [rows, columns]
    remarks.warnings.append("the rows and the columns share all names but one, and both were given all names")
    return [both, both]
