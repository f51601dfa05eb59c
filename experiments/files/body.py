"""The rows of a grid before its header is known, and how to speak of them."""

from __future__ import annotations

from dataclasses import dataclass

from experiments.files.cells import NUMBER, TEXT, UNREADABLE, label
from experiments.files.grid import Grid, Kinds
from experiments.files.options import brief
from protocols.arrays import Bools, Floats, Ints
from protocols.errors import InputError
from protocols.text import counted


@dataclass(frozen=True)
class Body:
    """The rows that are not comments, cut or padded to the table's width."""

    grid: Grid
    rows: Ints
    values: Floats
    kinds: Kinds
    fits: Bools  # the rows that had that width
    numeric: Bools  # the columns that hold values
    needed: int  # the width without columns at the end that are empty throughout

    def line(self, row: int) -> int:
        return int(self.grid.lines[self.rows[row]])

    def filled(self, row: int) -> int:
        return int(self.grid.filled[self.rows[row]])

    def cells(self, row: int) -> list[str]:
        return [label(cell) for cell in self.grid.cells(self.rows[row])]

    def quote(self, row: int) -> str:
        return f"line {self.line(row)} ({brief(' '.join(self.cells(row)[:20]).strip(), 30)})"

    def tally(self, row: int) -> tuple[int, int]:
        """How many words and how many numbers a row has in the columns of values."""
        kinds = self.kinds[row, self.numeric]
        words = (kinds >= TEXT) & (kinds != UNREADABLE)
        return int(words.sum()), int(((kinds == NUMBER) | (kinds == UNREADABLE)).sum())

    def is_short(self, row: int) -> bool:
        """One cell short, as R writes a header above row names."""
        width = int(self.grid.widths[self.rows[row]])
        return self.filled(row) == self.needed - 1 > 0 and width < self.kinds.shape[1]

    def ragged(self, row: int, hint: str = "") -> InputError:
        found, usual = int(self.grid.widths[self.rows[row]]), int(self.fits.argmax())
        return InputError(
            f"the table is ragged: line {self.line(row)} has {counted(found, 'cell')}, "
            f"but line {self.line(usual)} has {self.grid.widths[self.rows[usual]]:,}{hint}"
        )
