"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import re
from contextlib import closing
from typing import IO, Any
from zipfile import ZipFile

from experiments.files.cells import decimal_mark, is_value
from experiments.files.grid import Grid
from experiments.files.read_options import ReadOptions, Remarks, brief, some
from experiments.files.sources import parsing
from protocols.limits import MAX_SIDE
from protocols.support.arguments import check_dense
from protocols.support.errors import InputError
from protocols.support.options import option

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_STALE = re.compile(rb"fullCalcOnLoad=.(1|true)")  # set by a program that did not calculate its formulas
_RECALCULATE = "recalculate the file in a spreadsheet, and save it"

_Sheet = dict[int, list[Any]]
"""The rows that hold anything, by their number, without the empty cells at their ends."""


def parse_workbook(stream: IO[bytes], archive: ZipFile, options: ReadOptions, remarks: Remarks) -> Grid:
    """The one visible sheet that holds a table, or the one that `--variable` names."""
    from openpyxl import load_workbook

    with parsing("workbook"), closing(load_workbook(stream, read_only=True, data_only=True)) as book:
        name, sheet = _choose(book, options.variable)
        if any(_FORMULA.search(archive.read(part)) for part in archive.namelist() if "sheet" in part):
            stale = _STALE.search(archive.read("xl/workbook.xml")) is not None
            with closing(load_workbook(stream, read_only=True)) as formulas:
                _check_formulas(book[name], formulas[name], stale, remarks)
    if not sheet:
        raise InputError("it is empty")
    left = min(next(place for place, cell in enumerate(row) if cell is not None) for row in sheet.values())
    width, lines = max(map(len, sheet.values())), range(min(sheet), max(sheet) + 1)
    check_dense((len(lines) - 1, width - left - 1), "a sheet's table")
    typed = (cell for row in sheet.values() for cell in row if isinstance(cell, str))
    mark = options.decimal or decimal_mark(typed, remarks)

    def cells(line: int) -> list[str]:
        row = sheet.get(line, [])[left:]
        return [_text(cell, mark) for cell in row] + [""] * (width - left - len(row))

    remarks.notes.append(f"sheet {brief(name)}")
    return Grid.parse(((line, cells(line)) for line in lines), mark, options.missing)


def _choose(book: Any, wanted: str | None) -> tuple[str, _Sheet]:
    names = [sheet.title for sheet in book.worksheets]
    if wanted is not None and wanted not in names:
        raise InputError(f"there is no sheet {brief(wanted)!r}; the sheets are {some(names)}")
    visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sheets = {name: _read_sheet(book[name]) for name in (visible if wanted is None else [wanted])}
    used = [name for name, rows in sheets.items() if rows] or [*sheets][:1]
    first, *others = tables = [name for name in used if _holds_table(sheets[name])] or used
    if others:
        raise InputError(
            f"several sheets could be meant ({some(tables)}): name one with {option('variable')}"
        )
    return first, sheets[first]


def _read_sheet(sheet: Any) -> _Sheet:
    sheet.reset_dimensions()  # the size that a sheet claims is often wrong
    rows, width = {}, 0
    for line, row in enumerate(map(list, sheet.iter_rows(values_only=True)), 1):
        if line > MAX_SIDE:
            raise InputError(f"a sheet has more rows than the limit of {MAX_SIDE:,} (2^22)")
        while row and row[-1] is None:
            row.pop()
        if row:
            rows[line], width = row, max(width, len(row))
            check_dense((len(rows) - 1, width - 1), "a sheet's table")
    return rows


def _holds_table(sheet: _Sheet) -> bool:
    """Two rows of two values: more than a page of notes has."""
    rows = (row for row in sheet.values() if sum(is_value(_text(cell, ".")) for cell in row[:100]) > 1)
    return next(rows, None) is not None and next(rows, None) is not None


def _check_formulas(values: Any, formulas: Any, stale: bool, remarks: Remarks) -> None:
    """A program that writes a formula without working it out stores nothing, or 0 as XlsxWriter does."""
    formulas.reset_dimensions()
    pairs = (pair for rows in zip(values, formulas, strict=True) for pair in zip(*rows, strict=True))
    stored = {formula.coordinate: cell for cell, formula in pairs if formula.data_type == "f"}
    zeros = [*stored] if all(cell.value == 0 for cell in stored.values()) else []
    empty = [place for place, cell in stored.items() if cell.value is None and cell.data_type == "n"]
    if empty or (zeros and stale):
        raise InputError(f"the formula in {(empty or zeros)[0]} was never calculated; {_RECALCULATE}")
    if zeros:
        remarks.warnings.append(f"every formula, as in {zeros[0]}, holds 0; if it should not, {_RECALCULATE}")


def _text(cell: Any, mark: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", mark)
    return "" if cell is None else str(cell).removesuffix(" 00:00:00")
