"""The figures of a plot as a table: Markdown or LaTeX for a reader, and CSV for a program."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from experiments.files import csv_text
from experiments.sweeps.pooling import (
    Pooled,
    Rows,
    SweptValue,
    count_above,
    count_empty,
    may_be_above,
    pooled,
    standing,
)
from experiments.sweeps.words import in_full, words_for
from protocols.canvas.tikz import escape

TABLE_KINDS = ("md", "tex", "csv")

_NOTED = {"error": "with an error", "vacuous": "vacuous", "fails": "failing"}
_WIDEST = 16
_LEGEND = "Each figure is the median over the runs, with their range in brackets where they differ."


@dataclass(frozen=True)
class PlotTable:
    """One line for each group of runs: its values in the columns `settings`, and then the `figures`."""

    settings: Sequence[str]
    figures: Sequence[str]
    groups: Sequence[tuple[tuple[Any, ...], Rows]]

    def text(self, kind: str) -> str:
        if kind == "csv":
            return csv_text(self._for_a_program())
        lines = self._for_a_reader()
        numeric = range(len(self.settings), len(self.settings) + len(self.figures) + 1)
        sides = ["r" if place in numeric else "l" for place in range(len(lines[0]))]
        return _markdown(lines, sides) if kind == "md" else _latex(lines, sides)

    def _for_a_program(self) -> list[list[Any]]:
        heads = []
        for column in self.figures:
            heads += [column, f"{column}_min", f"{column}_max", f"{column}_empty"]
            heads += [f"{column}_above"] if may_be_above(column) else []
        lines: list[list[Any]] = [[*self.settings, *heads, "runs", "errors", "vacuous_runs", "failing_runs"]]
        for key, rows in self.groups:
            line = [in_full(cell) if isinstance(cell, bool) else cell for cell in key]
            for column in self.figures:
                found = pooled(rows, column)
                line += map(_exactly, (found.median, found.least, found.most)) if found else [None] * 3
                line.append(count_empty(rows, column))
                line += [count_above(rows, column)] if may_be_above(column) else []
            counts = Counter(map(standing, rows))
            lines.append([*line, len(rows), *(counts[verdict] for verdict in _NOTED)])
        return lines

    def _for_a_reader(self) -> list[list[str]]:
        example = self.groups[0][1][0] if self.groups else {}
        heads = [words_for(column, example) for column in (*self.settings, *self.figures)]
        lines = [[*heads, "runs", "of which"]]
        for key, rows in self.groups:
            cells = [_setting(cell) for cell in key]
            cells += [_figure(pooled(rows, column)) for column in self.figures]
            lines.append([*cells, str(len(rows)), self._remarks(rows)])
        return lines if any(line[-1] for line in lines[1:]) else [line[:-1] for line in lines]

    def _remarks(self, rows: Rows) -> str:
        counts = Counter(map(standing, rows))
        remarks = [(counts[verdict], words) for verdict, words in _NOTED.items()]
        for column in self.figures:
            words = words_for(column, rows[0])
            where = f" in {words}" if len(self.figures) > 1 else ""
            remarks.append((count_above(rows, column), f"above k'{where}"))
            remarks.append((count_empty(rows, column), f"with no value{where}"))
        return ", ".join(f"{count} {words}" for count, words in remarks if count)


def _exactly(one: SweptValue) -> float | str:
    """A number that is only a lower bound stays text, so that no program takes it for the value."""
    return f"{one.relation} {one.number}" if one.relation else one.number


def _setting(cell: Any) -> str:
    return f"{cell:g}" if isinstance(cell, float) else in_full(cell)


def _figure(found: Pooled | None) -> str:
    if found is None:
        return "none"
    least, median, most = map(_rounded, (found.least, found.median, found.most))
    if found.least.relation and least != most:
        return f"{median} (all {least})"
    return median if least == most else f"{median} ({least} to {most})"


def _rounded(one: SweptValue) -> str:
    """Three digits. Whole numbers and their midpoints, as ranks give them, are kept as they are."""
    is_plain = abs(one.number) < 10**9 and (2 * one.number) % 1 == 0
    if isinstance(one.number, int):
        digits = str(one.number)
    else:
        digits = f"{one.number:.11g}" if is_plain else f"{one.number:.3g}"
    return f"{one.relation} {digits}".lstrip()


def _markdown(lines: list[list[str]], sides: list[str]) -> str:
    heads, *body = ([re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", cell) for cell in line] for line in lines)
    rule = ["---:" if side == "r" else "---" for side in sides]
    return "".join(f"| {' | '.join(line)} |\n" for line in (heads, rule, *body))


def _latex(lines: list[list[str]], sides: list[str]) -> str:
    """A page is narrow, so long heads and remarks are wrapped."""
    heads = [_stacked(head, side) for head, side in zip(lines[0], sides, strict=True)]
    if sides[-1] == "l" and max(len(line[-1]) for line in lines) > _WIDEST:
        sides = [*sides[:-1], "p{8em}"]
    body = [" & ".join(map(_in_tex, line)) + r" \\" for line in lines[1:]]
    opening = [r"% This table needs \usepackage{booktabs}.", f"% {_LEGEND}"]
    opening += [
        rf"\begin{{tabular}}{{{''.join(sides)}}}",
        r"\toprule",
        " & ".join(heads) + r" \\",
        r"\midrule",
    ]
    return "\n".join([*opening, *body, r"\bottomrule", r"\end{tabular}", ""])


def _stacked(head: str, side: str) -> str:
    parts = [_in_tex(part) for part in textwrap.wrap(head, _WIDEST, break_long_words=False)]
    if len(parts) < 2:
        return "".join(parts)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}" + r"\\".join(parts) + r"\end{tabular}"


def _in_tex(cell: str) -> str:
    text = re.sub(r"\\kern0pt\{\}(?![-'])", "", escape(cell))  # Only signs that would join need the kern.
    # At the start of a line, TeX would take [ or * for an argument of the command before it.
    return re.sub(r"^\s*(?=[\[*])", "{}", text)
