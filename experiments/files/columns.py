"""The labels beside the block: which columns name the rows, which hold data, and which are left out."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache

import numpy as np

from experiments.files.cells import EMPTY, NUMBER, TEXT, TRUTH, UNREADABLE
from experiments.files.grid import Grid
from experiments.files.naming import (
    EDGE_ENDS,
    IDENTIFIER,
    MARGIN,
    PADDED,
    ROW_NAMES,
    TIME,
    counts,
    identifies,
    increases,
    is_binary,
    is_whole,
    one_name_each,
    share_of_years,
    stands_out,
)
from experiments.files.read_options import ReadOptions, Remarks, brief
from protocols.support.arrays import Bools
from protocols.support.options import option
from protocols.support.text import counted
from rectangles.inputs.table import Table

_CODES = (-999, -9999)


def label_columns(grid: Grid, options: ReadOptions, remarks: Remarks) -> list[int]:
    """The column of row labels. If they repeat, the columns after it that tell the rows apart too."""
    title = grid.title(0)
    time_is_asked_for = TIME.fullmatch(title) and title in (options.columns or "") and not grid.keys
    time_is_data = time_is_asked_for and TEXT not in grid.kinds[:, 0]
    if options.labels is not None or grid.kinds.shape[1] == 1 or time_is_data:
        key = 0 if options.labels else None
    else:
        key = _label_column(grid, remarks)
    if key is None:
        return []
    if key > 0:
        return [key]
    if grid.keys > 1:
        return list(range(grid.keys))
    rows: list[tuple[str, ...]] = []
    for column in range(min(4, grid.kinds.shape[1] - 1)):
        timed = grid.names and TIME.fullmatch(grid.names[column]) and not options.columns
        # In a margin's row, pandas writes All in the first column of labels and leaves the others empty.
        inner = grid.kinds[-1, column] == EMPTY and _ends_in_margin(grid)
        unnamed = grid.names and not grid.names[column] and is_whole(grid.values[:, column])
        if column and not (timed or inner or unnamed) and (grid.kinds[:, column] == TEXT).mean() < 0.5:
            break
        rows.append(grid.column(column))
        if len(set(one_name_each(rows)[0])) == len(grid.lines):
            return list(range(column + 1))
    return [0]


def _ends_in_margin(grid: Grid) -> bool:
    return len(grid.lines) > 1 and bool(MARGIN.fullmatch(grid.row(-1)[0]))


def _label_column(grid: Grid, remarks: Remarks) -> int | None:
    kinds, first, rest = grid.kinds[:, 0], grid.values[:, 0], grid.values[:, 1:]
    name = grid.names[0] if grid.names else None
    identifier, words = name is not None and IDENTIFIER.fullmatch(name), (kinds >= TEXT).sum()
    told = [column for column, other in enumerate(grid.names or ()) if other and ROW_NAMES.fullmatch(other)]
    if (kinds == EMPTY).all():
        return None
    if grid.keys or name == "" or 0 in told or _ends_in_margin(grid):
        doubtful = name == "" and (kinds == NUMBER).all() and not identifies(first)
    elif told:
        return told[0]
    elif identifier and (words or identifies(first)):
        doubtful = not words and not counts(first)
    elif words > (kinds <= TRUTH).sum() and UNREADABLE not in kinds:
        doubtful = NUMBER in kinds or TEXT not in kinds
    elif (moved := _moved_labels(grid)) is not None:
        return moved
    else:
        # R calls its row numbers X once a file has been written, read and written again.
        resaved = name == "X" and counts(first) and len(first) > 4
        apart = stands_out(first, rest) and (is_binary(rest[:200]) if name else counts(first))
        doubtful = resaved or apart or (identifies(first) and _padded(grid, range(len(grid.values.T))) == [0])
        if not doubtful:
            return None
    if doubtful:
        remarks.warnings.append(
            f"{grid.title(0)} was read as row labels; if it is data, give {option('labels', False)}"
        )
    return 0


def _padded(grid: Grid, columns: Iterable[int]) -> list[int]:
    """The columns whose least number is written with a leading zero, as a shorter id is."""
    least, found, cells_of = np.fmin.reduce(grid.values), [], cache(grid.row)
    for column in columns:
        if least[column] >= 0 and least[column].is_integer():
            cells = cells_of(int((grid.values[:, column] == least[column]).argmax()))
            if PADDED.fullmatch(cells[column]):
                found.append(column)
    return found


def _moved_labels(grid: Grid) -> int | None:
    """A later column of text that has no name, or that lists the names of the other columns."""
    names = grid.names or ()
    if not names:
        return None
    for column in np.flatnonzero((grid.kinds >= TEXT).all(axis=0)).tolist():
        if names[column] and len(grid.lines) >= len(names):
            continue  # There are more rows than other columns, so it cannot list their names.
        cells = set(grid.column(column))
        distinct = len(cells) == len(grid.lines) > 1
        if distinct and (not names[column] or cells <= set(names) - {names[column]}):
            return int(column)
    return None


def unused_columns(grid: Grid, wanted: Bools, remarks: Remarks) -> Bools:
    """Text, row numbers under a name that says so, and the empty column that a last separator makes."""
    kinds = grid.kinds
    numbers, truths, words = (kinds == NUMBER).sum(0), (kinds == TRUTH).sum(0), (kinds >= TEXT).sum(0)
    # A column of cells such as 12% or 1,5 was meant as data. It stays, to be refused.
    unused = wanted & (words > numbers + truths) & ((kinds == TEXT).sum(0) * 2 >= words)
    for column in np.flatnonzero(unused & (numbers > 0))[:3]:
        cell = brief(grid.row(int((kinds[:, column] >= TEXT).argmax()))[column])
        remarks.warnings.append(f"{grid.title(column)} was left out: most of it is text, as {cell!r} is")
    for column, name in enumerate(grid.names or ()):
        # A first column of numbers is skipped here, since `label_columns` has judged it.
        if wanted[column] and (column or not numbers[0]):
            named_so = not name or IDENTIFIER.fullmatch(name)
            numbered = named_so and len(kinds) > 2 and counts(grid.values[:, column])
            unused[column] |= bool(numbered or (name and ROW_NAMES.fullmatch(name)))
    measured, answers = wanted & ~unused & (numbers > 0), wanted & (truths > 0) & (numbers == 0)
    if answers.any() and measured.any() and not is_binary(grid.values[:, measured]):
        unused |= answers  # among measurements, yes and no are text
        if answers.sum() >= measured.sum():
            remarks.warnings.append(
                f"{counted(int(answers.sum()), 'column')} of yes/no left out beside columns of numbers; "
                f"{option('columns')} or {option('drop')} chooses"
            )
    return np.asarray(unused | _padding(grid, wanted, remarks))


def _padding(grid: Grid, wanted: Bools, remarks: Remarks) -> Bools:
    empty = (grid.kinds == EMPTY).all(axis=0)
    if grid.names:
        return np.asarray(wanted & empty & [not name for name in grid.names])
    outer = wanted & (np.logical_and.accumulate(empty) | np.logical_and.accumulate(empty[::-1])[::-1])
    if outer.any():
        # Empty columns stay if other missing cells are empty too, unless the table is square without them.
        kept = EMPTY in grid.kinds[:, ~outer] and (wanted & ~outer).sum() != len(grid.lines)
        number = int(outer.argmax()) + 1
        if kept:
            fate = f"kept as missing cells; see {option('drop', str(number))}"
        else:
            fate = f"left out; {option('columns', '1:')} keeps it"
        remarks.warnings.append(f"column {number} is empty and was {fate}")
        outer &= not kept
    return np.asarray(outer)


def warn_of_keys(
    grid: Grid, keys: list[int], columns: list[int], options: ReadOptions, remarks: Remarks
) -> None:
    """Columns that were read as data, but look like ids, dates or the keys of the long form."""
    values, height, lead = grid.values, len(grid.lines), columns[0]
    first, chosen = values[:, lead], bool(options.columns)
    numbered = counts(np.sort(first)) or (height > 4 and identifies(first) and increases(first))
    years = share_of_years(first) == 1 > share_of_years(values[:, columns[-1]])
    timed = (
        TIME.fullmatch(grid.title(lead))
        or years
        or (keys == [0] and lead == 1 and _are_keys(grid, 0, height // 2))
    )
    suspects = [lead] if (height > 2 and numbered) or (timed and not chosen) else []
    for column in columns:
        counting = 4 < height <= values[-1, column] + 1 <= height + 1 and counts(values[:, column])
        named_so = not chosen and IDENTIFIER.fullmatch(grid.title(column))
        if counting or (named_so and is_whole(values[:, column])):
            suspects.append(column)
    if not chosen and len(padded := _padded(grid, columns)) < len(columns):
        suspects += padded
    suspects = [column for column in suspects if column or options.labels is None]
    if not chosen and (listed := _long_form(grid, columns)):
        remarks.warnings.append(f"if each line gives one cell of a matrix, give {option('long', listed)}")
    elif suspects:
        remarks.warnings.append(
            f"{grid.title(suspects[0])} looks like row numbers, ids or dates but was read as data; "
            f"if it is not, give {option('drop') if suspects[0] else option('labels', True)}"
        )


def warn_of_missing_codes(table: Table, remarks: Remarks) -> None:
    """Warn if a column's only negative values are the codes that many programs write for a missing cell."""
    if not isinstance(table.values, np.ndarray) or np.fmin.reduce(table.values, axis=None) > max(_CODES):
        return
    values = table.values.reshape(-1, table.values.shape[-1])
    coded = np.isin(values, _CODES)
    suspects = coded.any(axis=0) & (values > 0).any(axis=0) & ~((values < 0) & ~coded).any(axis=0)
    if not suspects.any():
        return
    first, names = int(suspects.argmax()), table.labels[-1]
    title = brief(names[first]) if names and names[first] else f"column {first + 1}"
    code = f"{values[coded[:, first].argmax(), first]:g}"
    remarks.warnings.append(
        f"{title} has {code} among positive values, and it was read as a number; "
        f"if it marks a missing cell, give {option('missing', code)}"
    )


def _long_form(grid: Grid, columns: list[int]) -> str | None:
    """The `--long` that fits, if the first two columns after any row numbers look like the keys of cells."""
    height, width = grid.kinds.shape
    names = grid.names or tuple(map(str, range(1, width + 1)))
    left = int(width > 3 and bool(ROW_NAMES.fullmatch(names[0]) and names[1]))
    if columns[-1] < left + 2:
        return None
    pair = names[left : left + 2]
    narrow = width - left < 5 and height > 5
    likely = narrow or len(columns) == 1 or all(map(IDENTIFIER.fullmatch, pair))
    if not (
        EDGE_ENDS.match(",".join(pair))
        or (likely and _are_keys(grid, left, height - 1 if len(columns) == 1 else height // 2))
        or _are_all_pairs(grid, left)
    ):
        return None
    listed = (left, left + 1, next(column for column in columns if column > left + 1))
    return ",".join(names[column] or str(column + 1) for column in listed)


def _are_keys(grid: Grid, left: int, most: int) -> bool:
    """Two columns of words or whole numbers that have at most so many values each, and repeat no pair."""
    pair = left, left + 1
    return (
        is_whole(grid.values[:, pair][grid.kinds[:, pair] == NUMBER])
        and all(len({*grid.column(column)}) <= most for column in pair)
        and len({*zip(*map(grid.column, pair), strict=True)}) == len(grid.lines)
    )


def _are_all_pairs(grid: Grid, left: int) -> bool:
    """Two columns that list each pair of some names once."""
    count = math.isqrt(2 * len(grid.lines)) + 1
    if count <= 2 or math.comb(count, 2) != len(grid.lines):
        return False
    pairs = {frozenset(pair) for pair in zip(grid.column(left), grid.column(left + 1), strict=True)}
    distinct = len(pairs) == len(grid.lines) and all(len(pair) == 2 for pair in pairs)
    return distinct and len(set().union(*pairs)) == count
