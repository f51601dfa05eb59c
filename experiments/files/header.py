"""The labels above the block: which rows name the columns, and where the data starts."""

from __future__ import annotations

import re
from typing import TypeAlias

import numpy as np

from experiments.files.cells import DASH, EMPTY, MISSING, NUMBER, TEXT, TRUTH
from experiments.files.grid import Grid
from experiments.files.layout import Layout
from experiments.files.naming import (
    EDGE_ENDS,
    IDENTIFIER,
    PADDED,
    ROW_NAMES,
    counts,
    identifies,
    increases,
    is_binary,
    is_ordered,
    is_whole,
    one_name_each,
    stands_out,
)
from experiments.files.read_options import ReadOptions, Remarks, brief
from protocols.support.arrays import Floats
from protocols.support.errors import InputError
from protocols.support.options import option
from protocols.support.text import counted

Header: TypeAlias = tuple[int, tuple[str, ...] | None, int]
"""The first row of data, the names of the columns, and how many of the first columns name the rows."""

_MOST_LEVELS = 4
_PAPER = re.compile(r"\s*(variable|measure|scale)s?\b", re.IGNORECASE)


def find_header(layout: Layout, options: ReadOptions, remarks: Remarks) -> Header:
    """A header has words above columns of values. One made of numbers needs other signs."""
    grid, start = layout.grid, _first_values(layout)
    levels = [] if options.header is False else _levels(layout, start, options, remarks)
    first = levels[-1] + 1 if levels else _first_without_header(layout, start, options, remarks)
    titles = np.flatnonzero(grid.filled[: levels[0] if levels else first])
    if len(titles):
        remarks.notes.append(f"{counted(len(titles), 'title line')} skipped")
    if not levels:
        return first, None, grid.keys
    last = grid.kinds[levels[-1], : layout.needed]
    rows = [_cells(layout, row) for row in levels]
    corner: list[str] = []
    numbered = last[0] >= TEXT and len(last) > 2 and (last[1:] == NUMBER).all()
    keys = int(bool(grid.keys or numbered or layout.is_short(levels[-1])))
    above_keys = first + 1 < len(grid.lines) and _names_keys(layout, first)
    if above_keys and (len(levels) > 1 or not (layout.fits[first] or layout.uneven)):
        keys = int(grid.filled[first])
        corner, first = grid.row(first)[:keys], first + 1
    rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    names, used = one_name_each(rows, max(keys, layout.labelled))
    for row in levels[used + 1 :]:
        remarks.warnings.append(
            f"line {grid.lines[levels[used]]} names the columns; {grid.quote(row)} was skipped"
        )
    return first, (*corner, *names[len(corner) :]), keys


def _first_values(layout: Layout) -> int:
    """The first row that is more like data than like a header or a title."""
    grid, rows = layout.grid, np.flatnonzero(layout.valued)[:200]
    # "Year,2024" and "Results of 2024" are details of the export, if a header follows them.
    detail = (grid.filled <= 2) | ((layout.numbers == 1) & (layout.words > 0))
    top = int((~detail | (grid.kinds[:, 0] < EMPTY)).argmax())
    if layout.words[top] > max(1, layout.numbers[top]) and rows[-1] > top:
        rows = rows[rows >= top]
    # Below a full row of words, a row with any number is data.
    full = np.maximum.accumulate(layout.fits & (grid.filled >= layout.needed) & (layout.numbers == 0))
    wordy = (row for row in rows if not layout.is_wordy(row) or (full[row] and layout.numbers[row]))
    return int(next(wordy, rows[-1]))


def _levels(layout: Layout, start: int, options: ReadOptions, remarks: Remarks) -> list[int]:
    """The rows of the header, which are several in a pivot table."""
    grid, guessing = layout.grid, options.header is None
    top = int(layout.valued.argmax())
    if options.lists_pairs and (options.header or _names_ends(grid.row(top), options)):
        return [top]
    above = range(max(0, start - 200), start)
    for row in (*above, start):  # a paper's "Variable, M, SD, 1, 2, 3", whatever title stands above it
        cornerless = layout.labelled and layout.is_short(row) and grid.kinds[row, 0] == NUMBER
        if (cornerless or _PAPER.match(grid.texts[row])) and counts(
            grid.values[row, grid.kinds[row] == NUMBER]
        ):
            return [row]
    # Excel puts "Sum of x, Column Labels" above a pivot table's header.
    caption = (grid.filled[: start + 1] == 2) & (grid.kinds[: start + 1, 0] == TEXT) & (layout.needed > 3)
    wordy = _last_run(layout, [row for row in above if layout.is_wordy(row) and not caption[row]])
    if (stacked := _stacked(layout, start)) and (guessing or not wordy or not layout.numbers[stacked].any()):
        if layout.numbers[stacked].any():
            remarks.warnings.append(_as_header(grid, stacked[-1], header=bool(wordy)))
        return stacked
    if wordy and (not layout.is_short(wordy[-1]) or _has_row_names(layout, wordy[-1], options, remarks)):
        # Under names that repeat, years or a count may be a second level.
        corner, *names = _cells(layout, wordy[-1])[: layout.needed]
        line, rest = grid.values[start, 1 : layout.needed], grid.values[start + 1 :, 1:]
        unnamed = grid.kinds[start, 0] == EMPTY and is_whole(line)
        unlike = stands_out(np.unique(line), rest) or (
            not corner and (unnamed or (len({*names}) == 1 and counts(line)))
        )
        if guessing and layout.labelled and len({*names}) < len(names) and unlike and rest.size:
            remarks.warnings.append(_as_header(grid, start, header=True))
            return [*wordy, start]
        if guessing and layout.numbers[wordy[0]] and len(wordy) == 1:
            remarks.warnings.append(_as_header(grid, wordy[0]))
        return wordy
    if options.header and not layout.fits[start] and not layout.is_short(start):
        raise grid.ragged(start, layout.width)
    return [start] if options.header or _numbers_name_columns(layout, start, options, remarks) else []


def _last_run(layout: Layout, rows: list[int]) -> list[int]:
    """The last of the rows, with those of its width that stand just above it."""
    lines = layout.grid.lines
    return [
        row
        for distance, row in enumerate(rows, 1 - len(rows))
        if lines[row] - lines[rows[-1]] == distance and layout.is_short(row) == layout.is_short(rows[-1])
    ]


def _names_ends(cells: list[str], options: ReadOptions) -> bool:
    """A list of edges may have no numbers, so its header is known by its words."""
    return bool(EDGE_ENDS.search(",".join(cells)) or re.search(r"[^\d,\s]", options.long or ""))


def _names_keys(layout: Layout, row: int) -> bool:
    """Whether the row has only words, and only in its first cells."""
    filled = layout.grid.filled[row]
    return bool(0 < filled < layout.needed and (layout.grid.kinds[row, :filled] == TEXT).all())


def _stacked(layout: Layout, start: int) -> list[int]:
    """As pandas writes them: levels of names or numbers, then a row that names the columns of labels."""
    grid = layout.grid
    for end in range(max(2, start - 1), min(start + _MOST_LEVELS + 1, len(grid.lines) - 1)):
        if layout.fits[end] and _names_keys(layout, end):
            keys, top = int(grid.filled[end]), end
            while top and layout.fits[top - 1] and grid.filled[top - 1] > keys:
                top -= 1
            outer = grid.row(top)[keys : layout.needed]
            levels, numbers = grid.kinds[top:end], grid.values[top:end][grid.kinds[top:end] == NUMBER]
            whole = (numbers == numbers.round()).all() and not np.isin(levels, (TRUTH, MISSING)).any()
            whole &= 2 * (levels[-1:, keys : layout.needed] == EMPTY).sum() < len(outer)
            whole &= bool(layout.words[top]) or all(outer)
            if top <= min(start, end - 2) and whole and len(set(outer) - {""}) < len(outer):
                return list(range(top, end))
    return []


def _has_row_names(layout: Layout, row: int, options: ReadOptions, remarks: Remarks) -> bool:
    """A line that is one cell short is R's header only if the first column can name the rows."""
    first = layout.grid.values[row + 1 :, 0][layout.valued[row + 1 :]]
    if options.header or (layout.labelled and options.labels is not False):
        return True
    if options.labels is False or not identifies(first):
        return False
    if not counts(first):
        raise InputError(
            f"{layout.grid.quote(row)} is one cell short: give {option('header', True)} if it names the "
            f"columns after a column of row labels, or {option('header', False)} if it is a title"
        )
    if len(first) < 5:
        remarks.warnings.append(f"{_as_header(layout.grid, row)}; the first column was read as row numbers")
    return True


def _numbers_name_columns(layout: Layout, row: int, options: ReadOptions, remarks: Remarks) -> bool:
    """Years, ages, or the numbers that pandas, R and papers give to columns that have no names."""
    grid, corner = layout.grid, layout.grid.kinds[row, 0]
    short = bool(layout.is_short(row) and corner < EMPTY and layout.labelled)
    if short or not layout.fits[row] or options.long or row + 1 == len(grid.lines):
        return short or bool(options.long and (grid.kinds[row, :2] == EMPTY).all())  # a stacked frame's ,,0
    line, name = grid.values[row, grid.kinds[row] == NUMBER], grid.row(row)[0]
    first = grid.values[row + 1 :, 0][layout.valued[row + 1 :]]
    rest = grid.values[row + 1 :, int(corner != NUMBER) :]
    gaps = np.isin(grid.kinds[row], (MISSING, DASH, EMPTY)) & layout.numeric
    complete = not gaps[1 : layout.needed].any()
    from_zero = identifies(first) and counts(line) and line[0] == 0
    if ROW_NAMES.fullmatch(name) and (name or (complete and (layout.labelled or from_zero))):
        return True
    if layout.words[row]:
        sure = corner in (EMPTY, TEXT) and len(line) > 1 and identifies(line)
        if not (sure and (corner == EMPTY or is_ordered(line) or stands_out(line, rest))):
            word = grid.row(row)[int((layout.numeric & (grid.kinds[row] >= TEXT)).argmax())]
            raise InputError(
                f"line {grid.lines[row]} has {brief(word)!r} among numbers: correct it, "
                f"give {option('header', True)} if the line names the columns, or see {option('missing')}"
            )
    elif corner == EMPTY:
        # A blank corner stands above labels, unless it is only the first cell of a missing diagonal.
        plain = min(len(line), len(first)) > 1 and not np.isnan(np.diagonal(rest)).all()
        keys = all(identifies(side) or increases(side) for side in (line, first))
        sure = complete and keys and (plain or stands_out(line, rest, 3))
    else:
        above_stairs = layout.uneven and grid.widths[row + 1] < layout.needed - 1
        unlike = is_ordered(line) and stands_out(line, rest, 5 if corner == NUMBER else 2)
        sure = complete and bool(IDENTIFIER.fullmatch(name) or above_stairs or unlike)
    # A longer run is needed to doubt a row that has no corner, or that does not count 0, 1, 2 or 1, 2, 3.
    least = 4 if corner == NUMBER else 3
    if counts(line + 1 if corner == NUMBER else line):
        least = 2
    unlike_bits = (line > 1).any() or (counts(line) and not is_binary(rest[:200]))
    run = unlike_bits and len(line) >= least and (increases(line) if corner == NUMBER else is_ordered(line))
    if sure:
        remarks.warnings.append(_as_header(grid, row))
    elif complete and (
        run or (corner != NUMBER and _lies_apart(line, rest[:200])) or _spelt_apart(grid, row)
    ):
        remarks.warnings.append(
            f"{grid.quote(row)} was read as data; if it names the columns, give {option('header', True)}"
        )
    return bool(sure)


def _spelt_apart(grid: Grid, row: int) -> bool:
    """Whether a row alone is written as names are: with a leading zero or a plus, or with no decimal mark."""
    cells = grid.row(row)[1:200]
    below = [cell for other in range(row + 1, len(grid.lines))[:20] for cell in grid.row(other)[1:200]]
    marked = [any(PADDED.fullmatch(cell) or cell.startswith("+") for cell in part) for part in (cells, below)]
    whole = [[cell.lstrip("+-").isdigit() for cell in part] for part in (cells, below)]
    only_whole_ones = len(below) > len(cells) > 0 and all(whole[0]) and not any(whole[1])
    return identifies(grid.values[row, 1:200]) and (marked == [True, False] or only_whole_ones)


def _lies_apart(line: Floats, rest: Floats) -> bool:
    """Whether distinct numbers are all larger than the rest, or are whole where the rest is mostly not."""
    cells = rest[np.isfinite(rest)]
    if len(rest) < 2 or not cells.size or not 1 < len(np.unique(line)) == len(line):
        return False
    return bool(line.min() > cells.max() or (is_whole(line) and (cells % 1 > 0).mean() > 0.75))


def _as_header(grid: Grid, row: int, header: bool = False) -> str:
    """The warning for a guessed header. `header` is the value of that option which undoes the guess."""
    return f"{grid.quote(row)} was read as the header; if it is not, give {option('header', header)}"


def _cells(layout: Layout, row: int) -> list[str]:
    """A row of the header, with a cell for each column of the table."""
    grid, cells = layout.grid, layout.grid.row(row)
    # Above a triangle without its diagonal, the names are one more than the columns.
    shifted = layout.uneven and layout.labelled and cells[0] == grid.row(min(row + 1, len(grid.lines) - 1))[0]
    corner = [""] if layout.is_short(row) or (shifted and cells[0]) else []
    width = max(layout.width, len(corner) + grid.filled[row])
    return (corner + cells + [""] * width)[:width]


def _first_without_header(layout: Layout, start: int, options: ReadOptions, remarks: Remarks) -> int:
    """Rows just above the first value belong to the table if they have its width and are not a title."""
    grid, first = layout.grid, start
    while first and layout.fits[first - 1] and grid.lines[first] - grid.lines[first - 1] == 1:
        filled = grid.filled[first - 1]
        a_label = filled == 1 and layout.labelled and not layout.prose[first - 1]
        if not (a_label or (filled > 1 and options.header is False)):
            break
        first -= 1
    if not len(titles := np.flatnonzero(grid.filled[:first])):
        first = 0
    elif options.header is None:
        above = int(titles[-1])
        if grid.filled[above] == layout.needed + 1 and grid.lines[above] + 1 == grid.lines[first]:
            raise grid.ragged(above, layout.width, f"; if it is a title, give {option('header', False)}")
        if grid.filled[above] > 1 or layout.is_short(above) or above + 1 < first:
            remarks.warnings.append(f"{grid.quote(above)} does not fit the table and was skipped as a title")
    if first < start and grid.filled[first] == 1:
        remarks.warnings.append(f"{grid.quote(first)} was read as a row of missing cells, not as a title")
    return first
