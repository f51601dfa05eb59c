"""From a block to a matrix: take off its labels and summaries, and restore its symmetry."""

from __future__ import annotations

import numpy as np

from experiments.files.cells import DASH, TEXT, TRUTH
from experiments.files.columns import label_columns, unused_columns, warn_of_keys
from experiments.files.grid import Grid
from experiments.files.naming import one_name_each
from experiments.files.read_options import ReadOptions, Remarks, some
from experiments.files.selection import resolve, select
from experiments.files.summaries import without_summaries
from experiments.files.symmetry import from_triangle
from protocols.support.errors import InputError
from protocols.support.options import option
from rectangles.inputs.table import Table


def wide_table(grid: Grid, options: ReadOptions, remarks: Remarks) -> Table:
    """Columns of text are left out. A column that mixes text with numbers is refused, naming the cell."""
    width, blank = grid.kinds.shape[1], grid.filled == 0
    asked = select(options, grid.names, width)
    if keys := label_columns(grid.take(~blank), options, remarks):
        grid = grid.take(~blank)
    elif blank.any():
        line = grid.lines[blank.argmax()]
        remarks.warnings.append(f"line {line} holds separators alone and was read as a row of missing cells")
    wanted = np.isin(np.arange(width), np.setdiff1d(asked, keys))
    if not options.columns:
        wanted &= ~unused_columns(grid, wanted, remarks)
    if not (columns := [column for column in asked if wanted[column]]):
        hint = f"; see {option('labels', False)}" if keys else ""
        raise InputError(f"no column of numbers is left{hint}")
    rows = _row_names(grid, keys)
    kept, columns = without_summaries(grid, rows, columns, options, remarks)
    if options.rows is not None:
        kept = np.isin(np.arange(len(kept)), resolve("rows", options.rows, rows, len(kept)))
    if not kept.all():
        grid = grid.take(kept)
        rows = _row_names(grid, keys)

    table = _matrix(grid, rows, keys, columns, options, remarks)
    remarks.notes.append("a header" if grid.names else "no header")
    if keys:
        remarks.notes.append(f"row labels from {' and '.join(map(grid.title, keys))}")
        remarks.label_title = grid.names[keys[0]] if grid.names and len(keys) == 1 else ""
    if left_out := sorted(set(range(width)) - {*keys, *columns}):
        remarks.notes.append(f"left out {some([grid.title(column) for column in left_out])}")
    if (grid.kinds == TRUTH).any(axis=0)[columns].any():
        remarks.notes.append("yes/no or true/false as 1/0")
    warn_of_keys(grid, keys, columns, options, remarks)
    return table


def _row_names(grid: Grid, keys: list[int]) -> tuple[str, ...]:
    return one_name_each([grid.column(key) for key in keys])[0] if keys else ()


def _matrix(
    grid: Grid,
    rows: tuple[str, ...],
    keys: list[int],
    columns: list[int],
    options: ReadOptions,
    remarks: Remarks,
) -> Table:
    """The cells of those columns. Short rows must be a triangle's, and dashes those of a symmetric table."""
    width = grid.kinds.shape[1]
    short, dashes = np.flatnonzero(grid.widths < width), grid.kinds == DASH
    # The short rows form stairs if each is one cell longer than the last, or each is one cell shorter.
    steps = [set(np.diff(sizes[short]).tolist()) for sizes in (grid.widths, grid.filled)]
    fewest = 1 if options.symmetric or dashes.any() else 2
    stairs = len(short) >= fewest and any(step <= {1} or step == {-1} for step in steps)

    def part(columns: list[int]) -> Table:
        values = grid.values if columns == list(range(width)) else grid.values.take(columns, axis=1)
        return Table(values, (rows or None, grid.names and tuple(grid.names[column] for column in columns)))

    table, every = part(columns), [column for column in range(width) if column not in keys]
    if len(short) and not stairs:
        hint = ""
        if short[0] == 0 and not grid.names:
            hint = f"; give {option('header', True)} if it names the columns, "
            hint += f"or {option('rows', '2:')} to leave it out"
        raise grid.ragged(short[0], width, hint)
    # To mirror a triangle takes all of its columns, so those that were not asked for are cut afterwards.
    cut = stairs and bool(options.columns or options.drop) and abs(len(every) - len(grid.lines)) <= 1
    source = every if cut else columns
    grid.refuse(grid.kinds >= TEXT, source)
    whole = from_triangle(part(every) if cut else table, options, remarks, stairs, dashes[:, source])
    if whole is None and stairs:
        raise grid.ragged(short[0], width)
    if whole is None:
        if len(columns) == len(grid.lines) > 1 and dashes[np.arange(len(columns)), columns].all():
            dashes[np.arange(len(columns)), columns] = False
        grid.refuse(dashes, columns)
        return table
    if not cut:
        return whole
    names = whole.labels[1]
    chosen = select(options, names and (*[""] * len(keys), *names), len(keys) + len(whole.values.T))
    places = [place - len(keys) for place in chosen if place >= len(keys)]
    return Table(
        whole.values[:, places], (whole.labels[0], names and tuple(names[place] for place in places))
    )
