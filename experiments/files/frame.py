"""Find the table in a grid: its width, its header and the rows that hold data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from experiments.files.body import Body
from experiments.files.cells import EMPTY, MISSING, NUMBER, TEXT, TRUTH, is_complex, label
from experiments.files.grid import COMMENT, Grid, Kinds
from experiments.files.header import find_header
from experiments.files.options import ReadOptions, Remarks, brief
from experiments.files.triangle import staircase
from protocols.arrays import Bools, Floats, Ints
from protocols.errors import InputError
from protocols.limits import MAX_DENSE_CELLS, check_dense
from protocols.text import counted


@dataclass(frozen=True)
class Frame:
    """The rows of data, with all the columns that the file has."""

    grid: Grid
    rows: Ints
    values: Floats
    kinds: Kinds
    names: tuple[str, ...] | None
    labelled: bool  # the header shows that the first column names the rows
    staircase: bool  # each row was one cell longer than the last

    def title(self, column: int) -> str:
        return brief(self.names[column]) if self.names and self.names[column] else f"column {column + 1}"

    def column(self, column: int) -> tuple[str, ...]:
        return tuple(map(label, self.grid.column(column, self.rows)))

    def not_a_number(self, row: int, column: int) -> InputError:
        cell = brief(self.grid.cells(self.rows[row])[column].strip())
        place = f"line {self.grid.lines[self.rows[row]]}, column {column + 1}"
        name = self.names[column] if self.names else ""
        place += f" ({brief(name)})" if name else ""
        if is_complex(cell):
            return InputError(f"{place}: {cell} is complex; only real values are accepted")
        if self.kinds[row, column] > TEXT and cell.lstrip("+-").replace(",", "").replace(".", "").isdigit():
            return InputError(f"{place}: {cell} does not fit the decimal mark of the rest; see --decimal")
        other = "--labels" if column == 0 else "--drop"
        return InputError(f"{place}: {cell!r} is not a number; correct it, or see --missing and {other}")


def find_frame(grid: Grid, options: ReadOptions, remarks: Remarks) -> Frame:
    """Titles, comments and footnotes are skipped. Any other row must have the table's width."""
    if not len(grid.widths):
        raise InputError("it is empty")
    given = grid.count(grid.kinds <= MISSING)
    comments = _comments(grid, given, remarks)
    rows = np.flatnonzero(~comments)
    only_names = len(rows) == 1 and NUMBER not in grid.kinds and TEXT in grid.kinds  # such as x,y
    if only_names or not given[rows].any():
        raise _no_numbers(grid, rows)
    stairs, width = staircase(grid, rows, given, options)
    width = width or _usual_width(grid.widths[rows], given[rows])
    if len(rows) * width > 2 * MAX_DENSE_CELLS:  # the exact test needs to know the labels
        check_dense((len(rows), width), "a table")
    usual = rows[(grid.widths[rows] == width) & (given[rows] > 0)]
    needed = width if len(stairs) else int(grid.filled[usual].max())
    fits = np.isin(rows, stairs) | ((grid.widths[rows] >= needed) & (grid.filled[rows] <= width))
    values, kinds = grid.block(rows, width)
    numeric = _numeric_columns(values, kinds, np.flatnonzero(fits & (given[rows] > 0)))
    body = Body(grid, rows, values, kinds, fits, numeric, needed)
    header = find_header(body, options, remarks)

    keep = np.arange(len(rows)) >= header.first_row
    keep &= ~_footnotes(body, given[rows], remarks)
    blank = grid.filled[rows] == 0
    keep &= fits | ~blank
    if len(ragged := np.flatnonzero(keep & ~fits)):
        raise body.ragged(int(ragged[0]))
    if not (keep & ~blank).any():
        raise InputError("it has a header but no rows of data")
    if comments.any():
        remarks.notes.append(f"{counted(int(comments.sum()), 'comment line')} skipped")
    kept = np.flatnonzero(keep)
    part = slice(kept[0], kept[-1] + 1) if kept[-1] - kept[0] < len(kept) else kept  # a view where possible
    return Frame(grid, rows[part], values[part], kinds[part], header.names, header.labelled, len(stairs) > 0)


def _usual_width(widths: Ints, given: Ints) -> int:
    """The width under which most values stand, the larger in a tie."""
    weights = np.bincount(widths, weights=given)
    return len(weights) - 1 - int(weights[::-1].argmax())


def _comments(grid: Grid, given: Ints, remarks: Remarks) -> Bools:
    """Rows that start with #, % or //, unless that is only how a row's label or the header starts."""
    marked = np.array([COMMENT.match(first) is not None for first in grid.firsts])
    plain = ~marked & (given > 0)
    if not marked.any() or not given.any():
        return marked
    like_data = marked & (given > 0) & (grid.count(grid.kinds >= TEXT) <= 1 + _texts(grid, plain))
    if not plain.any():
        return np.asarray(marked & ~like_data)
    width = _usual_width(grid.widths[plain], given[plain])
    like_data &= grid.widths == width
    labelled = (grid.kinds[grid.starts[plain]] >= TEXT).mean() > 0.5
    spaced = np.array(
        [bool(mark and first.strip()[1:2] == " ") for mark, first in zip(marked, grid.firsts, strict=True)]
    )
    above_header = np.cumsum(~marked) == 0
    kept = like_data & labelled & ~(spaced & above_header)
    for rows, fate in ((kept, "read as a row with that label"), (like_data & ~kept, "skipped as a comment")):
        if len(found := np.flatnonzero(rows)):
            start = brief(grid.firsts[found[0]].strip())
            remarks.warnings.append(f"line {grid.lines[found[0]]} starts with {start!r} and was {fate}")
    return np.asarray(marked & ~kept)


def _texts(grid: Grid, rows: Bools) -> int:
    """How many cells of text a usual row has after its first."""
    texts = grid.count(grid.kinds >= TEXT) - (grid.kinds[grid.starts] >= TEXT)
    return int(np.median(texts[rows])) if rows.any() else 0


def _numeric_columns(values: Floats, kinds: Kinds, rows: Ints) -> Bools:
    """Columns of values, judged without the first row, which may be a header.

    Words such as y and F become text where their column shows them to be names.
    """
    rows = rows[1:] if len(rows) > 1 else rows
    sample = kinds[rows]
    numbers, truths, texts = ((sample == NUMBER).sum(0), (sample == TRUTH).sum(0), (sample >= TEXT).sum(0))
    for column in np.flatnonzero((kinds == TRUTH).any(axis=0)):
        both = len(np.unique(values[rows, column][sample[:, column] == TRUTH])) == 2
        if numbers[column] > truths[column] or texts[column] > (truths[column] // 2 if both else 0):
            words = kinds[:, column] == TRUTH
            kinds[words, column], values[words, column] = TEXT, np.nan
            texts[column], truths[column] = texts[column] + truths[column], 0
    return np.asarray(numbers + truths >= texts)


def _footnotes(body: Body, given: Ints, remarks: Remarks) -> Bools:
    """Lines of text below the last value that cannot be rows of the table."""
    below = np.arange(len(given)) > np.flatnonzero(body.fits & (given > 0))[-1]
    one_cell = (body.kinds[:, 1:] == EMPTY).all(axis=1) & body.numeric[0] & (body.needed > 1)
    prose = (body.kinds[:, 0] == TEXT) & (given < np.maximum(1, body.grid.filled[body.rows] // 2))
    notes = below & prose & (~body.fits | one_cell)
    if notes.any():
        first = int(notes.argmax())
        remarks.warnings.append(f"{body.quote(first)} is below the table and was skipped")
    return np.asarray(notes)


def _no_numbers(grid: Grid, rows: Ints) -> InputError:
    if not grid.filled[rows].any():
        return InputError("it is empty, but for comments or separators")
    cells = [cell for cell in grid.cells(rows[grid.filled[rows] > 0][-1]) if cell.strip()] or [""]
    if any(map(is_complex, cells)):
        return InputError("it holds complex values; only real ones are accepted")
    return InputError(f"it holds no numbers: its last row ends in {brief(cells[-1].strip())!r}")
