"""What a result says, as plain data: a title, sections of sentences and tables, and warnings.

The terminal, the page, the notebook and ``str()`` each render a `Summary`, and add no finding of their own.
Its text may be a user's, such as a label or a file's name, so each renderer escapes it in its own way.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

from protocols.support.text import printable

Verdict = Literal["holds", "vacuous", "fails"]
Tone = Literal["plain", "good", "bad", "faint"]
"""How words should strike a reader. It only adds to the words, since plain text cannot show it."""
Alignment = Literal["left", "center", "right"]

_WIDTH = 100
_NARROWEST = 30
_GAP = "  "
_PAD = {"left": str.ljust, "center": str.center, "right": str.rjust}


@dataclass(frozen=True)
class Sentence:
    """A `text` beside its `label`. With no label it is a paragraph. A `verdict` is read before the text."""

    label: str
    text: str
    verdict: Verdict | None = None
    tone: Tone = "plain"

    @property
    def words(self) -> str:
        """The text, after the verdict if there is one."""
        return f"{self.verdict}. {self.text}" if self.verdict else self.text


@dataclass(frozen=True)
class TableRow:
    """One text for each column. A page finds the row by its `key`, which is never shown.

    A faint row is faint as a whole. Any other tone belongs to the cell that states the outcome.
    """

    cells: Sequence[str]
    key: str = ""
    tone: Tone = "plain"


@dataclass(frozen=True)
class SummaryTable:
    """Rows under optional `headings`. A column is aligned right if it holds figures, and left for words.

    `outcome` is the index of the column that states each row's outcome, which is usually the last.
    """

    alignments: Sequence[Alignment]
    rows: Sequence[TableRow]
    headings: Sequence[str] = ()
    outcome: int = -1


@dataclass(frozen=True)
class Listing:
    """A drawing made of characters, such as a tree, which needs a font of fixed width."""

    lines: Sequence[str]
    legend: str = ""


Part = Sentence | SummaryTable | Listing


@dataclass(frozen=True)
class Section:
    """Parts that stand together, under an optional `heading`. A page finds the section by its `key`."""

    key: str
    parts: Sequence[Part]
    heading: str = ""

    def runs(self) -> Iterator[list[Sentence] | Part]:
        """The parts in order, with labelled sentences that follow each other in one list, to be aligned."""
        run: list[Sentence] = []
        for part in self.parts:
            if isinstance(part, Sentence) and part.label:
                run.append(part)
                continue
            if run:
                yield run
                run = []
            yield part
        if run:
            yield run


@dataclass(frozen=True)
class Summary:
    """All that a result says. ``str()`` gives it as plain text, and `to_json` as plain data.

    The `title` says what was run. It heads a page; in a terminal the command itself stands there.
    """

    title: str
    sections: Sequence[Section]
    warnings: Sequence[str] = ()

    def __str__(self) -> str:
        sections = ("\n".join(_lines(section)) for section in self.with_warnings_placed())
        return "\n\n".join([printable(self.title), *sections])

    def with_warnings_placed(self) -> list[Section]:
        """The sections, with each warning as a sentence: above the verdict, or else in the first section."""
        sections = list(self.sections)
        warnings = [Sentence("Warning", warning) for warning in self.warnings]
        for place, section in enumerate(sections):
            if any(isinstance(part, Sentence) and part.verdict for part in section.parts):
                sections[place] = replace(section, parts=[*warnings, *section.parts])
                return sections
        return [replace(sections[0], parts=[*sections[0].parts, *warnings]), *sections[1:]]

    def to_json(self) -> dict[str, Any]:
        """Every field by its name. Each part also has a ``kind``: sentence, table or listing."""
        return {field.name: _plain(getattr(self, field.name)) for field in fields(self)}


_KINDS = {Sentence: "sentence", SummaryTable: "table", Listing: "listing"}


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Sequence):
        return [_plain(item) for item in value]
    kind = {"kind": _KINDS[type(value)]} if type(value) in _KINDS else {}
    return kind | {field.name: _plain(getattr(value, field.name)) for field in fields(value)}


def _lines(section: Section) -> Iterator[str]:
    """A section as plain text."""
    if section.heading:
        yield printable(section.heading)
    for run in section.runs():
        if isinstance(run, list):
            yield from _columns([(sentence.label, sentence.words) for sentence in run], ("left", "left"))
        elif isinstance(run, Sentence):
            yield from _wrapped(printable(run.words), _WIDTH)
        elif isinstance(run, Listing):
            yield from map(printable, run.lines)
            if run.legend:
                yield printable(run.legend)
        else:
            headings = [run.headings] if run.headings else []
            yield from _columns([*headings, *(row.cells for row in run.rows)], run.alignments)


def _columns(rows: Sequence[Sequence[str]], alignments: Sequence[Alignment]) -> Iterator[str]:
    """Aligned columns. Only the last is wrapped, and only if it holds words."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        padded = [_PAD[side](cell, width) for cell, width, side in zip(row, widths, alignments, strict=True)]
        if alignments[-1] != "left":
            yield _GAP.join(padded).rstrip()
            continue
        start = "".join(cell + _GAP for cell in padded[:-1])
        first, *rest = _wrapped(row[-1], max(_WIDTH - len(start), _NARROWEST))
        yield (start + first).rstrip()
        yield from (" " * len(start) + line for line in rest)


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False) or [""]
