"""Decide which row names the columns, and where the data starts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from experiments.files.body import Body
from experiments.files.cells import EMPTY, MISSING, NUMBER, TEXT, UNREADABLE, label
from experiments.files.grid import COMMENT
from experiments.files.numbering import IDENTIFIER, ROW_NAMES, counts, identifies, increases, stands_out
from experiments.files.options import ReadOptions, Remarks, brief
from protocols.errors import InputError
from protocols.text import counted

_MOST_TITLES = 200


@dataclass(frozen=True)
class Header:
    names: tuple[str, ...] | None
    first_row: int
    labelled: bool = False


def find_header(body: Body, options: ReadOptions, remarks: Remarks) -> Header:
    """A header has words above columns of values. One made of numbers needs other signs."""
    start = _first_data_row(body)
    wordy = [row for row in range(start) if _names_columns(body, row)] if options.header is not False else []
    # Below a full header, a row with any number is data.
    full = next((row for row in wordy if body.filled(row) >= body.needed and not body.tally(row)[1]), start)
    wordy = [row for row in wordy if row <= full or not body.tally(row)[1]]
    if wordy and body.is_short(wordy[-1]) and not _has_row_names(body, wordy[-1], start, options, remarks):
        wordy = []
    if wordy:
        row = max(
            wordy, key=lambda row: (len({*body.cells(row)} - {""}), body.line(row + 1) - body.line(row))
        )
        header = _named_by(body, row, first_row=wordy[-1] + 1)
        for other in wordy:
            if other > row or (other < row and body.filled(other) > 2):
                remarks.warnings.append(
                    f"line {body.line(row)} names the columns; {body.quote(other)} was skipped"
                )
        if options.header is None and row == wordy[0] and _is_doubtful(body, row):
            remarks.warnings.append(_as_header(body, row))
        _skip_titles(body, wordy[0], remarks)
        return header
    row = next((row for row in range(start) if _holds_numbers(body, row)), start)
    if options.header or (options.header is None and _numbers_name_columns(body, row, options, remarks)):
        _skip_titles(body, row, remarks)
        if not body.fits[row] and not body.is_short(row):
            raise body.ragged(row)
        return _named_by(body, row, row + 1)
    first = _first_row_without_header(body, row, options, remarks)
    _skip_titles(body, first, remarks)
    above = next((row for row in reversed(range(first)) if body.filled(row)), None)
    if above is not None and options.header is None and (body.filled(above) > 1 or body.is_short(above)):
        if body.filled(above) == body.needed + 1 and body.line(above) + 1 == body.line(first):
            raise body.ragged(above, "; if it is a title, give --no-header")
        remarks.warnings.append(f"{body.quote(above)} does not fit the table and was skipped as a title")
    return Header(_commented_names(body) if options.header is None and first == 0 else None, first)


def _first_data_row(body: Body) -> int:
    """The first row with values and no words among them; failing that, the first with values."""
    rows = range(min(len(body.rows), _MOST_TITLES))
    # Pairs such as "Year,2024" above a wider header are details of the export.
    top = next((r for r in rows if body.filled(r) > 2 or TEXT > body.kinds[r, 0] != EMPTY), 0)
    top = top if body.tally(top)[0] > 1 and not body.tally(top)[1] else 0
    valued = np.flatnonzero(body.fits & (body.kinds <= MISSING).any(axis=1))
    valued = valued[valued >= top] if valued[-1] >= top else valued
    return int(next((row for row in valued[:_MOST_TITLES] if not body.tally(row)[0]), valued[0]))


def _names_columns(body: Body, row: int) -> bool:
    if body.is_short(row):
        kinds = body.kinds[row]
        return bool((kinds >= TEXT).sum() > (kinds == NUMBER).sum()) and (
            body.needed > 2 or body.fits[row + 1]
        )
    words, numbers = body.tally(row)
    return bool(body.fits[row]) and words > numbers and (body.filled(row) > 1 or body.needed == 1)


def _holds_numbers(body: Body, row: int) -> bool:
    """Whether a row above the first clean one is too like data to be skipped as a title."""
    words, numbers = (body.kinds[row] >= TEXT).sum(), (body.kinds[row] <= MISSING).sum()
    if body.fits[row]:
        return bool(numbers or (body.kinds[row] == UNREADABLE).any())
    return bool(numbers and (not words or (words == 1 and not body.numeric[0]) or numbers > 2 * words))


def _is_doubtful(body: Body, row: int) -> bool:
    """A first row such as `-,-,3` may be data with an unknown mark for missing cells."""
    names = [name for name in body.cells(row) if name]
    return body.tally(row)[1] > 0 or (len(names) > 1 and len(set(names)) == 1)


def _has_row_names(body: Body, row: int, start: int, options: ReadOptions, remarks: Remarks) -> bool:
    """A line that is one cell short is R's header only if the first column can name the rows."""
    first = body.values[start:, 0][body.fits[start:]]
    if options.labels is False and not options.header:
        return False
    if options.header or options.labels or body.grid.quoted_labels or not body.numeric[0]:
        return True
    if not identifies(first):
        return False
    if not counts(first):
        raise InputError(
            f"{body.quote(row)} is one cell short: give --header if it names the columns after a column "
            "of row labels, or --no-header if it is a title"
        )
    if len(first) < 5:
        remarks.warnings.append(f"{_as_header(body, row)}; the first column was read as row numbers")
    return True


def _numbers_name_columns(body: Body, row: int, options: ReadOptions, remarks: Remarks) -> bool:
    """Years, or the numbers that pandas and R give to columns that have no names."""
    if body.is_short(row) and body.kinds[row, 0] < TEXT and (body.grid.quoted_labels or not body.numeric[0]):
        return True
    if not body.fits[row]:
        raise body.ragged(row, "; if it is a header, give --header" * body.is_short(row))
    if options.long or row + 1 == len(body.rows):
        return False
    corner, cells = body.kinds[row, 0], body.values[row, : body.needed]
    below = slice(row + 1, None)
    line = cells[body.kinds[row, : body.needed] == NUMBER]
    rest = body.values[below, int(corner != NUMBER) :]
    complete = not np.isin(body.kinds[row, 1 : body.needed], (MISSING, EMPTY)).any()
    above_labels = not body.numeric[0] or body.grid.quoted_labels or options.labels
    if (corner >= TEXT and ROW_NAMES.fullmatch(body.cells(row)[0])) or (
        corner == EMPTY and complete and above_labels
    ):
        return True
    if body.tally(row)[0]:  # words among the numbers
        sure = (
            corner == TEXT
            and len(line) > 1
            and identifies(line)
            and (increases(line) or stands_out(line, rest))
        )
        if not sure and not (body.kinds[row] == UNREADABLE).any():
            word = body.cells(row)[int((body.numeric & (body.kinds[row] >= TEXT)).argmax())]
            raise InputError(
                f"line {body.line(row)} has {brief(word)!r} among numbers: correct it, give --header if the "
                "line names the columns, or see --missing"
            )
    elif not complete:
        return False
    elif corner == EMPTY:
        first = body.values[below, 0][body.grid.filled[body.rows[below]] > 0]
        if identifies(first) and counts(line) and line[0] == 0:
            return True
        numbered = counts(line) and len(line) > 2 and not np.isnan(np.diagonal(rest)).all()
        sure = identifies(first) and (numbered or stands_out(line, rest))
    else:
        named = corner >= TEXT and IDENTIFIER.fullmatch(body.cells(row)[0]) is not None
        sure = named or (increases(line) and stands_out(line, rest))
    if sure:
        remarks.warnings.append(_as_header(body, row))
    elif increases(line) and (len(line) > 3 or (len(line) == 3 and (corner != NUMBER or counts(line + 1)))):
        remarks.warnings.append(f"{body.quote(row)} was read as data; if it names the columns, give --header")
    return bool(sure)


def _as_header(body: Body, row: int) -> str:
    return f"{body.quote(row)} was read as the header; if it is not, give --no-header"


def _named_by(body: Body, row: int, first_row: int) -> Header:
    short, width = body.is_short(row), body.kinds.shape[1]
    names = ([""] * short + body.cells(row) + [""] * width)[:width]
    corner_of_numbers = (
        body.kinds[row, 0] >= TEXT and width > 2 and (body.kinds[row, 1 : body.needed] == NUMBER).all()
    )
    return Header(tuple(names), first_row, labelled=bool(short or corner_of_numbers))


def _first_row_without_header(body: Body, row: int, options: ReadOptions, remarks: Remarks) -> int:
    """Rows just above the first value belong to the table if they have its width and are not a title."""
    first = row
    while first and body.fits[first - 1] and body.line(first) - body.line(first - 1) == 1:
        title = body.filled(first - 1) == 1 and (body.numeric[0] or not body.filled(first))
        if title or (body.filled(first - 1) > 1 and options.header is not False):
            break
        first -= 1
    if not any(body.filled(above) for above in range(first)):
        first = 0
    while 0 < first < row and not body.filled(first):
        remarks.warnings.append(f"line {body.line(first)}, of separators alone, was skipped with the title")
        first += 1
    if first < row and body.filled(first) == 1:
        remarks.warnings.append(f"{body.quote(first)} was read as a row of missing cells, not as a title")
    return first


def _skip_titles(body: Body, end: int, remarks: Remarks) -> None:
    titles = [row for row in range(end) if body.filled(row)]
    for row in titles[:_MOST_TITLES]:
        kinds = body.kinds[row]
        if (kinds <= MISSING).sum() > max(1, (kinds >= TEXT).sum()):
            raise (
                body.ragged(row)
                if not body.fits[row]
                else InputError(
                    f"{body.quote(row)} holds numbers, but stands above the header on line {body.line(end)}"
                )
            )
    if titles:
        remarks.notes.append(f"{counted(len(titles), 'title line')} skipped")


def _commented_names(body: Body) -> tuple[str, ...] | None:
    """A header in the comment just above the data, as numpy.savetxt writes it."""
    above = int(body.rows[0]) - 1
    if above < 0 or body.grid.lines[above] + 1 != body.line(0):
        return None
    first, *others = map(label, body.grid.cells(above))
    first = COMMENT.sub("", first, count=1).strip()
    names = [first, *others] if first or len(others) < body.needed else others
    prose = any(name.endswith(":") or not name for name in names[1:]) or ":" in names[0] if names else True
    return None if prose or len(names) != body.kinds.shape[1] or len(names) < 2 else tuple(names)
