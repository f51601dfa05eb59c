"""Writing to the terminal, where users' text stays text."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, redirect_stdout
from typing import TYPE_CHECKING, Any, Literal

from protocols.support.text import printable

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

VERDICT_STYLES = {"holds": "bold green", "vacuous": "bold yellow", "fails": "bold red"}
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


def working() -> AbstractContextManager[Any]:
    """While a user's protocol runs, whatever it prints goes to standard error, clear of the result."""
    return redirect_stdout(sys.stderr)


def print_json(result: Mapping[str, Any]) -> None:
    """One object on one line."""
    print(json.dumps(result, allow_nan=False))
