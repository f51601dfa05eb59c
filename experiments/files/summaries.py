"""Rows and columns that sum up the others: a pivot table's margins, and statistics beside correlations."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from experiments.files.cells import DASH
from experiments.files.grid import Grid
from experiments.files.naming import MARGIN, is_binary
from experiments.files.read_options import ReadOptions, Remarks, some
from lowrank.data.correlation import is_symmetric, within_one
from protocols.support.arrays import Bools, Floats
from protocols.support.options import option

_CHECKED = 30
"""How many cells of a margin are held against the sums of the rest."""
_STATISTIC = re.compile(
    r"(\d+ )?(m|means?|average|median|min|max|range|s\.?d|st(d|andard)?[\W_]*(dev(iation)?)?|variance|n|count"
    r"|(cronbach.?s )?(alpha|\u03b1)|skew(ness)?|kurtosis|cr|ave|sig\b.*|p([- ]?value)?)\.?",
    re.IGNORECASE,
)


def without_summaries(
    grid: Grid, rows: tuple[str, ...], columns: list[int], options: ReadOptions, remarks: Remarks
) -> tuple[Bools, list[int]]:
    """The rows and the columns that stay. `--rows` and `--columns` each settle their own axis."""
    names = [grid.names[column] if grid.names else "" for column in columns]
    rows = rows or ("",) * len(grid.lines)
    free = options.rows is None, options.columns is None  # the axes that the user has left to the reader
    # `down` marks the rows to leave out, and `across` the columns.
    down, across = _named(MARGIN, rows) & free[0], _named(MARGIN, names) & free[1]
    axes = (
        ("row", rows, down, grid.values[:, columns[:_CHECKED]]),
        ("column", names, across, grid.values[:_CHECKED, columns].T),
    )
    corner = grid.values[:_CHECKED, columns[:_CHECKED]]
    correlations = within_one(corner) and not (np.diagonal(corner) < 1).any()
    # Margins are sure if both axes have one, or pandas named it, or it adds up.
    sure = (down.any() and across.any()) or (down[-1] and rows[-1] == "All")
    sure = sure or any(marked.any() and _adds_up(values, marked) for _, _, marked, values in axes)
    if correlations or down.all() or across.all() or not sure:
        down, across = _statistics(grid, rows, columns, names, free)
    for (kind, side, marked, values), gone, asked in zip(axes, (down, across), free, strict=True):
        last = np.arange(len(side)) == len(side) - 1
        if gone.any():
            listed = some(list(dict.fromkeys(side[place] for place in np.flatnonzero(gone).tolist())))
            remarks.warnings.append(
                f"left out as a summary of the rest: {kind} {listed}; {option(kind + 's', '1:')} keeps it"
            )
        elif not correlations and (
            (marked.any() and not marked.all())
            or (asked and side[0] and len(side) > 3 and not is_binary(corner) and _adds_up(values, last))
        ):
            name = side[(marked | last).argmax()]
            remarks.warnings.append(
                f"the {kind} {name!r} was read as data; if it sums up the rest, see {option(kind + 's')}"
            )
    if not down.any() and free[0] and 0 < (spare := len(rows) - len(columns)) < 6 and len(columns) > 2:
        below = grid.values[spare:, columns]
        if within_one(below) and (np.diagonal(below) == 1).all() and is_symmetric(below):
            remarks.warnings.append(
                f"the last rows look like correlations; {option('rows', f'{spare + 1}:')} keeps only them"
            )
    return ~down, [column for column, gone in zip(columns, across, strict=True) if not gone]


def _named(pattern: re.Pattern[str], labels: Sequence[str]) -> Bools:
    return np.fromiter(map(bool, map(pattern.fullmatch, labels)), dtype=bool)


def _adds_up(values: Floats, marked: Bools) -> bool:
    """Whether the last marked row is the sum or the mean of those that are not marked."""
    last, others = values[marked][-1], np.ma.masked_invalid(values[~marked])
    given = np.isfinite(last)
    with np.errstate(all="ignore"):
        totals = (total.filled(0)[given] for total in (others.sum(0), others.mean(0)))
        enough = 2 if len(given) > 1 else 1
        varied = len(others) > 1 and given.sum() >= enough and (others != last).any()
        return bool(varied and any(np.allclose(total, last[given], 1e-3, 0) for total in totals))


def _statistics(
    grid: Grid, rows: tuple[str, ...], columns: list[int], names: list[str], free: tuple[bool, bool]
) -> tuple[Bools, Bools]:
    """Means, deviations and counts, if what is left without them is a symmetric table or its triangle.

    They are known by name, or as rows beyond those that the columns name.
    """
    none = np.zeros(len(rows), dtype=bool), np.zeros(len(names), dtype=bool)
    shared = set(names).intersection(rows) - {""}
    shifted = len(rows) == len(names) == len(shared) + 1  # a triangle with rows b to e and columns a to d
    if shifted or len(rows) > 4 * len(names) + 10:
        return none
    fronts = [grid.column(column) for column in range(min(3, columns[0]))]
    extra = ~np.isin(rows, [*shared])
    down = extra & np.any([_named(_STATISTIC, labels) for labels in (*fronts, rows)], axis=0) & free[0]
    down |= extra & (free[0] and len(shared) == len(names) < len(rows) - 1)
    across = ~np.isin(names, [*shared]) & _named(_STATISTIC, names) & free[1]
    if not (down.any() or across.any()):
        return none
    kept = np.flatnonzero(~down)
    if not extra[kept].any():
        kept = kept[np.argsort([names.index(rows[row]) for row in kept])]
    core = grid.values[kept][:, columns][:, ~across]
    side, stairs = min(core.shape), (grid.widths[kept] < grid.kinds.shape[1]).any() or DASH in grid.kinds
    square = core[:side, :side]
    whole = np.triu(np.isnan(square) & np.isnan(square.T), 1).sum() < side - 2 and not is_binary(core)
    near_square = side + 1 >= max(core.shape) > 2
    if near_square and (stairs or (whole and is_symmetric(square))):
        return down, across
    return none
