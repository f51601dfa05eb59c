"""What labels look like: the words that head them, and numbers that name rows or columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from protocols.support.arrays import Floats

LEVELS = " / "
"""What joins the levels of a pivot table's label."""

# What R and pandas call the column of row labels, and what people call it.
ROW_NAMES = re.compile(r"|row[._ ]?(names?|labels)|unnamed: 0(\.\d+)?|\.\.\.1", re.IGNORECASE)
IDENTIFIER = re.compile(
    r"(?i:#|rows?|row[._ ]?(number|num|no)|index|idx|no\.?|nr\.?|obs|case|subject|name|label|variables?"
    r"|measures?|year|date|(.*[\W_])?id)|.*[a-z]I[dD]"
)
PADDED = re.compile(r"0\d+")
"""A whole number with a leading zero, as a postcode has. A measurement is not written so."""
MARGIN = re.compile(
    rf"(.*{LEVELS})?(all({LEVELS}.*)?|(grand |row |column |sub)?totals?|sum|overall):?", re.IGNORECASE
)
TIME = re.compile(r"(.*[\W_])?(year|yr|date|time|timestamp|period|quarter|month|week|day)", re.IGNORECASE)
EDGE_ENDS = re.compile(
    r"\b(source\W+target|from\W+to|src\W+dst|tail\W+head|(node|vertex)[ _]?[1a]\W+(node|vertex)[ _]?[2b])\b",
    re.IGNORECASE,
)


def is_whole(values: Floats) -> bool:
    return bool(np.isfinite(values).all() and (values == values.round()).all())


def identifies(line: Floats) -> bool:
    """Whole numbers, no two the same."""
    return is_whole(line) and len(np.unique(line)) == len(line)


def increases(line: Floats) -> bool:
    return bool((line[1:] > line[:-1]).all())


def is_ordered(line: Floats) -> bool:
    return increases(line) or increases(line[::-1])


def counts(line: Floats) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    return len(line) > 1 and line[0] in (0, 1) and np.array_equal(line, line[0] + np.arange(len(line)))


def is_binary(values: Floats) -> bool:
    present = values[~np.isnan(values)]
    return bool(present.size and ((present == 0) | (present == 1)).all())


def share_of_years(values: Floats) -> float:
    """The share that are years, or dates such as 20240301."""
    dates = np.clip(values, 0, 1e8)
    years = np.where((dates > 1e7) & (dates % 1e4 <= 1231) & (dates % 100 <= 31), dates // 1e4, values)
    return float(((years >= 1800) & (years <= 2100) & (values == values.round())).mean())


def stands_out(line: Floats, rest: Floats, least: int = 5) -> bool:
    """Whether a row or column of whole numbers is plainly not of one kind with the rest of the table.

    Among fractions, a count from 1 must have `least` numbers.

    >>> stands_out(np.arange(4.0), np.eye(4)), stands_out(np.arange(4.0), 7 * np.eye(4))
    (True, False)
    """
    rest = rest[:200, :200]
    rest = rest[np.isfinite(rest)]
    if not rest.size or len(line) < 2 or not identifies(line):
        return False
    if is_ordered(line) and share_of_years(line) == 1:
        return share_of_years(rest) < 0.5 and bool(len(line) >= 3 or np.ptp(line) <= 10)
    if is_binary(rest):
        return len(line) >= 4
    fractional = bool((rest != rest.round()).mean() >= 0.5)
    return fractional and counts(line) and len(line) >= (3 if line[0] == 0 else least)


def _continued(before: str, name: str) -> str:
    return name or before


def one_name_each(levels: Sequence[Sequence[str]], skip: int = 0) -> tuple[tuple[str, ...], int]:
    """Names from rows of a header or columns of labels, and the last level that they draw on.

    The first level with the most names stands alone, unless all together tell more places apart. A blank
    in an outer level continues the name before it. The first `skip` places are the table's corner.

    >>> one_name_each([["a", "", "b"], ["x", "y", "x"]])
    (('a / x', 'a / y', 'b / x'), 1)
    """
    if len(levels) == 1:
        return tuple(levels[0]), 0
    best = max(range(len(levels)), key=lambda level: len({*levels[level][skip:]} - {""}))
    outer = [accumulate(level[skip:], _continued) for level in levels[:-1]]
    joined = [LEVELS.join(filter(None, parts)) for parts in zip(*outer, levels[-1][skip:], strict=True)]
    if len({*joined}) > len({*levels[best][skip:]} - {""}):
        return (*levels[-1][:skip], *joined), len(levels) - 1
    return tuple(levels[best]), best
