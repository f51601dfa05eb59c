"""The labels beside the block: which columns name the rows, which hold data, and which are left out."""

from __future__ import annotations

import math

import numpy as np

from experiments.files.cells import EMPTY, NUMBER, TEXT, TRUTH, UNREADABLE
from experiments.files.grid import Grid
from experiments.files.naming import (
    EDGE_ENDS,
    IDENTIFIER,
    MARGIN,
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
from experiments.files.options import ReadOptions, Remarks, brief
from protocols.support.arrays import Bools
from protocols.support.text import counted


def label_columns(grid: Grid, options: ReadOptions, remarks: Remarks) -> list[int]:
    """The column of row labels. If they repeat, the columns after it that tell the rows apart too."""
    asked = TIME.fullmatch(grid.title(0)) and grid.title(0) in (options.columns or "") and not grid.keys
    if options.labels is not None or grid.kinds.shape[1] == 1 or (asked and TEXT not in grid.kinds[:, 0]):
        key = 0 if options.labels else None
    else:
        key = _label_column(grid, remarks)
    if key != 0 or grid.keys > 1:
        return [] if key is None else [key] if key else list(range(grid.keys))
    rows: list[tuple[str, ...]] = []
    for column in range(min(4, grid.kinds.shape[1] - 1)):
        timed = grid.names and TIME.fullmatch(grid.names[column]) and not options.columns
        inner = grid.kinds[-1, column] == EMPTY and _ends_in_margin(grid)  # pandas writes All once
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
        resaved = name == "X" and counts(first) and len(first) > 4  # R's name for row numbers read back
        doubtful = resaved or (stands_out(first, rest) and (is_binary(rest[:200]) if name else counts(first)))
        if not doubtful:
            return None
    if doubtful:
        remarks.warnings.append(f"{grid.title(0)} was read as row labels; if it is data, give --no-labels")
    return 0


def _moved_labels(grid: Grid) -> int | None:
    """A later column of text that has no name, or that lists the names of the other columns."""
    names = grid.names or ()
    for column in np.flatnonzero((grid.kinds >= TEXT).all(axis=0)).tolist() if names else ():
        if not names[column] or len(grid.lines) < len(names):  # else there are too many rows for the names
            cells = set(grid.column(column))
            if len(cells) == len(grid.lines) > 1 and (
                not names[column] or cells <= set(names) - {names[column]}
            ):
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
        if wanted[column] and (column or not numbers[0]):  # the first has been judged as labels
            numbered = (
                (not name or IDENTIFIER.fullmatch(name)) and len(kinds) > 2 and counts(grid.values[:, column])
            )
            unused[column] |= bool(numbered or (name and ROW_NAMES.fullmatch(name)))
    measured, answers = wanted & ~unused & (numbers > 0), wanted & (truths > 0) & (numbers == 0)
    if answers.any() and measured.any() and not is_binary(grid.values[:, measured]):
        unused |= answers  # among measurements, yes and no are text
        if answers.sum() >= measured.sum():
            remarks.warnings.append(
                f"{counted(int(answers.sum()), 'column')} of yes/no left out beside columns of numbers; "
                "--columns or --drop chooses"
            )
    return np.asarray(unused | _padding(grid, wanted, remarks))


def _padding(grid: Grid, wanted: Bools, remarks: Remarks) -> Bools:
    empty = (grid.kinds == EMPTY).all(axis=0)
    if grid.names:
        return np.asarray(wanted & empty & [not name for name in grid.names])
    outer = wanted & (np.logical_and.accumulate(empty) | np.logical_and.accumulate(empty[::-1])[::-1])
    if outer.any():
        # They stay where the file writes its missing cells so, unless the rest is a square.
        kept = EMPTY in grid.kinds[:, ~outer] and (wanted & ~outer).sum() != len(grid.lines)
        number = int(outer.argmax()) + 1
        fate = f"kept as missing cells; see --drop {number}" if kept else "left out; --columns 1: keeps it"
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
    suspects = [lead] * bool((height > 2 and numbered) or (timed and not chosen)) + [
        c
        for c in columns
        if (4 < height <= values[-1, c] + 1 <= height + 1 and counts(values[:, c]))
        or (not chosen and IDENTIFIER.fullmatch(grid.title(c)) and is_whole(values[:, c]))
    ]
    suspects = [column for column in suspects if column or options.labels is None]
    if not chosen and (listed := _long_form(grid, columns)):
        remarks.warnings.append(f"if each line gives one cell of a matrix, give --long {listed}")
    elif suspects:
        remarks.warnings.append(
            f"{grid.title(suspects[0])} looks like row numbers, ids or dates but was read as data; "
            f"if it is not, give {'--drop' if suspects[0] else '--labels'}"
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
    listed = count > 2 and math.comb(count, 2) == len(grid.lines)
    pairs = {*map(frozenset, zip(grid.column(left), grid.column(left + 1), strict=True))} if listed else set()
    return len(pairs) == len(grid.lines) and {*map(len, pairs)} == {2} and len(set().union(*pairs)) == count
