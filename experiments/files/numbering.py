"""Tell numbers that name rows or columns from numbers that are data."""

from __future__ import annotations

import re

import numpy as np

from protocols.arrays import Bools, Floats

# What R and pandas call the column of row labels, and what people call it.
ROW_NAMES = re.compile(r"|row[._ ]?names?|unnamed: 0(\.\d+)?|\.\.\.1", re.IGNORECASE)
IDENTIFIER = re.compile(
    r"(?i:#|rows?|row[._ ]?(number|num|no)|index|idx|no\.?|nr\.?|obs|case|subject|name|label"
    r"|(.*[\W_])?id)|.*[a-z]I[dD]"
)


def identifies(line: Floats) -> bool:
    """Whole numbers, no two the same."""
    return bool(np.isfinite(line).all() and (line == np.round(line)).all()) and len(np.unique(line)) == len(
        line
    )


def increases(line: Floats) -> bool:
    return bool((line[1:] > line[:-1]).all())


def counts(line: Floats) -> bool:
    """0, 1, 2, ... or 1, 2, 3, ..."""
    return len(line) > 1 and line[0] in (0, 1) and np.array_equal(line, line[0] + np.arange(len(line)))


def is_binary(values: Floats) -> bool:
    present = values[~np.isnan(values)]
    return bool(present.size and ((present == 0) | (present == 1)).all())


def stands_out(line: Floats, rest: Floats) -> bool:
    """Whether a row or column of whole numbers is plainly not of one kind with the rest of the table.

    >>> stands_out(np.arange(4.0), np.eye(4)), stands_out(np.arange(4.0), 7 * np.eye(4))
    (True, False)
    """
    rest = rest[:200, :200]
    rest = rest[np.isfinite(rest)]
    if not rest.size or not identifies(line):
        return False
    if is_binary(rest):
        return len(line) >= 4
    if len(line) >= 2 and increases(line) and _are_years(line).all():
        return bool(_are_years(rest).mean() < 0.5) and (len(line) >= 3 or line[1] - line[0] <= 10)
    fractional = bool((rest != np.round(rest)).mean() > 0.5)
    return fractional and counts(line) and len(line) >= (3 if line[0] == 0 else 5)


def _are_years(values: Floats) -> Bools:
    return np.asarray((values >= 1800) & (values <= 2100) & (values == np.round(values)))
