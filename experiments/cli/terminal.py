"""Writing to the terminal, where users' text stays text."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, redirect_stdout
from typing import TYPE_CHECKING, Any, Literal

from protocols.support.summary import Listing, Section, Sentence, Summary, SummaryTable
from protocols.support.text import printable

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

VERDICT_STYLES = {"holds": "bold green", "vacuous": "bold yellow", "fails": "bold red"}
_TONE_STYLES = {"plain": "", "good": "green", "bad": "bold red", "faint": "dim"}
_PADDING = re.compile(r" +(?=(?: |\x1b\[[\d;]*m)*$)", re.MULTILINE)


def console() -> Console:
    """Standard output, with markup off, and without the spaces with which Rich pads a line."""
    from rich.console import Console

    class Plain(Console):
        def print(self, *objects: Any, **settings: Any) -> None:
            with self.capture() as captured:
                super().print(*objects, **settings)
            print(_PADDING.sub("", captured.get()), end="", flush=True)

    # An old Windows console shows escape codes as text, and captured output has no other way to colour.
    colours: Literal["auto"] | None = None if Console().legacy_windows else "auto"
    plain = Plain(markup=False, emoji=False, highlight=False, color_system=colours)
    plain.width = min(plain.width, 110) if plain.is_terminal else 100
    return plain


def facts(rows: Iterable[tuple[str, RenderableType]]) -> RenderableType:
    """Two columns: a heading, and a sentence about it."""
    from rich.table import Table

    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for heading, content in rows:
        grid.add_row(printable(heading), printable(content) if isinstance(content, str) else content)
    return grid


def rendered(summary: Summary) -> RenderableType:
    """A summary's sections, with an empty line between them. The command that was typed is its title."""
    from rich.console import Group

    blocks: list[RenderableType] = []
    for section in summary.with_warnings_placed():
        blocks += ["", *_section(section)]
    return Group(*blocks[1:])


def _section(section: Section) -> Iterator[RenderableType]:
    from rich.text import Text

    if section.heading:
        yield Text(printable(section.heading), "bold")
    for run in section.runs():
        if isinstance(run, list):
            yield facts((sentence.label, _sentence(sentence)) for sentence in run)
        elif isinstance(run, Sentence):
            yield _sentence(run)
        elif isinstance(run, Listing):
            yield from map(printable, run.lines)
            if run.legend:
                yield Text(printable(run.legend), "dim")
        else:
            yield _table(run)


def _sentence(sentence: Sentence) -> RenderableType:
    from rich.text import Text

    words = Text(printable(sentence.words), _TONE_STYLES[sentence.tone])
    if sentence.verdict:
        words.stylize(VERDICT_STYLES[sentence.verdict], 0, len(sentence.verdict))
    return words


def _table(table: SummaryTable) -> RenderableType:
    """Columns without lines. In a narrow terminal, words are wrapped and nothing is cut off."""
    from rich.table import Table
    from rich.text import Text

    grid = Table.grid(padding=(0, 2))
    for alignment in table.alignments:
        grid.add_column(justify=alignment, overflow="fold")
    if table.headings:
        grid.add_row(*map(printable, table.headings), style="bold")
    for row in table.rows:
        cells = [Text(printable(cell)) for cell in row.cells]
        cells[table.outcome].style = _TONE_STYLES[row.tone]
        grid.add_row(*cells, style="dim" if row.tone == "faint" else "")
    return grid


def working() -> AbstractContextManager[Any]:
    """While a user's protocol runs, whatever it prints goes to standard error, clear of the result."""
    return redirect_stdout(sys.stderr)


def print_json(result: Mapping[str, Any]) -> None:
    """One object on one line."""
    print(json.dumps(result, allow_nan=False))
