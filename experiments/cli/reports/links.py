"""The links of a certificate as a table: each with its formula, its two sides and its state."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Literal

from rich.table import Table
from rich.text import Text

from lowrank.checks.certificate import Link
from protocols.support.text import printable


def columns(*alignments: Literal["left", "center", "right"]) -> Table:
    """An empty table without lines."""
    table = Table.grid(padding=(0, 2))
    for alignment in alignments:
        table.add_column(justify=alignment, overflow="fold")
    return table


def links_table(rows: Iterable[tuple[str, Link]], uncounted: Collection[str] = ()) -> Table:
    """One line for each mark and link. The links named in `uncounted` play no part in the verdict."""
    table = columns("right", "left", "left", "right", "center", "right", "left")
    for mark, link in rows:
        counts = link.name not in uncounted
        sides = (f"{link.lhs:.6g}", link.relation, f"{link.rhs:.6g}")
        state = _state(link, counts)
        table.add_row(mark, link.name, printable(link.formula), *sides, state, style="" if counts else "dim")
    return table


def _state(link: Link, counts: bool) -> Text:
    if not link.holds:
        return Text("FALSE", "bold red") if counts else Text("no")
    looks_false = f"{link.lhs:.6g}" != f"{link.rhs:.6g}" and (link.relation == "=" or link.lhs > link.rhs)
    return Text("ok, by rounding" if looks_false else "ok", "green")
