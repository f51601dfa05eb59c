"""The long form: one line a cell, giving its row, its column and its value. An edge list is one."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from experiments.files.cells import DASH, EMPTY, NUMBER, TEXT
from experiments.files.grid import Grid
from experiments.files.naming import EDGE_ENDS
from experiments.files.read_options import ReadOptions, Remarks, brief
from experiments.files.selection import narrowed, resolve
from protocols.support.arguments import check_dense, check_shape
from protocols.support.arrays import Floats, Ints
from protocols.support.errors import InputError
from protocols.support.options import option
from rectangles.inputs.table import Table

_YEAR_FIRST = re.compile(
    r"\d{4}([-/.]\d\d?([-/.]\d\d?([T ]\d(?!.*[AP]\.?M).*)?)?|[-:_ ]?[HQMW]\d\d?)", re.IGNORECASE
)
_MONTH = "(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*"
_UNSORTED = re.compile(
    rf"(\d\d?[-/. ])?(\d\d?|[hq][1-4]|{_MONTH})( \d\d?,)?[-/. ]\d{{2,4}}( .*)?"  # Jan 2020, 1/2/20
    rf"|(\d?\d?{_MONTH}|q[1-4]|[1-4]q)\d{{2,4}}([ :].*)?"  # 01jan2020, 1Q20
    rf"|\d{{4}}[-/. ]?{_MONTH}([-/. ]?\d\d?)?"  # 2020-Jan
    r"|\d{4}[-/.]\d.*[ap]\.?m\.?",
    re.IGNORECASE,
)


def long_table(grid: Grid, options: ReadOptions, remarks: Remarks) -> Table:
    """A cell that no line gives is missing, or 0 with `--absent zero`. More keys than two make a tensor."""
    grid, zeros = grid.take(grid.filled > 0), options.absent == "zero"
    chosen = resolve("long", options.long or "", grid.names, grid.kinds.shape[1])
    fewest = 2 if zeros else 3
    if len(set(chosen)) < max(fewest, len(chosen)):
        raise InputError(
            f"{option('long')} takes three different columns, as ROW,COLUMN,VALUE, "
            f"not {brief(options.long or '')!r}; "
            f"with {option('absent', 'zero')}, two columns list the cells that are 1"
        )
    keys, valued = chosen[: max(2, len(chosen) - 1)], len(chosen) > 2
    values = grid.values[:, chosen[-1]] if valued else np.ones(len(grid.lines))
    grid.refuse((grid.kinds >= TEXT) | (grid.kinds == DASH), chosen[len(keys) :])
    if len(empty := np.argwhere(grid.kinds[:, keys] == EMPTY)):
        raise InputError(f"line {grid.lines[empty[0, 0]]} has nothing in {grid.title(keys[empty[0, 1]])}")
    if options.symmetric and len(keys) > 2:
        raise InputError(
            f"{option('symmetric', True)} needs a matrix, so {option('long')} must name two keys"
        )

    if options.header is None and not grid.names and _may_be_header(grid, keys):
        remarks.warnings.append(
            f"{grid.quote(0)} was read as data; if it is a header, give {option('header', True)}"
        )
    axes, indices = zip(*(_axis(grid, [key], remarks) for key in keys), strict=True)
    if len(keys) == 2 and _one_set(grid, keys, values, options, remarks):
        names, places = _axis(grid, keys, remarks)
        axes, indices = (names, names), tuple(places.reshape(2, -1))
    shape = tuple(map(len, axes))
    check_shape(shape)
    if not zeros or len(shape) > 2:
        check_dense(shape, "a table")
    flat, lines = np.ravel_multi_index(indices, shape), np.arange(len(values))
    if valued:
        _refuse_twice(grid, keys, flat, lines, None)
    if options.symmetric:
        flat, lines = np.append(flat, np.ravel_multi_index(indices[::-1], shape)), np.tile(lines, 2)
        _refuse_twice(grid, keys, flat, lines, values[lines])
        remarks.notes.append("symmetric")
    # Where a pair and its mirror are both listed, the one that has a value comes first and is kept.
    order = np.argsort(np.isnan(values[lines]), kind="stable")
    flat, firsts = np.unique(flat[order], return_index=True)
    values = values[lines[order[firsts]]]
    what = grid.title(chosen[-1]) if valued else "1"
    note = f"long form, {what} by {' and '.join(map(grid.title, keys))}"
    remarks.notes.append(f"{note}, else 0" if zeros else note)
    if zeros and len(shape) == 2 and np.prod(shape) > 2**20:
        from scipy.sparse import csr_array

        cells = csr_array((values, np.unravel_index(flat, shape)), shape=shape)
    else:
        cells = np.full(shape, 0.0 if zeros else np.nan)
        cells.flat[flat] = values
    return narrowed(Table(cells, axes), options, remarks)


def _may_be_header(grid: Grid, keys: list[int]) -> bool:
    """Whether the first line's keys are words that no other line has, or count the vertices and the edges."""
    if (grid.kinds[0, keys] == NUMBER).all():
        return bool(
            grid.values[0, keys[1]] + 1 == len(grid.lines) > 3
            and grid.values[0, keys[0]] >= grid.values[1:, keys].max()
        )
    sides = [grid.column(key) for key in keys]
    return {side[0] for side in sides}.isdisjoint(name for side in sides for name in side[1:])


def _axis(grid: Grid, keys: list[int], remarks: Remarks) -> tuple[tuple[str, ...], Ints]:
    """The names in those columns, and each cell's place among them. Numbers and dates are sorted.

    A date counts only if it starts with its year, as 2020-03-01 and 2020q1 do.
    """
    cells = [cell for key in keys for cell in grid.column(key)]
    if (grid.kinds[:, keys] == NUMBER).all() and np.abs(grid.values[:, keys]).max() < 2**53:
        # The keys 1981.0 and 1981 are one. But 1.10 and 1.1 are two, and then all are taken as text.
        _, firsts, places = np.unique(grid.values[:, keys].T.ravel(), return_index=True, return_inverse=True)
        if len({re.sub(r"\.0+$", "", cell) for cell in {*cells}}) == len(firsts):
            return tuple(cells[first] for first in firsts.tolist()), places
    names = list(dict.fromkeys(cells))
    if all(map(_YEAR_FIRST.fullmatch, names)):
        names.sort(key=lambda date: [*map(float, re.findall(r"(?<=:)\d\d\.\d+|\d{1,9}", date))])
    elif len(keys) == 1 and all(map(_UNSORTED.fullmatch, names)):
        remarks.warnings.append(
            f"the dates in {grid.title(keys[0])} keep the file's order; only YYYY-MM-DD is sorted"
        )
    place = {name: index for index, name in enumerate(names)}
    return tuple(names), np.array([place[cell] for cell in cells])


def _one_set(grid: Grid, keys: list[int], values: Floats, options: ReadOptions, remarks: Remarks) -> bool:
    """Whether both keys come from one set of names. Both axes then need all of them, in one order."""
    rows, columns = map(grid.column, keys)
    left, right = set(rows), set(columns)
    if options.symmetric is not None:
        return options.symmetric or left == right
    pairs = {
        pair for pair, given in zip(zip(rows, columns, strict=True), ~np.isnan(values), strict=True) if given
    }
    numbers, edges = (grid.kinds[:, keys] == NUMBER).all(), EDGE_ENDS.match(",".join(map(grid.title, keys)))
    overlap = 2 * len(left & right) >= min(len(left), len(right))
    # Numbers on both axes often count different things, such as the years of a loss triangle.
    selves = {value for row, column, value in zip(rows, columns, values, strict=True) if row == column}
    if (
        (overlap or edges)
        and not (numbers and selves - {0, 1})
        and all(a == b or (b, a) not in pairs for a, b in pairs)
    ):
        remarks.warnings.append(
            f"no pair is listed both ways; if each stands for its mirror too, "
            f"give {option('symmetric', True)}"
        )
    if left != right and overlap and not edges and (not numbers or not selves):
        joined = f"were both given all names; {option('symmetric', False)} keeps them apart"
        fate = "were kept apart" if numbers else joined
        remarks.warnings.append(f"the rows and the columns share only some names, and {fate}")
    return bool(left == right or edges or (overlap and not numbers))


def _refuse_twice(grid: Grid, keys: Sequence[int], flat: Ints, rows: Ints, values: Floats | None) -> None:
    """Refuse two lines that give one cell, unless `values` shows that they agree."""
    order = np.argsort(flat, kind="stable")
    twice = np.diff(flat[order]) == 0
    if values is not None:
        twice &= (values[order[1:]] < values[order[:-1]]) | (values[order[1:]] > values[order[:-1]])
    if twice.any():
        first, second = sorted(rows[order[twice.argmax() :][:2]])
        cell = ", ".join(brief(grid.row(first)[key]) for key in keys)
        how = (
            ""
            if values is None
            else f", with values that differ, though {option('symmetric', True)} is given"
        )
        raise InputError(
            f"lines {grid.lines[first]} and {grid.lines[second]} both give the cell ({cell}){how}"
        )
