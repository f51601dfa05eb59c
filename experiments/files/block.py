"""The second stage: the block of numbers in a grid. Comments, titles and notes lie outside it."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from experiments.files.cells import COMMENT, DASH, TEXT
from experiments.files.grid import Grid
from experiments.files.header import find_header
from experiments.files.layout import Layout, find_layout, usual_width
from experiments.files.naming import EDGE_ENDS
from experiments.files.read_options import ReadOptions, Remarks
from protocols.support.arrays import Bools
from protocols.support.errors import InputError
from protocols.support.options import option
from protocols.support.text import counted

_ATTACHED = re.compile(r"\s*(#+|%+|//)[^#%\s\0]")
_COMMENTED_ENDS = re.compile(rf"\W+{EDGE_ENDS.pattern}", re.IGNORECASE)
_SENTENCE = re.compile(r"[^\0]*: |(\S+ ){4}")


def find_block(grid: Grid, options: ReadOptions, remarks: Remarks) -> Grid:
    """The rows of data, with the names of their columns. Every row but a short one gets the table's width."""
    comments = _comments(grid, options, remarks)
    layout = find_layout(grid.take(~comments), options)
    body, fits = layout.grid, layout.fits
    first, names, keys = find_header(layout, options, remarks)
    if names is None and first == 0 and options.header is None and comments[0]:
        names = _commented_names(grid, int(comments.argmin()), layout.width)
    kept = (np.arange(len(fits)) >= first) & ~_notes(layout, remarks) & (fits | (body.filled > 0))
    if not (kept & (body.filled > 0)).any():
        raise InputError("it has a header but no rows of data")
    ragged = kept & ~fits
    if not options.long:  # Short rows may be those of a triangle, which a later stage decides.
        ragged &= body.widths >= layout.needed
    if ragged.any():
        raise body.ragged(int(ragged.argmax()), layout.width)
    width = len(names) if names else layout.width
    body = replace(body, widths=np.where(fits, width, body.widths), names=names, keys=keys)
    return body.take(kept, width)


def _comments(grid: Grid, options: ReadOptions, remarks: Remarks) -> Bools:
    """Rows that start with #, % or //, unless that is only how the label of a row of data starts."""
    marked = grid.starts_with(COMMENT)
    if not marked.any():
        return marked
    valued = grid.filled > 1 if options.lists_pairs else (grid.kinds <= DASH).any(axis=1)
    texts, attached = (grid.kinds[:, 1:] >= TEXT).sum(axis=1), grid.starts_with(_ATTACHED)
    kept = marked & valued & ((texts == 0) | attached)
    if (plain := valued & ~marked).any():
        alike = marked & valued & (texts <= np.median(texts[plain]))
        alike &= grid.widths == usual_width(grid, plain)
        alike &= ~(options.lists_pairs & (~attached | grid.starts_with(_COMMENTED_ENDS)))
        named = (attached | (np.cumsum(~marked) > 0)) & ((grid.kinds[plain, 0] >= TEXT).mean() > 0.5)
        kept = alike & (named | bool(options.labels))
        if kept.any() and not options.labels:
            remarks.warnings.append(f"{grid.quote(int(kept.argmax()))} was read as a row with that label")
        if (doubtful := alike & ~kept).any():
            remarks.warnings.append(
                f"{grid.quote(int(doubtful.argmax()))} was skipped as a comment; "
                f"if it is a row, give {option('labels', True)}"
            )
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


def _notes(layout: Layout, remarks: Remarks) -> Bools:
    """Text below the last row of data that cannot be a row, and the empty rows around it."""
    grid = layout.grid
    below = np.cumsum(layout.valued[::-1])[::-1] == 0
    alone = below & (grid.filled == 1) & (layout.needed > 1)
    alone[alone] = layout.numeric[0] | grid.take(alone).starts_with(_SENTENCE)
    stray_text = (grid.kinds[:, 0] >= TEXT) & (alone | ~layout.fits)
    notes = np.maximum.accumulate(below & (layout.prose | stray_text))
    if notes.any():
        remarks.warnings.append(f"{grid.quote(int(notes.argmax()))} is below the table and was skipped")
        notes |= below & (grid.filled == 0)
    return np.asarray(notes)
