"""The first stage of reading a table: its cells, parsed once and held as arrays."""

from __future__ import annotations

import functools
import re
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from experiments.files.cells import (
    EMPTY,
    MISSING,
    NUMBER,
    TEXT,
    classify,
    is_complex,
    label,
    missing_numbers,
    missing_tokens,
)
from experiments.files.read_options import brief
from protocols.support.arrays import Bools, Floats, Ints
from protocols.support.errors import InputError
from protocols.support.options import option
from protocols.support.text import counted

_BETWEEN = "\0"  # joins a row's cells; a text that holds it has been refused


@dataclass(frozen=True)
class Grid:
    """Rows of cells, padded with empty cells to one width."""

    values: Floats
    kinds: NDArray[np.uint8]
    texts: NDArray[Any]  # for each row its cells as they were written, joined
    widths: Ints  # how many cells a row had
    filled: Ints  # the same without the empty cells at its end
    lines: Ints
    keys: int = 0  # how many of the first columns are known to name the rows
    names: tuple[str, ...] | None = None

    @classmethod
    def parse(cls, rows: Iterable[tuple[int, list[str]]], mark: str, missing: Sequence[str]) -> Grid:
        """From the number of each row's line, and its cells."""
        tokens = missing_tokens(missing)
        known = functools.lru_cache(2**12)(lambda cell: classify(cell, mark, tokens))
        values, kinds, sizes, texts = array("d"), bytearray(), array("q"), []
        for line, row in rows:
            texts.append(_parse_row(row, mark, known, values, kinds))
            end = len(kinds[-len(row) :].rstrip(bytes([EMPTY]))) if kinds[-1] == EMPTY else len(row)
            sizes.extend((len(row), end, line))
        if not texts:
            raise InputError("it is empty")
        numbers, sorts = np.frombuffer(values), np.frombuffer(kinds, dtype=np.uint8)
        absent = (sorts == NUMBER) & (np.isnan(numbers) | np.isin(numbers, missing_numbers(missing)))
        numbers[absent], sorts[absent] = np.nan, MISSING
        widths, filled, lines = np.frombuffer(sizes, dtype=np.int64).reshape(-1, 3).T
        padded = _padded(numbers, widths, np.nan), _padded(sorts, widths, EMPTY)
        return cls(*padded, np.array(texts, dtype=object), widths, filled, lines)

    def take(self, kept: Bools, width: int | None = None) -> Grid:
        """Some rows, cut or padded to a width. Rows that follow one another are not copied."""
        if kept.all() and width is None:
            return self
        found = np.flatnonzero(kept)
        rows = slice(found[0], found[-1] + 1) if len(found) and np.ptp(found) < len(found) else found
        whole = {name: getattr(self, name)[rows] for name in ("texts", "widths", "filled", "lines")}
        values, kinds = self.values[rows, :width], self.kinds[rows, :width]
        if width and (spare := width - kinds.shape[1]):  # a triangle has a name for a column with no cell
            values = np.pad(values, ((0, 0), (0, spare)), constant_values=np.nan)
            kinds = np.pad(kinds, ((0, 0), (0, spare)), constant_values=EMPTY)
        return replace(self, values=values, kinds=kinds, **whole)

    def starts_with(self, pattern: re.Pattern[str]) -> Bools:
        """The rows whose text starts so, of those that do not start with a number."""
        found = self.kinds[:, 0] != NUMBER
        found[found] = list(map(bool, map(pattern.match, self.texts[found])))
        return np.asarray(found)

    def row(self, row: int) -> list[str]:
        return [label(cell) for cell in self.texts[row].split(_BETWEEN)]

    def column(self, column: int) -> tuple[str, ...]:
        if column == 0:
            return self._firsts
        parts = (text.split(_BETWEEN, column + 1)[column : column + 1] for text in self.texts)
        return tuple(label("".join(part)) for part in parts)

    @functools.cached_property
    def _firsts(self) -> tuple[str, ...]:
        return tuple([label(text.partition(_BETWEEN)[0]) for text in self.texts])

    def title(self, column: int) -> str:
        return brief(self.names[column]) if self.names and self.names[column] else f"column {column + 1}"

    def quote(self, row: int) -> str:
        return f"line {self.lines[row]} ({brief(' '.join(self.row(row)[:20]).strip(), 30)})"

    def ragged(self, row: int, width: int, hint: str = "") -> InputError:
        found = counted(int(self.widths[row]), "cell")
        return InputError(f"the table is ragged: line {self.lines[row]} has {found}, not {width:,}{hint}")

    def refuse(self, wrong: Bools, columns: Sequence[int]) -> None:
        """Name the first of the wrong cells in those columns, if there is one."""
        if not wrong.any() or not (wrong := wrong[:, columns]).any():
            return
        row, place = divmod(int(wrong.argmax()), len(columns))
        column = columns[place]
        cell, name = brief(self.row(row)[column]), self.names and brief(self.names[column])
        remedy = option("drop") if column else option("labels", True)
        fault = f"{cell!r} is not a number; correct it, or see {option('missing')} and {remedy}"
        if is_complex(cell):
            fault = f"{cell} is complex; only real values are accepted"
        elif self.kinds[row, column] > TEXT and re.fullmatch(r"[-+]?[.,]*\d[\d.,]*", cell):
            fault = f"{cell} does not fit the decimal mark of the rest; see {option('decimal')}"
        raise InputError(
            f"line {self.lines[row]}, column {column + 1}{f' ({name})' if name else ''}: {fault}"
        )


def _parse_row(
    row: list[str],
    mark: str,
    known: Callable[[str], tuple[int, float]],
    values: array[float],
    kinds: bytearray,
) -> str:
    """Runs of plain numbers go through `float` at once, and only the cells between them are classified."""
    plain, joined = row, _BETWEEN.join(row)
    if "_" in joined or mark == ",":  # float would read 1_0 as ten, and 1.000 as one
        plain = [
            "" if "_" in cell or (mark == "," and "." in cell) else cell.replace(mark, ".") for cell in row
        ]
    start, left = len(values), iter(plain)
    kinds.extend(bytes(len(row)))  # NUMBER is 0
    while len(values) < len(kinds):
        try:
            values.extend(map(float, left))
        except ValueError:
            kinds[len(values)], value = known(row[len(values) - start])
            values.append(value)
    return joined


def _padded(flat: Any, widths: Ints, filler: float) -> Any:
    """Rows that lie end to end, as a rectangle. One far longer than the others is cut, to spare memory."""
    if widths.min() == widths.max():
        return flat.reshape(len(widths), -1)
    kept = np.minimum(widths, (3 * len(flat) + 2**20) // len(widths))
    inside = np.repeat(np.tile([True, False], len(widths)), np.column_stack([kept, widths - kept]).ravel())
    rectangle = np.full((len(widths), kept.max()), filler, dtype=flat.dtype)
    rectangle[np.arange(kept.max()) < kept[:, None]] = flat[inside]
    return rectangle
