"""Read a sweep's table back, even after a spreadsheet has saved it in its own way."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from experiments.files.read_options import Remarks, brief
from experiments.files.sources import decode
from experiments.files.writing import unguarded
from experiments.sweeps.commands import SweptCommand
from experiments.sweeps.result_rows import FORMAT, Row, columns_of, command_of
from protocols.support.errors import InputError
from protocols.support.options import option

KEY = "r[0-9a-f]{16}"

_MARKS = {"run", "format", "verdict"}
_FOREIGN = "it is not the table of a sweep, with the names of the columns on its first line"


class _OtherCommand(Exception):
    """The table is sound, so there is nothing to mend."""


def parse_table(raw: bytes, name: str, command: SweptCommand) -> tuple[list[str], dict[str, Row]]:
    """The columns, and the rows by their hash. Whatever is not understood is refused, never dropped."""
    try:
        return _parse(re.sub(r"\Asep=.\n", "", decode(raw, None, Remarks())), command)
    except _OtherCommand as error:
        raise InputError(
            f"{name} is left as it is: {error}. Name another file with {option('out')}"
        ) from None
    except (InputError, csv.Error) as error:
        raise InputError(
            f"{name} is left as it is: {error}. Mend it, or name another file with {option('out')}"
        ) from None


def _parse(text: str, command: SweptCommand) -> tuple[list[str], dict[str, Row]]:
    if not text.strip():
        return [], {}
    first_line = text.lstrip("\n ").partition("\n")[0]
    separator = max(",;\t|", key=first_line.count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    lines = (
        (reader.line_num, [unguarded(cell) for cell in cells]) for cells in reader if "".join(cells).strip()
    )
    kinds, heads = columns_of(command), next(lines, (0, []))[1]
    header = [_column(name, kinds) for name in heads]
    owner = command_of(name.strip().lower() for name in heads)
    if owner is None or not _MARKS.issubset(header):
        raise InputError(_FOREIGN)
    if owner is not command:
        raise _OtherCommand(f"it is the table of a sweep of {owner.name}, not of {command.name}")
    names = [name for name in header if name]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"it has two columns called {brief(twice)!r}")
    rows: dict[str, Row] = {}
    for line, cells in lines:
        try:
            row = _row(header, cells, kinds)
        except InputError as error:
            raise InputError(f"line {line} {error}") from None
        earlier = rows.setdefault(row["run"], row)
        if earlier.get("verdict") == "error":  # The run was tried again. The user's own cells are kept.
            newer = {name: cell for name, cell in row.items() if cell is not None or name in kinds}
            rows[row["run"]] = earlier | newer
        elif earlier != row:
            raise InputError(f"line {line} repeats the run {row['run']} with other values")
    return names, rows


def _column(name: str, kinds: Mapping[str, type]) -> str:
    return name.strip().lower() if name.strip().lower() in kinds else name.strip()


def _row(header: list[str], cells: list[str], kinds: Mapping[str, type]) -> Row:
    if any(cell.strip() for index, cell in enumerate(cells) if index >= len(header) or not header[index]):
        raise InputError("has a cell in a column with no name")
    texts = {name: cell for name, cell in zip(header, cells, strict=False) if name}
    key, version = texts.get("run", "").strip().lower(), texts.get("format", "")
    if not re.fullmatch(KEY, key):
        raise InputError("has no hash in the column run")
    if _value("format", version, int) != FORMAT:
        raise InputError(
            f"is in format {brief(version)!r}, and this version of protile reads format {FORMAT}"
        )
    row = {name: _value(name, text, kinds.get(name, str)) for name, text in texts.items()} | {"run": key}
    if row["verdict"] not in ("holds", "vacuous", "done", "fails", "error"):
        raise InputError("has no verdict")
    return row


def _value(name: str, text: str, kind: type) -> Any:
    word = text.strip().lower()
    if not word:
        return None
    if name == "verdict":
        return word
    if name == "version":
        return word.replace(",", ".")
    if kind is str:
        return text
    if word in ("na", "nan"):  # as R and pandas write an empty cell
        return None
    try:
        if kind is bool:
            return {"true": True, "false": False}[word]
        # A comma is a decimal comma. But a spreadsheet may have added a thousands mark, so 1,234 could mean
        # two numbers, and so could 1.234 in a column of whole numbers.
        marks = "[,.]" if kind is int else ","
        if re.fullmatch(rf"[1-9]\d{{0,2}}{marks}\d{{3}}", word):
            raise ValueError
        number = Decimal(word.replace(",", "."))
        if kind is int and number.adjusted() < 4000 and number == number.to_integral_value():
            return int(number)
        if kind is float and math.isfinite(number):
            return float(number)
    except (KeyError, ValueError, ArithmeticError):
        pass
    wanted = {bool: "true or false", int: "a plain whole number", float: "a plain number"}[kind]
    raise InputError(f"has {brief(text)!r} for {name}, which should be {wanted}")
