"""The second stage: the block of numbers in a grid. Comments, titles and notes lie outside it."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from experiments.files.cells import COMMENT, DASH, NUMBER, NUMBERLIKE, TEXT, TRUTH, UNREADABLE, is_complex
from experiments.files.grid import Grid
from experiments.files.header import Outline, find_header
from experiments.files.naming import EDGE_ENDS, counts
from experiments.files.options import ReadOptions, Remarks, brief
from protocols.support.arrays import Bools
from protocols.support.errors import InputError
from protocols.support.text import counted

_CAPTION = re.compile(
    r"\s*((notes?|sources?)\s*[.:]|table[\s\0]+\w?\d|[*\u2020\u2021]|\(?(n|obs)[\s\0]*=)", re.IGNORECASE
)
_ATTACHED = re.compile(r"\s*(#+|%+|//)[^#%\s\0]")
_COMMENTED_ENDS = re.compile(rf"\W+{EDGE_ENDS.pattern}", re.IGNORECASE)
_SENTENCE = re.compile(r"[^\0]*: |(\S+ ){4}")


def find_block(grid: Grid, options: ReadOptions, remarks: Remarks) -> Grid:
    """The rows of data, with the names of their columns. Only short rows keep a width unlike the table's."""
    comments = _comments(grid, options, remarks)
    outline = _outline(grid.take(~comments), options)
    body, fits = outline.grid, outline.fits
    first, names, keys = find_header(outline, options, remarks)
    if names is None and first == 0 and options.header is None and comments[0]:
        names = _commented_names(grid, int(comments.argmin()), outline.width)
    kept = (np.arange(len(fits)) >= first) & ~_notes(outline, remarks) & (fits | (body.filled > 0))
    if not (kept & (body.filled > 0)).any():
        raise InputError("it has a header but no rows of data")
    if len(long := np.flatnonzero(kept & ~fits & ((body.widths >= outline.needed) | bool(options.long)))):
        raise body.ragged(long[0], outline.width)
    width = len(names) if names else outline.width
    body = replace(body, widths=np.where(fits, width, body.widths), names=names, keys=keys)
    return body.take(kept, width)


def _usual_width(grid: Grid, rows: Bools) -> int:
    """The width under which most values stand, the larger in a tie. Values among words count for less."""
    after = grid.kinds[rows, 1:]
    weights = (1 + (after <= DASH).sum(axis=1)) / (1 + (after >= TEXT).sum(axis=1))
    return int(np.lexsort([np.bincount(grid.widths[rows], weights)])[-1])


def _comments(grid: Grid, options: ReadOptions, remarks: Remarks) -> Bools:
    """Rows that start with #, % or //, unless that is only how the label of a row of data starts."""
    marked = grid.starts_with(COMMENT)
    if not marked.any():
        return marked
    valued = grid.filled > 1 if options.lists_pairs else (grid.kinds <= DASH).any(axis=1)
    texts, attached = (grid.kinds[:, 1:] >= TEXT).sum(axis=1), grid.starts_with(_ATTACHED)
    kept = marked & valued & ((texts == 0) | attached)
    if (plain := valued & ~marked).any():
        alike = (
            marked & valued & (texts <= np.median(texts[plain])) & (grid.widths == _usual_width(grid, plain))
        )
        alike &= ~(options.lists_pairs & (~attached | grid.starts_with(_COMMENTED_ENDS)))
        named = (attached | (np.cumsum(~marked) > 0)) & ((grid.kinds[plain, 0] >= TEXT).mean() > 0.5)
        kept = alike & (named | bool(options.labels))
        fates = "read as a row with that label", "skipped as a comment; if it is a row, give --labels"
        for rows, fate in zip((kept & (not options.labels), alike & ~kept), fates, strict=True):
            remarks.warnings += [f"{grid.quote(row)} was {fate}" for row in np.flatnonzero(rows)[:1]]
    if skipped := int((marked & ~kept).sum()):
        remarks.notes.append(f"{counted(skipped, 'comment line')} skipped")
    return np.asarray(marked & ~kept)


def _commented_names(grid: Grid, top: int, width: int) -> tuple[str, ...] | None:
    """A header in the comment just above the data, as numpy.savetxt writes it."""
    first, *others = grid.row(top - 1)
    first = COMMENT.sub("", first, count=1).strip()
    names = (first, *others) if first or len(others) < width else tuple(others)
    fits = grid.lines[top] == grid.lines[top - 1] + 1 and len(names) == width > 1 and ":" not in names[0]
    return names if fits and all(name and not name.endswith(":") for name in names[1:]) else None


def _outline(grid: Grid, options: ReadOptions) -> Outline:
    """Find the table's width, its columns of values, and the rows that are like data."""
    dashed = np.flatnonzero((grid.kinds == DASH).any(axis=1))
    if len(dashed) == 1 and dashed[0] and (row := grid.kinds[dashed[0]]).min() == DASH:
        row[row == DASH] = NUMBERLIKE  # dashes in one row alone, which has no value, stand for no unit
    given, words = (grid.kinds <= DASH).sum(axis=1), (grid.kinds >= TEXT).sum(axis=1)
    valued = grid.filled > 1 if options.lists_pairs else given > 0
    if not valued.any() or (len(valued) == 1 and words[0] and NUMBER not in grid.kinds and not options.long):
        raise _no_numbers(grid)
    prose = (grid.kinds == NUMBER).sum(axis=1) <= words
    prose[prose] = grid.take(prose).starts_with(_CAPTION)
    prose &= (valued & ~prose).any()
    valued &= ~prose
    top, voters = valued.argmax(), valued.copy()  # the first may be R's header of numbers, one cell short
    voters[top] = min(valued.sum(), grid.filled[top]) < 3 or not counts(grid.values[top, : grid.filled[top]])
    width = min(_usual_width(grid, voters), grid.kinds.shape[1])
    needed = int(grid.filled[valued & (grid.widths >= width) & (grid.filled <= width)].max(initial=1))
    # A triangle's rows are all short but one, so a separator at the end of each is taken off.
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
    valued &= fits | (strays == 0) & (grid.widths < needed) | (given > 2 * words)
    grid = replace(grid, keys=int(bool(grid.keys or options.labels)))
    return Outline(grid, width, needed, uneven, numeric, fits, valued, prose, strays, numbers)


def _numeric_columns(grid: Grid, rows: np.ndarray, no_truths: bool) -> Bools:
    """Columns of values, judged without the first row, which may be a header.

    Words such as y and F become text where their column shows them to be names.
    """
    rows = rows[1:] if len(rows) > 1 else rows
    sample = grid.kinds[rows]
    numbers, truths, texts = (sample == NUMBER).sum(0), (sample == TRUTH).sum(0), (sample >= TEXT).sum(0)
    for column in np.flatnonzero((grid.kinds == TRUTH).any(axis=0)):
        both = len(np.unique(grid.values[rows, column][sample[:, column] == TRUTH])) == 2
        if no_truths or numbers[column] > truths[column] or texts[column] > truths[column] // 2 * both:
            words = grid.kinds[:, column] == TRUTH
            grid.kinds[words, column], grid.values[words, column] = TEXT, np.nan
            texts[column], truths[column] = texts[column] + truths[column], 0
    return np.asarray(numbers + truths >= texts)


def _notes(outline: Outline, remarks: Remarks) -> Bools:
    """Text below the last row of data that cannot be a row, and the empty rows around it."""
    grid = outline.grid
    below = np.cumsum(outline.valued[::-1])[::-1] == 0
    alone = below & (grid.filled == 1) & (outline.needed > 1)
    alone[alone] = outline.numeric[0] | grid.take(alone).starts_with(_SENTENCE)
    notes = np.maximum.accumulate(
        below & (outline.prose | (grid.kinds[:, 0] >= TEXT) & (alone | ~outline.fits))
    )
    if notes.any():
        remarks.warnings.append(f"{grid.quote(int(notes.argmax()))} is below the table and was skipped")
        notes |= below & (grid.filled == 0)
    return np.asarray(notes)


def _no_numbers(grid: Grid) -> InputError:
    if not grid.filled.any():
        return InputError("it is empty, but for comments or separators")
    cells = [cell for cell in grid.row(int(np.flatnonzero(grid.filled)[-1])) if cell] or [""]
    if any(map(is_complex, cells)):
        return InputError("it holds complex values; only real ones are accepted")
    hint = "; if it lists edges, give --long 1,2 --absent zero" * (len(cells) == 2)
    return InputError(f"it holds no numbers: its last row ends in {brief(cells[-1])!r}{hint}")
