"""The layout of a grid: its width, its columns of values, and the rows that are like data."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from experiments.files.cells import (
    DASH,
    NUMBER,
    NUMBERLIKE,
    TEXT,
    TRUTH,
    UNREADABLE,
    is_complex,
)
from experiments.files.grid import Grid
from experiments.files.naming import counts
from experiments.files.read_options import ReadOptions, brief
from protocols.support.arrays import Bools, Ints
from protocols.support.errors import InputError
from protocols.support.options import several_options

_CAPTION = re.compile(
    r"\s*((notes?|sources?)\s*[.:]|table[\s\0]+\w?\d|[*\u2020\u2021]|\(?(n|obs)[\s\0]*=)", re.IGNORECASE
)


@dataclass(frozen=True)
class Layout:
    """What is known of a grid's rows and columns before its header is."""

    grid: Grid
    width: int
    needed: int  # the width without the columns at the end that are empty throughout
    uneven: bool  # some rows of numbers are short, as those of a triangle are
    numeric: Bools  # the columns that hold values
    fits: Bools  # the rows that have the table's width
    valued: Bools  # the rows that hold values, and are no prose
    prose: Bools  # captions and notes
    words: Ints  # how many words each row has in the columns of values
    numbers: Ints  # and how many numbers

    @property
    def labelled(self) -> bool:
        return bool(self.grid.keys or not self.numeric[0])

    def is_short(self, row: int) -> bool:
        """One cell short, as R writes a header above row names."""
        return bool(self.grid.filled[row] == self.needed - 1 > 0 and self.grid.widths[row] < self.width)

    def is_wordy(self, row: int) -> bool:
        """Whether the row has a header's width, and mostly words above the values."""
        kinds, filled = self.grid.kinds[row], self.grid.filled[row]
        if self.is_short(row):
            return bool((kinds >= TEXT).sum() > (kinds == NUMBER).sum() and not self.prose[row])
        fits = self.fits[row] or (self.uneven and filled == self.needed + 1)
        wide = filled > 1 or self.needed == 1
        return bool(fits and wide and self.words[row] > self.numbers[row] and not self.prose[row])


def find_layout(grid: Grid, options: ReadOptions) -> Layout:
    """Find the table's width, its columns of values, and the rows that are like data."""
    dashed = np.flatnonzero((grid.kinds == DASH).any(axis=1))
    # If only one row has dashes, and it has no value, it is a row of units, and a dash means "no unit".
    if len(dashed) == 1 and dashed[0] and (row := grid.kinds[dashed[0]]).min() == DASH:
        row[row == DASH] = NUMBERLIKE
    given, words = (grid.kinds <= DASH).sum(axis=1), (grid.kinds >= TEXT).sum(axis=1)
    valued = grid.filled > 1 if options.lists_pairs else given > 0
    if not valued.any() or (len(valued) == 1 and words[0] and NUMBER not in grid.kinds and not options.long):
        raise _no_numbers(grid)
    prose = (grid.kinds == NUMBER).sum(axis=1) <= words
    prose[prose] = grid.take(prose).starts_with(_CAPTION)
    prose &= (valued & ~prose).any()
    valued &= ~prose
    top, voters = valued.argmax(), valued.copy()
    # A first row that counts 1, 2, 3 may be R's header, which is one cell short, so it has no vote.
    if min(valued.sum(), grid.filled[top]) >= 3 and counts(grid.values[top, : grid.filled[top]]):
        voters[top] = False
    width = min(usual_width(grid, voters), grid.kinds.shape[1])
    needed = int(grid.filled[valued & (grid.widths >= width) & (grid.filled <= width)].max(initial=1))
    # The rows of a triangle differ in width. If each ends in a separator, that last empty cell is dropped.
    narrow = valued & (grid.kinds == NUMBER).any(axis=1) & (words < 2) & (grid.widths < needed)
    narrow[top] &= grid.filled[top] < needed - 1 or grid.kinds[top, 0] >= TEXT
    if uneven := bool(narrow.any()):
        grid, width = replace(grid, widths=np.maximum(grid.widths - width + needed, grid.filled)), needed
    fits = (grid.widths >= needed) & (grid.filled <= width)
    numeric = _numeric_columns(
        grid, np.flatnonzero(valued & (fits | (words < 2))), options.lists_pairs or uneven
    )
    numeric[width:] = False
    kinds = np.where(numeric, grid.kinds, DASH)
    numbers = ((kinds == NUMBER) | (kinds == UNREADABLE)).sum(axis=1)
    strays = ((kinds >= TEXT) & (kinds != UNREADABLE)).sum(axis=1)
    short_and_clean = (strays == 0) & (grid.widths < needed)
    valued &= fits | short_and_clean | (given > 2 * words)
    grid = replace(grid, keys=int(bool(grid.keys or options.labels)))
    return Layout(grid, width, needed, uneven, numeric, fits, valued, prose, strays, numbers)


def _numeric_columns(grid: Grid, rows: np.ndarray, no_truths: bool) -> Bools:
    """Columns of values, judged without the first row, which may be a header.

    Words such as y and F become text where their column shows them to be names.
    """
    rows = rows[1:] if len(rows) > 1 else rows
    sample = grid.kinds[rows]
    numbers, truths, texts = (sample == NUMBER).sum(0), (sample == TRUTH).sum(0), (sample >= TEXT).sum(0)
    for column in np.flatnonzero((grid.kinds == TRUTH).any(axis=0)):
        has_yes_and_no = len(np.unique(grid.values[rows, column][sample[:, column] == TRUTH])) == 2
        allowed_texts = truths[column] // 2 if has_yes_and_no else 0
        if no_truths or numbers[column] > truths[column] or texts[column] > allowed_texts:
            words = grid.kinds[:, column] == TRUTH
            grid.kinds[words, column], grid.values[words, column] = TEXT, np.nan
            texts[column], truths[column] = texts[column] + truths[column], 0
    return np.asarray(numbers + truths >= texts)


def usual_width(grid: Grid, rows: Bools) -> int:
    """The commonest width of a row, and the larger in a tie. A row votes by its ratio of values to words."""
    after = grid.kinds[rows, 1:]
    weights = (1 + (after <= DASH).sum(axis=1)) / (1 + (after >= TEXT).sum(axis=1))
    return int(np.lexsort([np.bincount(grid.widths[rows], weights)])[-1])


def _no_numbers(grid: Grid) -> InputError:
    if not grid.filled.any():
        return InputError("it is empty, but for comments or separators")
    cells = [cell for cell in grid.row(int(np.flatnonzero(grid.filled)[-1])) if cell] or [""]
    if any(map(is_complex, cells)):
        return InputError("it holds complex values; only real ones are accepted")
    edges = several_options(long="1,2", absent="zero")
    hint = f"; if it lists edges, give {edges}" if len(cells) == 2 else ""
    return InputError(f"it holds no numbers: its last row ends in {brief(cells[-1])!r}{hint}")
